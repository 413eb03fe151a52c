using System.Text.Json.Nodes;
using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

/// <summary>Times as milliseconds since the epoch, or as nanoseconds for <c>date_nanos</c>.</summary>
internal sealed class DateType(string name, DateFormat format) : DataType(name)
{
    private const long NanosecondsPerMillisecond = 1_000_000;

    private readonly long _unit = name == "date_nanos" ? 1 : NanosecondsPerMillisecond;

    /// <summary>Matches every time that the value leaves open: a date is its whole day.</summary>
    public override Query Equal(string field, string value) => Range(field, new Bounds(value, true, value, true));

    public override Query Range(string field, Bounds bounds)
    {
        var boundFormat = bounds.Format is null ? format : DateFormat.Of(bounds.Format);
        string? Bound(string? text, bool roundUp) => text switch
        {
            null => null,
            _ when text.StartsWith("now", StringComparison.Ordinal) || text.Contains("||") =>
                throw StoreException.Unsupported($"date math, as in [{text}]"),
            _ => SortableTerms.Of(Parse(boundFormat, text, roundUp)),
        };

        return TermRangeQuery.NewStringRange(
            field,
            Bound(bounds.Lower, roundUp: !bounds.IncludesLower),
            Bound(bounds.Upper, roundUp: bounds.IncludesUpper),
            bounds.IncludesLower,
            bounds.IncludesUpper);
    }

    public override object ToSortKey(string term) => (decimal)SortableTerms.ToInt64(term);

    public override object MissingSortKey(bool greatest) => (decimal)(greatest ? long.MaxValue : long.MinValue);

    public override object ParseSortKey(string text) => decimal.TryParse(text, out var number) ? number : base.ParseSortKey(text);

    public override JsonNode ShowSortKey(object key) => (decimal)key;

    public override JsonNode ShowValue(string term, string? otherFormat) =>
        (otherFormat is null ? format : DateFormat.Of(otherFormat)).Print((Int128)SortableTerms.ToInt64(term) * _unit);

    public override double ToNumber(string term) => SortableTerms.ToInt64(term) / (NanosecondsPerMillisecond / _unit);

    public string ShowMilliseconds(double milliseconds) => format.Print((Int128)milliseconds * NanosecondsPerMillisecond);

    protected override string ToTerm(string value) => SortableTerms.Of(Parse(format, value, roundUp: false));

    private long Parse(DateFormat with, string text, bool roundUp)
    {
        var nanoseconds = with.Parse(text, roundUp)
            ?? throw new StoreException(400, "parse_exception", $"failed to parse date field [{text}] with format [{with.Text}]");
        var units = CivilTime.FloorDivide(nanoseconds, _unit);
        return units >= (_unit == 1 ? 0 : long.MinValue) && units <= long.MaxValue
            ? (long)units
            : throw StoreException.IllegalArgument($"date[{text}] is outside the range of the type [{Name}]");
    }
}

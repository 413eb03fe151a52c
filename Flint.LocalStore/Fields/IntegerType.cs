using System.Globalization;
using System.Text.Json.Nodes;
using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

internal sealed class IntegerType(string name, decimal least, decimal most, bool coerces) : NumberType(name, coerces)
{
    // Moves the unsigned range onto that of a long.
    private readonly decimal _shift = most > long.MaxValue ? long.MinValue : 0;

    // OpenSearch searches bytes and shorts as integers.
    private readonly decimal _leastBound = least == 0 ? 0 : Math.Min(least, int.MinValue);
    private readonly decimal _mostBound = Math.Max(most, int.MaxValue);

    public override Query Equal(string field, string value) =>
        ParseBound(value) is var number && decimal.IsInteger(number)
            ? new TermQuery(new(field, Encode(number)))
            : Queries.None();

    public override Query Range(string field, Bounds bounds)
    {
        var lower = bounds.Lower is null ? least
            : bounds.IncludesLower ? Math.Ceiling(ParseBound(bounds.Lower))
            : Math.Floor(ParseBound(bounds.Lower)) + 1;
        var upper = bounds.Upper is null ? most
            : bounds.IncludesUpper ? Math.Floor(ParseBound(bounds.Upper))
            : Math.Ceiling(ParseBound(bounds.Upper)) - 1;
        return lower > upper ? Queries.None() : TermRangeQuery.NewStringRange(field, Encode(lower), Encode(upper), true, true);
    }

    public override object ToSortKey(string term) => SortableTerms.ToInt64(term) - _shift;

    public override object MissingSortKey(bool greatest) => greatest ? _mostBound : _leastBound;

    public override object ParseSortKey(string text) => Parse(text, decimal.MinValue, decimal.MaxValue);

    public override JsonNode ShowSortKey(object key) => (decimal)key;

    protected override string ToTerm(string value)
    {
        var number = Parse(value, least, most);
        return Coerces || decimal.IsInteger(number)
            ? Encode(decimal.Truncate(number))
            : throw new FormatException($"{value} cannot be converted to [{Name}] without data loss");
    }

    private string Encode(decimal number) => SortableTerms.Of((long)(number + _shift));

    private decimal ParseBound(string text) => Parse(text, _leastBound, _mostBound);

    private decimal Parse(string text, decimal from, decimal to)
    {
        if (decimal.TryParse(text, NumberStyles.Float, null, out var number) && number >= from && number <= to)
        {
            return number;
        }

        throw new FormatException(double.TryParse(text, NumberStyles.Float, null, out var large) && !double.IsNaN(large)
            ? $"Value [{text}] is out of range for the type [{Name}]"
            : $"For input string: \"{text}\"");
    }
}

using System.Collections.Concurrent;
using System.Globalization;

namespace Flint.LocalStore.Fields;

/// <summary>One way to write a time. Times are nanoseconds since the epoch.</summary>
internal interface IDateSyntax
{
    /// <param name="text">The time as written.</param>
    /// <param name="roundUp">Gives the parts of the time of day that the text leaves out their greatest values.</param>
    Int128? Parse(string text, bool roundUp);

    string Print(Int128 time);
}

/// <summary>A mapping's <c>format</c>: alternatives that are tried in order, of which the first also prints.</summary>
internal sealed class DateFormat
{
    public const string Default = "strict_date_optional_time||epoch_millis";
    private const string OptionalTime = "yyyy[-MM[-dd]]['T'[HH[:mm[:ss[.S]]][X]]]";
    private const string PrintedTime = "yyyy-MM-dd'T'HH:mm:ss.SSSX";

    private static readonly ConcurrentDictionary<string, DateFormat> Cache = new();

    private static readonly Dictionary<string, string> Named = new()
    {
        ["date_optional_time"] = OptionalTime,
        ["date_optional_time_nanos"] = OptionalTime,
        ["date"] = "yyyy-MM-dd",
        ["year_month_day"] = "yyyy-MM-dd",
        ["year_month"] = "yyyy-MM",
        ["year"] = "yyyy",
        ["date_time"] = "yyyy-MM-dd'T'HH:mm:ss[.SSS]X",
        ["date_time_no_millis"] = "yyyy-MM-dd'T'HH:mm:ssX",
        ["date_hour"] = "yyyy-MM-dd'T'HH",
        ["date_hour_minute"] = "yyyy-MM-dd'T'HH:mm",
        ["date_hour_minute_second"] = "yyyy-MM-dd'T'HH:mm:ss",
        ["date_hour_minute_second_millis"] = "yyyy-MM-dd'T'HH:mm:ss.SSS",
        ["date_hour_minute_second_fraction"] = "yyyy-MM-dd'T'HH:mm:ss.SSS",
        ["hour_minute"] = "HH:mm",
        ["hour_minute_second"] = "HH:mm:ss",
        ["basic_date"] = "yyyyMMdd",
        ["basic_date_time"] = "yyyyMMdd'T'HHmmss.SSSX",
        ["basic_date_time_no_millis"] = "yyyyMMdd'T'HHmmssX",
    };

    private readonly IDateSyntax[] _alternatives;

    private DateFormat(string text)
    {
        Text = text;
        _alternatives = Array.ConvertAll(text.Split("||"), Syntax);
    }

    public string Text { get; }

    /// <exception cref="FormatException">The text is no format that the store knows.</exception>
    public static DateFormat Of(string text) => Cache.GetOrAdd(text, format => new DateFormat(format));

    public Int128? Parse(string text, bool roundUp)
    {
        foreach (var alternative in _alternatives)
        {
            if (alternative.Parse(text, roundUp) is { } time)
            {
                return time;
            }
        }

        return null;
    }

    public string Print(Int128 time) => _alternatives[0].Print(time);

    private static IDateSyntax Syntax(string format)
    {
        const string Strict = "strict_";
        if (format is "epoch_millis" or "epoch_second")
        {
            return new EpochSyntax(format == "epoch_second" ? CivilTime.NanosecondsPerSecond : 1_000_000);
        }

        var isStrict = format.StartsWith(Strict, StringComparison.Ordinal);
        if (!Named.TryGetValue(isStrict ? format[Strict.Length..] : format, out var pattern))
        {
            return new DatePattern(format, format, DateLeniency.None);
        }

        var leniency = DateLeniency.AnyFraction
            | (isStrict ? DateLeniency.None : DateLeniency.ShortNumbers)
            | (format == "strict_date" ? DateLeniency.RollsOver : DateLeniency.None)
            | (format.EndsWith("_nanos", StringComparison.Ordinal) ? DateLeniency.PrintsNanoseconds : DateLeniency.None);
        return new DatePattern(pattern, pattern == OptionalTime ? PrintedTime : pattern, leniency);
    }

    private sealed class EpochSyntax(long unit) : IDateSyntax
    {
        public Int128? Parse(string text, bool roundUp)
        {
            const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
            if (!decimal.TryParse(text, Plain, null, out var count) || Math.Abs(count) > long.MaxValue)
            {
                return null;
            }

            return (Int128)decimal.Floor(count * unit) + (roundUp && !text.Contains('.') ? unit - 1 : 0);
        }

        public string Print(Int128 time) => ((decimal)time / unit).ToString("0.#########");
    }
}

using System.Buffers;
using System.Collections.Frozen;
using System.Globalization;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;

namespace Flint.OpenSearch.Tables.Schema;

/// <summary>A date field's <c>format</c>: alternatives that are tried in order, as the server tries them.</summary>
internal sealed class DateFormats
{
    private static readonly SearchValues<byte> OfTime = SearchValues.Create("0123456789:"u8);

    private static readonly FrozenSet<string> IsoNames = FrozenSet.Create(
        "date_optional_time", "date_optional_time_nanos", "date", "year_month_day", "year_month", "year", "date_time",
        "date_time_no_millis", "date_hour_minute", "date_hour_minute_second", "date_hour_minute_second_millis",
        "date_hour_minute_second_fraction", "iso8601", "rfc3339_lenient");

    private static readonly FrozenDictionary<string, string> Patterns = new Dictionary<string, string>
    {
        ["date_hour"] = "yyyy-MM-dd'T'HH",
        ["basic_date"] = "yyyyMMdd",
        ["basic_date_time"] = "yyyyMMdd'T'HHmmss.SSSSSSSSS[XXX][XX]",
        ["basic_date_time_no_millis"] = "yyyyMMdd'T'HHmmss[XXX][XX]",
        ["ordinal_date"] = "yyyy-DDD",
        ["basic_ordinal_date"] = "yyyyDDD",
    }.ToFrozenDictionary();

    public static readonly DateFormats Default = new([TryIso, Epoch(TimeSpan.MicrosecondsPerMillisecond)], areDays: false);

    private readonly Parser[] _alternatives;

    private DateFormats(Parser[] alternatives, bool areDays) => (_alternatives, AreDays) = (alternatives, areDays);

    private delegate bool Parser(ReadOnlySpan<byte> text, out long micros);

    /// <summary>Whether this is the format of a DATE column.</summary>
    public bool AreDays { get; }

    /// <summary>Null if an alternative is not understood. Such a field is read as text rather than guessed at.</summary>
    public static DateFormats? Parse(string? format, string? locale)
    {
        if (format is null)
        {
            return Default;
        }

        var names = format.Split("||").Select(name => name.StartsWith("strict_", StringComparison.Ordinal) ? name[7..] : name);
        var parsers = names.Select(name => ParserOf(name, isEnglish: locale is null or "ROOT" or ['e', 'n', ..])).ToList();
        return parsers.Contains(null) ? null : new DateFormats([.. parsers.OfType<Parser>()], names.All(name => name == "date"));
    }

    /// <param name="text">A JSON string's content, or a number's digits.</param>
    public bool TryParse(ReadOnlySpan<byte> text, out long micros)
    {
        foreach (var alternative in _alternatives)
        {
            if (alternative(text, out micros))
            {
                return true;
            }
        }

        micros = 0;
        return false;
    }

    private static Parser? ParserOf(string name, bool isEnglish) => name switch
    {
        "epoch_second" => Epoch(TimeSpan.MicrosecondsPerSecond),
        "epoch_millis" => Epoch(TimeSpan.MicrosecondsPerMillisecond),
        "epoch_micros" => Epoch(1),
        "date_optional_time" or "date_optional_time_nanos" or "year" or "iso8601" or "rfc3339_lenient" => TryIso,
        _ when IsoNames.Contains(name) => TryIsoWithMonth,
        _ when Patterns.TryGetValue(name, out var pattern) => Pattern(pattern),

        // Other names are of times of day and of week dates.
        _ when name.All(letter => char.IsAsciiLetterLower(letter) || letter == '_') && name.Trim('y', 'u').Length > 0 => null,
        _ when !isEnglish && name.Contains("MMM", StringComparison.Ordinal) => null,
        _ => Pattern(name.TrimStart('8').Replace('u', 'y')),
    };

    private static Parser? Pattern(string text)
    {
        try
        {
            var pattern = DatePattern.CompileForParsing(text);
            return (written, out micros) => pattern.TryParse(written, null, out micros);
        }
        catch (FlintException)
        {
            return null;
        }
    }

    private static Parser Epoch(long microsPerUnit) => (text, out micros) =>
    {
        var fits = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var count)
            && Math.Abs(count) < long.MaxValue / 2 / microsPerUnit;
        micros = fits ? (long)decimal.Floor(count * microsPerUnit) : 0;
        return fits;
    };

    private static bool TryIsoWithMonth(ReadOnlySpan<byte> text, out long micros) => TryIso(text, out micros) && text.Length > 4;

    // Four digits are a year. More are left to the next alternative, which usually counts from the epoch.
    private static bool TryIso(ReadOnlySpan<byte> text, out long micros)
    {
        const int Longest = 80;
        micros = 0;
        if (text.Length is < 4 or > Longest || text[0] == '-' || text.Contains((byte)' ') || (text.Length > 4 && text[4] != '-'))
        {
            return false;
        }

        // A cast takes neither a decimal comma nor a zone after a time without seconds.
        Span<byte> standard = stackalloc byte[Longest + 6];
        var time = text.IndexOf((byte)'T') + 1;
        var digits = time == 0 ? -1 : text[time..].IndexOfAnyExcept(OfTime);
        var end = digits < 0 ? text.Length : time + digits;
        var padding = time == 0 ? [] : (end - time) switch { 2 => ":00:00"u8, 5 => ":00"u8, _ => [] };
        text[..end].CopyTo(standard);
        padding.CopyTo(standard[end..]);
        text[end..].Replace(standard[(end + padding.Length)..], (byte)',', (byte)'.');
        return TimeText.TryParseTimestamp(standard[..(text.Length + padding.Length)], out micros);
    }
}

using System.Text.RegularExpressions;
using Flint.Engine.Decoding;
using Flint.Engine.Input;
using Flint.Engine.Native;
using Flint.Engine.Scans;

namespace Flint.Engine.Formats.Values;

/// <summary>Says why a value does not fit its column, and which option would settle it.</summary>
internal static partial class MisfitMessages
{
    private const int LongestExcerpt = 80;

    public static string Describe(ColumnWriter column, ReadOnlySpan<byte> value, TableFormat format)
    {
        var text = Excerpt(value);
        return $"The value '{text}' does not fit {column.Path} ({column.Type}).{Remedy(column, text.Trim('"', ' '), format)}";
    }

    /// <summary>The start of some input, made fit for one line of a message.</summary>
    public static string Excerpt(ReadOnlySpan<byte> value)
    {
        var length = Math.Min(value.Length, LongestExcerpt);
        while (length < value.Length && length > 0 && (value[length] & 0xC0) == 0x80)
        {
            length--;
        }

        return Controls().Replace(TextEncodings.Decode(value[..length]), " ") + (length < value.Length ? "..." : "");
    }

    private static string Remedy(ColumnWriter column, string text, TableFormat format)
    {
        var pattern = column.Kind == NativeType.Date ? "dateFormat" : "timestampFormat";
        var times = format.Values.Times;
        var hasPattern = (column.Kind == NativeType.Date ? times.DatePattern : times.TimestampPattern) is not null;
        return column.Kind switch
        {
            _ when format.Kind == FormatKind.Csv && text.Length <= 4 && !text.Any(char.IsAsciiDigit) =>
                " If it stands for no value, set the option nullValue.",
            NativeType.Date or NativeType.Timestamp when hasPattern => $" It does not match the option {pattern}.",
            NativeType.Date or NativeType.Timestamp when YearLast().Match(text) is { Success: true } date =>
                $" The day or the month may come first: set the option {pattern} to a pattern that starts with " +
                $"'{Pattern("d", "M", date)}' or '{Pattern("M", "d", date)}'.",
            NativeType.Timestamp when text.All(char.IsAsciiDigit) =>
                " If it counts from 1970, set the option timestampFormat to epoch_second, epoch_millis or epoch_micros.",
            NativeType.Date or NativeType.Timestamp => $" If it is a date, give its pattern in the option {pattern}.",
            _ when column.Type.IsNumeric && NumberWithComma().IsMatch(text) =>
                " Set the option decimalSeparator: to ',' for decimal commas, or to '.' if commas set thousands apart.",
            _ when column.Type.IsIntegral && double.TryParse(text, out _) =>
                " Declare a type that holds it, such as DECIMAL or DOUBLE.",
            _ => "",
        };
    }

    private static string Pattern(string first, string second, Match date) =>
        string.Join(date.Groups["gap"].Value, first, second, new string('y', date.Groups["year"].Length));

    [GeneratedRegex(@"\p{Cc}")]
    private static partial Regex Controls();

    [GeneratedRegex(@"^\d\d?(?<gap>[-/.])\d\d?[-/.](?<year>\d{4}|\d\d)\b")]
    private static partial Regex YearLast();

    [GeneratedRegex(@"^[-+]?[\d.\s']*(,\d|\.\d{3}\.)[\d.,eE+-]*$")]
    private static partial Regex NumberWithComma();
}

using System.Globalization;
using System.Text.RegularExpressions;

namespace Flint.LocalStore.Fields;

/// <summary>How OpenSearch's named formats differ from the Java patterns that they resemble.</summary>
[Flags]
internal enum DateLeniency
{
    None = 0,
    AnyFraction = 1,
    ShortNumbers = 2,

    /// <summary>The 31st of April is the 1st of May.</summary>
    RollsOver = 4,
    PrintsNanoseconds = 8,
}

/// <summary>A Java date pattern, as far as numbers, English names and offsets go.</summary>
internal sealed partial class DatePattern : IDateSyntax
{
    private const int FractionDigits = 9;
    private const int MaxOffsetHours = 18;
    private static readonly DateTimeFormatInfo English = DateTimeFormatInfo.InvariantInfo;

    private readonly string _printed;
    private readonly DateLeniency _leniency;
    private readonly Regex _syntax;

    public DatePattern(string parsed, string printed, DateLeniency leniency)
    {
        _printed = printed;
        _leniency = leniency;
        if (parsed.Length == 0)
        {
            throw new FormatException("A date format must not be empty");
        }

        try
        {
            _syntax = new Regex($@"\A{Token().Replace(parsed, token => ToRegex(token.Value))}\z", RegexOptions.ExplicitCapture);
        }
        catch (RegexParseException)
        {
            throw new FormatException($"The brackets of the date format [{parsed}] do not match");
        }
    }

    // The values are the numbers of the groups that capture the parts.
    private enum Part
    {
        Year = 1,
        ShortYear,
        Month,
        MonthName,
        Day,
        Hour,
        HalfOfDay,
        Minute,
        Second,
        Fraction,
        Offset,
    }

    public Int128? Parse(string text, bool roundUp)
    {
        var match = _syntax.Match(text);
        if (!match.Success)
        {
            return null;
        }

        var groups = match.Groups;
        ReadOnlySpan<char> Text(Part part) => groups[(int)part].ValueSpan;
        int? Number(Part part) => Text(part) is { IsEmpty: false } digits ? int.Parse(digits) : null;

        var year = Number(Part.Year) ?? (Number(Part.ShortYear) + 2000) ?? 1970;
        var month = Number(Part.Month) ?? MonthOf(Text(Part.MonthName));
        var day = Number(Part.Day) ?? 1;
        var hour = Number(Part.Hour) ?? (roundUp ? 23 : 0);
        var minute = Number(Part.Minute) ?? (roundUp ? 59 : 0);
        var second = Number(Part.Second) ?? (roundUp ? 59 : 0);
        if (Text(Part.HalfOfDay) is [var half, ..])
        {
            hour = (hour % 12) + (half == 'P' ? 12 : 0);
        }

        var midnight = CivilTime.EpochSeconds(year, month, day);
        var isDate = month is >= 1 and <= 12 && day >= 1 && (day <= 28 || midnight < CivilTime.EpochSeconds(year, month + 1, 1));
        if (!(isDate || Allows(DateLeniency.RollsOver)) || hour > 23 || minute > 59 || second > 59
            || OffsetSeconds(Text(Part.Offset)) is not { } offset)
        {
            return null;
        }

        var fraction = Text(Part.Fraction) is { IsEmpty: false } digits
            ? int.Parse(digits) * (long)Math.Pow(10, FractionDigits - digits.Length)
            : (roundUp ? CivilTime.NanosecondsPerSecond - 1 : 0);
        var seconds = midnight + (hour * 3600) + (minute * 60) + second - offset;
        return ((Int128)seconds * CivilTime.NanosecondsPerSecond) + fraction;
    }

    public string Print(Int128 time)
    {
        var civil = CivilTime.Of(time);
        return Token().Replace(_printed, token => PrintToken(token.Value, civil));
    }

    [GeneratedRegex(@"'(?:[^']|'')*'|([A-Za-z])\1*|.", RegexOptions.Singleline)]
    private static partial Regex Token();

    private static string Literal(string token) => token switch
    {
        "''" => "'",
        ['\'', .., '\''] => token[1..^1].Replace("''", "'"),
        _ => token,
    };

    private static string Capture(Part part, string regex) => $"(?<{(int)part}>{regex})";

    private static int MonthOf(ReadOnlySpan<char> name) =>
        name.IsEmpty ? 1 : Array.IndexOf(English.AbbreviatedMonthNames, name[..3].ToString()) + 1;

    private static int? OffsetSeconds(ReadOnlySpan<char> text)
    {
        if (text is not ['+' or '-', ..])
        {
            return 0;
        }

        var hours = int.Parse(text[1..3]);
        var minutes = text.Length > 3 ? int.Parse(text[^2..]) : 0;
        return hours > MaxOffsetHours || minutes > 59 ? null : (text[0] == '-' ? -60 : 60) * ((hours * 60) + minutes);
    }

    private bool Allows(DateLeniency leniency) => (_leniency & leniency) != 0;

    private string ToRegex(string token)
    {
        var number = token.Length == 1 || Allows(DateLeniency.ShortNumbers) ? "[0-9]{1,2}" : "[0-9]{2}";
        return (token[0], token.Length) switch
        {
            ('y' or 'u', 2) => Capture(Part.ShortYear, "[0-9]{2}"),
            ('y' or 'u', _) => Capture(Part.Year, "-?[0-9]{4}|[+-][0-9]{5,9}(?=-)"),
            ('M', <= 2) => Capture(Part.Month, number),
            ('M', 3) => Capture(Part.MonthName, string.Join('|', English.AbbreviatedMonthNames[..12])),
            ('M', _) => Capture(Part.MonthName, string.Join('|', English.MonthNames[..12])),
            ('d', _) => Capture(Part.Day, number),
            ('E', _) => $"({string.Join('|', token.Length <= 3 ? English.AbbreviatedDayNames : English.DayNames)})",
            ('H' or 'h', _) => Capture(Part.Hour, number),
            ('a', _) => Capture(Part.HalfOfDay, "AM|PM"),
            ('m', _) => Capture(Part.Minute, number),
            ('s', _) => Capture(Part.Second, number),
            ('S', <= FractionDigits) =>
                Capture(Part.Fraction, Allows(DateLeniency.AnyFraction) ? "[0-9]{1,9}" : $"[0-9]{{{token.Length}}}"),
            ('X' or 'x' or 'Z', _) => Capture(Part.Offset, "Z|[+-][0-9]{2}(:?[0-9]{2})?"),
            ('[', _) => "(",
            (']', _) => ")?",
            _ when char.IsAsciiLetter(token[0]) =>
                throw new FormatException($"The embedded store does not know the pattern letter [{token[0]}]"),
            _ => Regex.Escape(Literal(token)),
        };
    }

    private string PrintToken(string token, CivilTime time) => (token[0], token.Length) switch
    {
        ('y' or 'u', not 2) => (time.Year > 9999 ? "+" : "") + time.Year.ToString("0000"),
        ('y' or 'u', _) => time.WithinCycle.ToString("yy"),
        ('M' or 'd' or 'H' or 'h' or 'm' or 's', var length) => time.WithinCycle.ToString(length == 1 ? "%" + token : token),
        ('E', var length) => time.WithinCycle.ToString(length <= 3 ? "ddd" : "dddd"),
        ('a', _) => time.WithinCycle.ToString("tt"),
        ('S', var length) when Allows(DateLeniency.PrintsNanoseconds) =>
            time.Nanosecond.ToString("D9").TrimEnd('0').PadRight(length, '0'),
        ('S', var length) => time.Nanosecond.ToString("D9")[..length],
        ('X', _) => "Z",
        ('x' or 'Z', _) => token == "xxx" ? "+00:00" : "+0000",
        ('[' or ']', _) => "",
        _ => Literal(token),
    };
}

using System.Globalization;
using System.Numerics;
using System.Text;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Gives written constants their types.</summary>
internal static class Literals
{
    private const int LongestNumber = 400;

    /// <summary>A number with an optional minus sign and suffix.</summary>
    public static Literal Number(string text, TextPosition at)
    {
        var digits = text.TrimEnd("YSLFDByslfdb".ToCharArray());
        var isWhole = !digits.AsSpan().ContainsAny('.', 'e', 'E');
        var literal = text.Length > LongestNumber ? null : text[digits.Length..].ToUpperInvariant() switch
        {
            "Y" => Integer(digits, SqlType.TinyInt),
            "S" => Integer(digits, SqlType.SmallInt),
            "L" => Integer(digits, SqlType.BigInt),
            "F" => Floating(float.Parse(digits, CultureInfo.InvariantCulture), SqlType.Float),
            "BD" => Decimal(digits),
            "" when isWhole => Integer(digits, SqlType.Int) ?? Integer(digits, SqlType.BigInt) ?? Decimal(digits),
            "" when !digits.AsSpan().ContainsAny('e', 'E') => Decimal(digits),
            _ => Floating(double.Parse(digits, CultureInfo.InvariantCulture), SqlType.Double),
        };
        return literal ?? throw new SqlException(
            "INVALID_NUMERIC_LITERAL_RANGE", at, $"The number {text} does not fit its type. Use a wider type, or fewer digits.");
    }

    public static Literal Text(string text, DateTimeOffset now) => new(SqlType.String, text) { NamedTime = TimeNamed(text, now) };

    public static Literal FromClock(DateTimeOffset time) =>
        new(SqlType.Timestamp, (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond)
        {
            IsComputed = true,
            IsFromClock = true,
        };

    /// <summary>A string after DATE, TIMESTAMP or X.</summary>
    public static Literal Typed(string keyword, string text, TextPosition at, DateTimeOffset now)
    {
        var utf8 = Encoding.UTF8.GetBytes(text);
        return keyword.ToUpperInvariant() switch
        {
            "DATE" when TimeNamed(text, now) is { } time =>
                Literal.ComputedFrom([time], SqlType.Date, (long)time.Value! / TimeSpan.MicrosecondsPerDay),
            "TIMESTAMP" when TimeNamed(text, now) is { } time => time,
            "DATE" => TimeText.TryParseDate(utf8, out var days)
                ? new(SqlType.Date, (long)days)
                : throw Invalid("a date such as '2024-03-01'"),
            "TIMESTAMP" or "TIMESTAMP_LTZ" => TimeText.TryParseTimestamp(utf8, out var micros)
                ? new(SqlType.Timestamp, micros)
                : throw Invalid("a timestamp such as '2024-03-01 10:20:30'"),
            "X" => text.All(char.IsAsciiHexDigit)
                ? new(SqlType.Binary, Convert.FromHexString(text.Length % 2 == 0 ? text : $"0{text}"))
                : throw Invalid("made of hexadecimal digits"),
            _ => throw new SqlException(
                "UNSUPPORTED_TYPED_LITERAL", at, $"There are no {keyword} literals. Use DATE, TIMESTAMP, INTERVAL, X or a cast."),
        };

        SqlException Invalid(string expected) => new("INVALID_TYPED_LITERAL", at, $"'{text}' is not {expected}.");
    }

    private static Literal? TimeNamed(string text, DateTimeOffset now)
    {
        var midnight = new DateTimeOffset(now.UtcDateTime.Date, TimeSpan.Zero);
        return text.Trim().ToLowerInvariant() switch
        {
            "epoch" => new(SqlType.Timestamp, 0L),
            "now" => FromClock(now),
            "today" => FromClock(midnight),
            "yesterday" => FromClock(midnight.AddDays(-1)),
            "tomorrow" => FromClock(midnight.AddDays(1)),
            _ => null,
        };
    }

    private static Literal? Integer(string digits, SqlType type) =>
        long.TryParse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var value)
        && Integers.Fits(value, Integers.BitsOf(type))
            ? new(type, value)
            : null;

    private static Literal? Floating(double value, SqlType type) => double.IsFinite(value) ? new(type, value) : null;

    private static Literal? Decimal(string digits)
    {
        const int LongestExponent = 4;
        if (digits.AsSpan().IndexOfAny('e', 'E') is >= 0 and var mark && digits.Length - mark - 1 > LongestExponent)
        {
            return null;
        }

        var number = BigDecimal.Parse(digits);
        number = number.Round(Math.Max(number.Scale, 0));
        var precision = Math.Max(BigInteger.Abs(number.Unscaled).ToString().Length, number.Scale);
        return precision <= DecimalType.MaxPrecision
            ? new(new DecimalType(precision, number.Scale), (Int128)number.Unscaled)
            : null;
    }
}

using System.Globalization;
using System.Numerics;
using System.Text;

namespace Flint.Sql.Runtime;

/// <summary>Reads numbers and booleans from UTF-8 as Spark's casts do, without allocating.</summary>
internal static class NumberText
{
    /// <summary>Removes spaces and control characters from both ends.</summary>
    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        while (!text.IsEmpty && text[0] is <= (byte)' ' or 0x7F)
        {
            text = text[1..];
        }

        while (!text.IsEmpty && text[^1] is <= (byte)' ' or 0x7F)
        {
            text = text[..^1];
        }

        return text;
    }

    /// <summary>A sign, digits and a fraction, which is dropped.</summary>
    public static bool TryParseInteger(ReadOnlySpan<byte> text, out long value) => TryParseDigits(text, true, out value);

    /// <summary>A sign and digits only.</summary>
    public static bool TryParseWhole(ReadOnlySpan<byte> text, out long value) => TryParseDigits(text, false, out value);

    public static bool TryParseDouble(ReadOnlySpan<byte> text, out double value) => TryParseFloating(text, out value);

    public static bool TryParseFloat(ReadOnlySpan<byte> text, out float value) => TryParseFloating(text, out value);

    /// <summary>Rounds half up to the scale. False if the text is no number or the number needs more digits.</summary>
    public static bool TryParseDecimal(ReadOnlySpan<byte> text, int precision, int scale, out Int128 unscaled)
    {
        unscaled = 0;
        text = Trim(text);
        var negative = TakeSign(ref text);
        long exponent = 0;
        if (text.IndexOfAny("eE"u8) is >= 0 and var mark)
        {
            var power = text[(mark + 1)..];
            if (Trim(power).Length != power.Length || !TryParseWhole(power, out exponent) || exponent != (int)exponent)
            {
                return false;
            }

            text = text[..mark];
        }

        var point = text.IndexOf((byte)'.');
        var whole = point < 0 ? text : text[..point];
        var fraction = point < 0 ? default : text[(point + 1)..];
        var count = whole.Length + fraction.Length;
        if (count == 0 || !AllDigits(whole) || !AllDigits(fraction))
        {
            return false;
        }

        var kept = whole.Length + exponent + scale;
        var fullBeforeLast = Decimals.PowerOfTen(precision - 1);
        for (var i = 0; i < kept && (i < count || unscaled != 0); i++)
        {
            if (unscaled >= fullBeforeLast)
            {
                return false;
            }

            unscaled = (unscaled * 10) + DigitAt(whole, fraction, i);
        }

        if (kept >= 0 && kept < count && DigitAt(whole, fraction, (int)kept) >= 5)
        {
            unscaled++;
        }

        var fits = unscaled < Decimals.PowerOfTen(precision);
        unscaled = negative ? -unscaled : unscaled;
        return fits;
    }

    public static bool TryParseBoolean(ReadOnlySpan<byte> text, out bool value)
    {
        text = Trim(text);
        if (text.Length == 1)
        {
            value = "tTyY1"u8.Contains(text[0]);
            return value || "fFnN0"u8.Contains(text[0]);
        }

        value = Ascii.EqualsIgnoreCase(text, "true"u8) || Ascii.EqualsIgnoreCase(text, "yes"u8);
        return value || Ascii.EqualsIgnoreCase(text, "false"u8) || Ascii.EqualsIgnoreCase(text, "no"u8);
    }

    private static bool TryParseDigits(ReadOnlySpan<byte> text, bool allowFraction, out long value)
    {
        const ulong MostBeforeLastDigit = long.MaxValue / 10;
        value = 0;
        text = Trim(text);
        var negative = TakeSign(ref text);
        ulong magnitude = 0;
        for (var i = 0; i < text.Length; i++)
        {
            var digit = (uint)(text[i] - '0');
            if (digit > 9 && allowFraction && text[i] == '.' && AllDigits(text[(i + 1)..]))
            {
                break;
            }

            if (digit > 9 || magnitude > MostBeforeLastDigit)
            {
                return false;
            }

            magnitude = (magnitude * 10) + digit;
        }

        value = negative ? -(long)magnitude : (long)magnitude;
        return !text.IsEmpty && magnitude <= (ulong)long.MaxValue + (negative ? 1UL : 0UL);
    }

    private static bool TryParseFloating<T>(ReadOnlySpan<byte> text, out T value)
        where T : struct, IFloatingPointIeee754<T>
    {
        const NumberStyles Unsigned = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        text = Trim(text);
        var signedLength = text.Length;
        var negative = TakeSign(ref text);
        bool parsed;
        if (!text.IsEmpty && text[0] is (>= (byte)'0' and <= (byte)'9') or (byte)'.')
        {
            var digits = "dDfF"u8.Contains(text[^1]) ? text[..^1] : text;
            parsed = T.TryParse(digits, Unsigned, CultureInfo.InvariantCulture, out value) && digits[^1] != 0;
        }
        else if (Ascii.EqualsIgnoreCase(text, "inf"u8) || Ascii.EqualsIgnoreCase(text, "infinity"u8))
        {
            value = T.PositiveInfinity;
            parsed = true;
        }
        else
        {
            value = T.NaN;
            return text.SequenceEqual("NaN"u8) || (signedLength == 3 && Ascii.EqualsIgnoreCase(text, "nan"u8));
        }

        value = negative ? -value : value;
        return parsed;
    }

    private static bool TakeSign(ref ReadOnlySpan<byte> text)
    {
        var negative = text.StartsWith((byte)'-');
        text = negative || text.StartsWith((byte)'+') ? text[1..] : text;
        return negative;
    }

    private static bool AllDigits(ReadOnlySpan<byte> text) => !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    private static int DigitAt(ReadOnlySpan<byte> whole, ReadOnlySpan<byte> fraction, int index) =>
        index < whole.Length ? whole[index] - '0'
        : index - whole.Length < fraction.Length ? fraction[index - whole.Length] - '0'
        : 0;
}

using System.Globalization;
using System.Numerics;

namespace Flint.Sql.Runtime;

/// <summary>An exact number: <see cref="Unscaled"/> divided by ten to the power of <see cref="Scale"/>.</summary>
internal readonly record struct BigDecimal(BigInteger Unscaled, int Scale)
{
    /// <summary>The number that a finite double prints as, which is what Spark rounds.</summary>
    public static BigDecimal Of(double value) =>
        LargeWhole(value, 53) ?? Parse(value.ToString("R", CultureInfo.InvariantCulture));

    public static BigDecimal Of(float value) =>
        LargeWhole(value, 24) ?? Parse(value.ToString("R", CultureInfo.InvariantCulture));

    /// <summary>Reads text that is known to be a number, with an optional exponent.</summary>
    public static BigDecimal Parse(string text)
    {
        var mark = text.AsSpan().IndexOfAny('e', 'E');
        var digits = mark < 0 ? text : text[..mark];
        var exponent = mark < 0 ? 0 : int.Parse(text.AsSpan(mark + 1), CultureInfo.InvariantCulture);
        var point = digits.IndexOf('.');
        var scale = point < 0 ? 0 : digits.Length - point - 1;
        return new(
            BigInteger.Parse(point < 0 ? digits : digits.Remove(point, 1), CultureInfo.InvariantCulture), scale - exponent);
    }

    public BigDecimal Round(int scale, MidpointRounding mode = MidpointRounding.AwayFromZero) => scale >= Scale
        ? new(Unscaled * Decimals.BigPowerOfTen(scale - Scale), scale)
        : new(Decimals.Divide(Unscaled, Decimals.BigPowerOfTen(Scale - scale), mode), scale);

    public double ToDouble() => double.Parse($"{Unscaled}E{-Scale}", CultureInfo.InvariantCulture);

    /// <summary>Plain digits, never an exponent.</summary>
    public override string ToString()
    {
        if (Scale <= 0)
        {
            return Round(0).Unscaled.ToString();
        }

        var digits = BigInteger.Abs(Unscaled).ToString().PadLeft(Scale + 1, '0');
        return $"{(Unscaled.Sign < 0 ? "-" : "")}{digits[..^Scale]}.{digits[^Scale..]}";
    }

    /// <summary>
    /// The Java versions that Spark 3.5 runs on print a whole number below 2^63 with all its digits, less those under a quarter
    /// of its last bit. That can be one or two more than the shortest form has.
    /// </summary>
    private static BigDecimal? LargeWhole(double value, int significantBits) =>
        Math.ILogB(value) is var exponent && exponent >= significantBits && exponent < 63
            ? new BigDecimal((long)value, 0).Round(-(int)(Math.Max(exponent - significantBits - 1, 0) * Math.Log10(2)))
            : null;
}

/// <summary>Integer arithmetic for unscaled decimals.</summary>
internal static class Decimals
{
    private static readonly Int128[] Powers = CountPowers();

    public static Int128 PowerOfTen(int exponent) => Powers[exponent];

    public static BigInteger BigPowerOfTen(int exponent) =>
        exponent < Powers.Length ? Powers[exponent] : BigInteger.Pow(10, exponent);

    public static T Divide<T>(T dividend, T divisor, MidpointRounding mode = MidpointRounding.AwayFromZero)
        where T : IBinaryInteger<T>
    {
        var (quotient, remainder) = T.DivRem(dividend, divisor);
        if (T.IsZero(remainder))
        {
            return quotient;
        }

        var negative = T.IsNegative(dividend) != T.IsNegative(divisor);
        var pastHalf = T.Abs(remainder).CompareTo(T.Abs(divisor) - T.Abs(remainder));
        var away = mode switch
        {
            MidpointRounding.AwayFromZero => pastHalf >= 0,
            MidpointRounding.ToEven => pastHalf > 0 || (pastHalf == 0 && T.IsOddInteger(quotient)),
            MidpointRounding.ToNegativeInfinity => negative,
            MidpointRounding.ToPositiveInfinity => !negative,
            _ => false,
        };
        return !away ? quotient : negative ? quotient - T.One : quotient + T.One;
    }

    private static Int128[] CountPowers()
    {
        var powers = new Int128[39];
        powers[0] = 1;
        for (var i = 1; i < powers.Length; i++)
        {
            powers[i] = powers[i - 1] * 10;
        }

        return powers;
    }
}

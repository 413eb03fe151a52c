using System.Numerics;

namespace Flint.Sql.Runtime;

/// <summary>Prints numbers as Java does: <c>100.0</c> from 0.001 to under ten million, otherwise <c>1.0E7</c>.</summary>
internal static class NumberFormat
{
    public static string Of(double value) => Special(value) ?? Print(BigDecimal.Of(value));

    public static string Of(float value) => Special(value) ?? Print(BigDecimal.Of(value));

    public static string Of(Int128 unscaled, int scale) => new BigDecimal(unscaled, scale).ToString();

    private static string? Special(double value) => value switch
    {
        double.NaN => "NaN",
        double.PositiveInfinity => "Infinity",
        double.NegativeInfinity => "-Infinity",
        0 => double.IsNegative(value) ? "-0.0" : "0.0",
        _ => null,
    };

    private static string Print(BigDecimal number)
    {
        var digits = BigInteger.Abs(number.Unscaled).ToString();
        var exponent = digits.Length - 1 - number.Scale;
        if (exponent is >= -3 and < 7)
        {
            return number.Round(Math.Max(number.Scale, 1)).ToString();
        }

        var fraction = digits[1..].TrimEnd('0').PadRight(1, '0');
        return $"{(number.Unscaled.Sign < 0 ? "-" : "")}{digits[0]}.{fraction}E{exponent}";
    }
}

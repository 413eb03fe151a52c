namespace Flint.Sql.Runtime;

internal static class MathKernels
{
    public static void Sign(KernelRow row) => row.Return(row.Double(0) switch { > 0 => 1.0, < 0 => -1.0, var other => other });

    public static void Rint(KernelRow row) => row.Return(Math.Round(row.Double(0)));

    public static void Atanh(KernelRow row) => row.Return(Math.Atanh(row.Double(0)));

    public static void Hypot(KernelRow row) => row.Return(double.Hypot(row.Double(0), row.Double(1)));

    /// <summary>Unlike C's, Java's power of 1 or -1 is NaN if the exponent is not finite.</summary>
    public static void Power(KernelRow row) => row.Return(
        Math.Abs(row.Double(0)) == 1 && !double.IsFinite(row.Double(1)) ? double.NaN : Math.Pow(row.Double(0), row.Double(1)));

    // Near zero, these two correct for the rounding of the sum with 1.
    public static void ExpMinusOne(KernelRow row)
    {
        var exponent = row.Double(0);
        var power = Math.Exp(exponent);
        row.Return(power == 1 ? exponent : Math.Abs(exponent) > 0.5 ? power - 1 : (power - 1) * exponent / Math.Log(power));
    }

    public static void LogOnePlus(KernelRow row)
    {
        var number = row.Double(0);
        var sum = 1 + number;
        if (number is not <= -1)
        {
            row.Return(sum == 1 ? number : Math.Abs(number) > 0.5 ? Math.Log(sum) : Math.Log(sum) * number / (sum - 1));
        }
    }

    public static void Factorial(KernelRow row)
    {
        if (row.Int(0) is >= 0 and <= 20 and var number)
        {
            row.Return(Enumerable.Range(1, number).Aggregate(1L, (product, factor) => product * factor));
        }
    }

    public static void WidthBucket(KernelRow row)
    {
        var (value, low, high, buckets) = (row.Double(0), row.Double(1), row.Double(2), row.Long(3));
        if (buckets is <= 0 or long.MaxValue
            || double.IsNaN(value)
            || low == high
            || !double.IsFinite(low)
            || !double.IsFinite(high))
        {
            return;
        }

        if (low > high)
        {
            (value, low, high) = (-value, -low, -high);
        }

        row.Return(value < low ? 0 : value >= high ? buckets + 1 : (long)(buckets * (value - low) / (high - low)) + 1);
    }

    public static void ShiftLeft(KernelRow row) => row.Return(row.Long(0) << ShiftCount(row));

    public static void ShiftRight(KernelRow row) => row.Return(row.Long(0) >> ShiftCount(row));

    public static void ShiftUnsigned(KernelRow row) =>
        row.Return((row.ResultBits == 64 ? row.Long(0) : (uint)row.Long(0)) >>> ShiftCount(row));

    public static void BitCount(KernelRow row) => row.Return(long.PopCount(row.Long(0)));

    [CanFail]
    public static void Bit(KernelRow row) => row.Return((uint)row.Int(1) < row.Int(2)
        ? (row.Long(0) >> row.Int(1)) & 1
        : throw KernelRow.Failure("INVALID_PARAMETER_VALUE", $"There is no bit {row.Int(1)}. Use 0 to {row.Int(2) - 1}."));

    public static void RoundInteger(KernelRow row) => row.Return(row.Int(1) >= 0
        ? row.Long(0)
        : long.CreateTruncating(Rounded(row, new(row.Long(0), 0)).Round(0).Unscaled));

    public static void RoundDecimal(KernelRow row) => row.Return(Rounded(row, row.Decimal(0)), row.Int(3), row.Int(4));

    /// <summary>Rounds the digits that the double prints as, so 1.005 gives 1.01.</summary>
    public static void RoundDouble(KernelRow row)
    {
        var (number, places) = (row.Double(0), row.Int(1));
        if (places is >= 0 and <= 15)
        {
            // Well away from a tie, the printed digits and the binary value round alike. Adding zero drops the sign of -0.
            var power = (double)(long)Decimals.PowerOfTen(places);
            var scaled = number * power;
            var nearest = Math.Round(scaled);
            if (Math.Abs(scaled) < 1e12 && Math.Abs(scaled - nearest) < 0.499)
            {
                row.Return((nearest / power) + 0.0);
                return;
            }
        }

        row.Return(double.IsFinite(number) ? Rounded(row, BigDecimal.Of(number)).ToDouble() : number);
    }

    private static int ShiftCount(KernelRow row) => row.Int(1) & (row.ResultBits - 1);

    private static BigDecimal Rounded(KernelRow row, BigDecimal number) =>
        number.Round(Math.Min(row.Int(1), number.Scale), (MidpointRounding)row.Int(2));
}

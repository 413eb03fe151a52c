using System.Numerics;

namespace Flint.Sql.Runtime;

/// <summary>Arithmetic on two decimals. The result's precision and scale follow them.</summary>
internal static class DecimalKernels
{
    public static void Add(KernelRow row) => Combine(row, BigInteger.Add);

    public static void Subtract(KernelRow row) => Combine(row, BigInteger.Subtract);

    public static void Multiply(KernelRow row)
    {
        var (left, right) = (row.Decimal(0), row.Decimal(1));
        row.Return(new(left.Unscaled * right.Unscaled, left.Scale + right.Scale), row.Int(2), row.Int(3));
    }

    public static void Divide(KernelRow row)
    {
        var (left, right, scale) = (row.Decimal(0), row.Decimal(1), row.Int(3));
        if (!right.Unscaled.IsZero)
        {
            var shift = scale + right.Scale - left.Scale;
            var quotient = shift >= 0
                ? Decimals.Divide(left.Unscaled * Decimals.BigPowerOfTen(shift), right.Unscaled)
                : Decimals.Divide(left.Unscaled, right.Unscaled * Decimals.BigPowerOfTen(-shift));
            row.Return(new(quotient, scale), row.Int(2), scale);
        }
    }

    public static void Remainder(KernelRow row)
    {
        if (!row.Decimal(1).Unscaled.IsZero)
        {
            Combine(row, BigInteger.Remainder);
        }
    }

    public static void Modulo(KernelRow row)
    {
        if (!row.Decimal(1).Unscaled.IsZero)
        {
            Combine(row, ArithmeticKernels.PositiveRemainder);
        }
    }

    public static void Quotient(KernelRow row)
    {
        var (left, right, _) = Aligned(row);
        if (!right.IsZero)
        {
            row.Return(long.CreateTruncating(left / right));
        }
    }

    private static void Combine(KernelRow row, Func<BigInteger, BigInteger, BigInteger> operation)
    {
        var (left, right, scale) = Aligned(row);
        row.Return(new(operation(left, right), scale), row.Int(2), row.Int(3));
    }

    private static (BigInteger Left, BigInteger Right, int Scale) Aligned(KernelRow row)
    {
        var (left, right) = (row.Decimal(0), row.Decimal(1));
        var scale = Math.Max(left.Scale, right.Scale);
        return (left.Round(scale).Unscaled, right.Round(scale).Unscaled, scale);
    }
}

using System.Numerics;

namespace Flint.Sql.Runtime;

/// <summary>Java's arithmetic on integers, which wraps, and its remainders.</summary>
internal static class ArithmeticKernels
{
    public static void Add(KernelRow row) => row.Return(row.Long(0) + row.Long(1));

    public static void Subtract(KernelRow row) => row.Return(row.Long(0) - row.Long(1));

    public static void Multiply(KernelRow row) => row.Return(row.Long(0) * row.Long(1));

    public static void Abs(KernelRow row) => row.Return((long)Int128.Abs(row.Long(0)));

    public static void TryAdd(KernelRow row) => ReturnIfFits(row, (Int128)row.Long(0) + row.Long(1));

    public static void TrySubtract(KernelRow row) => ReturnIfFits(row, (Int128)row.Long(0) - row.Long(1));

    public static void TryMultiply(KernelRow row) => ReturnIfFits(row, (Int128)row.Long(0) * row.Long(1));

    public static void AddExactly(KernelRow row) => ReturnExactly(row, (Int128)row.Long(0) + row.Long(1));

    public static void SubtractExactly(KernelRow row) => ReturnExactly(row, (Int128)row.Long(0) - row.Long(1));

    [CanFail]
    public static void MultiplyExactly(KernelRow row) => ReturnExactly(row, (Int128)row.Long(0) * row.Long(1));

    public static void Quotient(KernelRow row)
    {
        if (row.Long(1) is not 0 and var divisor)
        {
            row.Return(divisor == -1 ? -row.Long(0) : row.Long(0) / divisor);
        }
    }

    public static void FloorQuotient(KernelRow row) => row.Return(Civil.FloorDivide(row.Long(0), row.Long(1)));

    public static void Remainder(KernelRow row)
    {
        if (row.Long(1) is not 0 and var divisor)
        {
            row.Return(divisor == -1 ? 0 : row.Long(0) % divisor);
        }
    }

    public static void Modulo(KernelRow row)
    {
        if (row.Long(1) is not 0 and var divisor)
        {
            row.Return(divisor == -1 ? 0 : PositiveRemainder(row.Long(0), divisor));
        }
    }

    public static void FloatingRemainder(KernelRow row)
    {
        if (row.Double(1) is not 0 and var divisor)
        {
            row.Return(row.Double(0) % divisor);
        }
    }

    public static void FloatingModulo(KernelRow row)
    {
        if (row.Double(1) is not 0 and var divisor)
        {
            row.Return(PositiveRemainder(row.Double(0), divisor));
        }
    }

    public static void MultiplyInterval(KernelRow row) => ReturnRounded(row, row.Long(0) * row.Double(1));

    [CanFail]
    public static void DivideInterval(KernelRow row) => ReturnRounded(row, row.Long(0) / row.Double(1));

    /// <summary>Spark's <c>pmod</c>, which is negative only if both operands are.</summary>
    public static T PositiveRemainder<T>(T dividend, T divisor)
        where T : INumber<T> => dividend % divisor is var rest && rest < T.Zero ? (rest + divisor) % divisor : rest;

    public static void ReturnIfFits(KernelRow row, Int128 value)
    {
        if (Integers.Fits(value, row.ResultBits))
        {
            row.Return((long)value);
        }
    }

    public static void ReturnExactly(KernelRow row, Int128 value) => row.Return(Integers.Fits(value, row.ResultBits)
        ? (long)value
        : throw KernelRow.Failure(
            "DATETIME_OVERFLOW", "A time or an interval is out of range. Check the unit of the number it came from."));

    private static void ReturnRounded(KernelRow row, double length) => ReturnExactly(row, double.IsFinite(length)
        ? (Int128)Math.Round(length, MidpointRounding.AwayFromZero)
        : throw KernelRow.Failure("INTERVAL_DIVIDED_BY_ZERO", "An interval was divided by zero. Use nullif(divisor, 0)."));
}

using Flint.Sql.Types;

namespace Flint.Sql.Runtime;

/// <summary>The widths of the integer types.</summary>
internal static class Integers
{
    public static int BitsOf(SqlType type) =>
        type == SqlType.TinyInt ? 8
        : type == SqlType.SmallInt ? 16
        : type == SqlType.Int || type == SqlType.Date || type is YearMonthIntervalType ? 32
        : 64;

    /// <summary>Keeps the low bits, as a narrowing cast in Java does.</summary>
    public static long Wrap(long value, int bits) => value << (64 - bits) >> (64 - bits);

    public static bool Fits(Int128 value, int bits) => value == Wrap((long)value, bits);
}

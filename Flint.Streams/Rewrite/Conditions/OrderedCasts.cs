using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping.Strategies;

namespace Flint.Streams.Rewrite.Conditions;

/// <summary>
/// Sees through the casts that keep values in order, as in <c>small &gt; 1.5</c> or <c>CAST(time AS DATE) = …</c>. Bounds are
/// found by bisection with the cast itself, so its rounding needs no rule here.
/// </summary>
internal static class OrderedCasts
{
    /// <summary>About as far as a timestamp reaches from 1970. The engine fails on the cast of a date beyond that.</summary>
    private const long MostDays = 106_751_990;

    /// <returns>The values whose cast is in the domain. Null if the cast mixes them up, or can give NULL.</returns>
    public static Domain? Undo(Cast cast, Domain results)
    {
        var (from, to) = (cast.Operand.Type, cast.Type);
        if ((from.IsIntegral && to.IsIntegral && Integers.BitsOf(to) >= Integers.BitsOf(from))
            || (from == SqlType.Float && to == SqlType.Double))
        {
            return results;
        }

        var keepsOrder = (from.IsTime && to.IsTime)
            || ((from.IsIntegral || from is DecimalType) && (to.IsFloating || to is DecimalType));
        var most = keepsOrder ? Greatest(from) : 0;
        var least = from.IsIntegral ? -most - 1 : -most;
        if (!keepsOrder || Convert(least) is null || Convert(most) is null)
        {
            return null;
        }

        return Domain.Of(results.Ranges.Select(Before)) with { HasNull = results.HasNull };

        ValueRange Before(ValueRange range)
        {
            var first = FirstReaching(range.Low);
            var last = range.High is null ? most : FirstReaching(range.High) - 1;
            return first > last ? new ValueRange([], []) : ValueRange.Between(KeyOf(first), KeyOf(last));
        }

        Int128 FirstReaching(byte[] bound)
        {
            var (low, high) = (least, most + 1);
            while (low < high)
            {
                var middle = (low & high) + ((low ^ high) >> 1);
                (low, high) = ValueKeys.Compare(Convert(middle), bound) >= 0 ? (low, middle) : (middle + 1, high);
            }

            return low;
        }

        byte[]? Convert(Int128 value) => Cast.Implicit(LiteralOf(value), to) is Literal result ? ValueKeys.Of(result) : null;

        byte[] KeyOf(Int128 value) => ValueKeys.Of(LiteralOf(value))!;

        Literal LiteralOf(Int128 value) => from is DecimalType ? new(from, value) : new(from, (long)value);
    }

    private static Int128 Greatest(SqlType type) => type switch
    {
        DecimalType number => Decimals.PowerOfTen(number.Precision) - 1,
        { IsIntegral: true } => long.MaxValue >> (64 - Integers.BitsOf(type)),
        _ => type == SqlType.Date ? MostDays : long.MaxValue,
    };
}

using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

/// <summary>The aggregates that give one of the group's values.</summary>
internal static class Picks
{
    public static readonly AggregateDefinition[] All =
    [
        new("min", "value", "The least value.", call => Extreme(call, Accumulator.Min)),
        new("max", "value", "The greatest value.", call => Extreme(call, Accumulator.Max)),
        new("min_by", "value, order", "The value in the row with the least order. Of ties, the least value.",
            call => By(call, Accumulator.Min, call.Arguments[0], call.Ordered(1))),
        new("max_by", "value, order", "The value in the row with the greatest order. Of ties, the greatest value.",
            call => By(call, Accumulator.Max, call.Arguments[0], call.Ordered(1))),
        new("bool_and every", "condition", "Whether all values are true.",
            call => call.Accumulate(Accumulator.Min, call.Argument(0, SqlType.Boolean))),
        new("bool_or any some", "condition", "Whether any value is true.",
            call => call.Accumulate(Accumulator.Max, call.Argument(0, SqlType.Boolean))),
        new("first first_value", "value[, ignoreNulls]", "The first value, in the order of OVER or of a stream's event time.",
            call => AtEnd(call, Accumulator.First, "first_value")) { TakesIgnoreNulls = true },
        new("last last_value", "value[, ignoreNulls]", "The last value, in the order of OVER or of a stream's event time.",
            call => AtEnd(call, Accumulator.Last, "last_value")) { TakesIgnoreNulls = true },
        new("any_value", "value[, ignoreNulls]", "One of the values, and not NULL if there is another.",
            call => call.Accumulate(Accumulator.Min, call.Arguments[0])) { TakesIgnoreNulls = true },
    ];

    private static Expr Extreme(AggregateCall call, Accumulator end) =>
        call.Ordered(0) is { Type.IsNested: true } nested
            ? By(call, end, nested, nested)
            : call.Accumulate(end, call.Arguments[0]);

    /// <summary>Comparing whole pairs settles ties, so the answer does not depend on the order in which rows arrive.</summary>
    private static Expr By(AggregateCall call, Accumulator end, Expr value, Expr order) =>
        new FieldAccess(call.Accumulate(end, Conditionals.UnlessNull(order, Keys.Pack(Ordering.Key(order), value))), 1, "value");

    private static Expr AtEnd(AggregateCall call, Accumulator end, string windowFunction)
    {
        var value = call.Arguments[0];
        if (call is { Window: { } window, Filter: null })
        {
            var template = $"{windowFunction}({{0}}{(call.IgnoresNulls ? " IGNORE NULLS" : "")}){{2}}";
            return new WindowCall(value.Type, template, [value], window);
        }

        return call.IgnoresNulls
            ? call.Accumulate(end, value)
            : new FieldAccess(call.Accumulate(end, Keys.Pack(value)), 0, "value");
    }
}

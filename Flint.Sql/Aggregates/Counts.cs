using Flint.Sql.Expressions;
using Flint.Sql.Planning.Binding;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

internal static class Counts
{
    /// <summary>Up to this many distinct values are counted exactly. Beyond, the standard error is its inverse root: 1.6%.</summary>
    private const int SketchSize = 4096;

    /// <summary>The least distinct hashes. Unlike most sketches it is the same for every order and batching of the rows.</summary>
    private static readonly Accumulator Sketch = new(
        $"list_slice({Accumulator.Set.Fold}, 1, {SketchSize})",
        $"list_slice(list_sort(list_distinct(flatten(list({{0}})))), 1, {SketchSize})");

    public static readonly AggregateDefinition[] All =
    [
        new("count", "value[, ...]", "The rows in which no argument is NULL, or with * all rows.",
            call => call.Count(call.Arguments is [var only] ? only : call.Together(call.Arguments))),
        new("count_if", "condition", "The rows for which the condition is true.",
            call => call.Count(Accumulation.Only(Literal.Of(1), call.Argument(0, SqlType.Boolean)))),
        new("approx_count_distinct", "value[, error]", $"The distinct values: exact up to {SketchSize}, then with a standard error of 1.6%.", Estimate),
    ];

    private static Expr Estimate(AggregateCall call)
    {
        if (call.Arguments.Count > 1)
        {
            PlanConstants.Fraction(call.Syntax.Arguments[1], "The error of approx_count_distinct");
        }

        // Stored sketches outlive engine versions, so the hash is a standard one and not the engine's own.
        var hash = new Call(SqlType.BigInt, "CAST(md5_number_lower(CAST({0} AS VARCHAR)) >> 1 AS BIGINT)", Keys.ForGrouping(call.Arguments[0]));
        return new Call(
            SqlType.BigInt,
            $"CASE WHEN len({{0}}) = {SketchSize} THEN CAST({SketchSize - 1} * pow(2, 63) / list_last({{0}}) AS BIGINT) " +
            "ELSE coalesce(len({0}), 0) END",
            call.Accumulate(Sketch, hash, new ArrayType(SqlType.BigInt)));
    }
}

using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Planning.Binding;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

internal static class Counts
{
    private const double DefaultError = 0.05;

    public static readonly AggregateDefinition[] All =
    [
        new("count", "value[, ...]", "The rows in which no argument is NULL, or with * all rows.",
            call => call.Count(call.Arguments is [var only] ? only : call.Together(call.Arguments))),
        new("count_if", "condition", "The rows for which the condition is true.",
            call => call.Count(Accumulation.Only(Literal.Of(1), call.Argument(0, SqlType.Boolean)))),
        new("approx_count_distinct", "value[, error]",
            "An estimate of the distinct values, by default with a standard error of 0.05.", Estimate),
    ];

    private static Expr Estimate(AggregateCall call)
    {
        var error = call.Arguments.Count > 1
            ? PlanConstants.Fraction(call.Syntax.Arguments[1], $"The error of {call.Name}")
            : DefaultError;
        var bits = HyperLogLog.PrecisionFor(error);
        if (bits is < HyperLogLog.LeastPrecision or > HyperLogLog.GreatestPrecision)
        {
            throw new SqlException("INVALID_PARAMETER_VALUE", call.At,
                $"The error of {call.Name} must be from 0.0022 to 0.39. For an exact number, use count(DISTINCT …).");
        }

        var (value, precision) = (call.Arguments[0], Literal.Of((int)bits));
        var hash = Conditionals.UnlessNull(value, FunctionRegistry.Call("xxhash64", [value], call.At, call.Now));
        var offer = KernelCall.Of(SqlType.Int, HyperLogLog.Offer, hash, precision);
        var offers = call.Accumulate(Accumulator.Set, offer, new ArrayType(SqlType.Int));
        return new Call(
            SqlType.BigInt, "coalesce({0}, 0)", KernelCall.Of(SqlType.BigInt, HyperLogLog.Estimate, offers, precision));
    }
}

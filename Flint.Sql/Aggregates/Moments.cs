using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

/// <summary>
/// Variance and its kin. They keep means and deviations, since sums of squares lose every digit of large values.
/// </summary>
internal static class Moments
{
    private static readonly StructType State = Keys.StructOf(SqlType.Double, SqlType.Double, SqlType.Double, SqlType.Double);

    /// <summary>
    /// Of pairs (x, y): their count, the two means, and the sum of the products of deviations. Merged by Chan's rule.
    /// </summary>
    private static readonly Accumulator Comoment = new(
        "struct_pack(f0 := CAST(count({1}{0}){2} AS DOUBLE), f1 := avg({1}({0}).f0){2}, f2 := avg({1}({0}).f1){2}, " +
        "f3 := covar_pop({1}({0}).f0, ({0}).f1){2} * count({1}{0}){2})",
        "list_reduce(list_sort(list({0}) FILTER (WHERE ({0}).f0 > 0)), lambda p, q: struct_pack(f0 := p.f0 + q.f0, " +
        "f1 := p.f1 + (q.f1 - p.f1) * q.f0 / (p.f0 + q.f0), f2 := p.f2 + (q.f2 - p.f2) * q.f0 / (p.f0 + q.f0), " +
        "f3 := p.f3 + q.f3 + (q.f1 - p.f1) * (q.f2 - p.f2) * p.f0 * q.f0 / (p.f0 + q.f0)))");

    public static readonly AggregateDefinition[] All =
    [
        new("variance var_samp", "number", "The sample variance.", call => Variance(call, lostDegrees: 1)),
        new("var_pop", "number", "The population variance.", call => Variance(call, lostDegrees: 0)),
        new("stddev stddev_samp std", "number", "The sample standard deviation.", call => Root(Variance(call, lostDegrees: 1))),
        new("stddev_pop", "number", "The population standard deviation.", call => Root(Variance(call, lostDegrees: 0))),
        new("covar_samp", "y, x", "The sample covariance.", call => Mean(OfPairs(call, 0, 1), lostDegrees: 1)),
        new("covar_pop", "y, x", "The population covariance.", call => Mean(OfPairs(call, 0, 1), lostDegrees: 0)),
        new("corr", "y, x", "Pearson's correlation.", Correlation),
        new("regr_slope", "y, x", "The slope of the least-squares line.", Slope),
        new("regr_intercept", "y, x", "Where the least-squares line meets the y axis.",
            call => Formula("({0}).f1 - {1} * ({0}).f2", OfPairs(call, 0, 1), Slope(call))),
        new("regr_count", "y, x", "The rows that have both values.",
            call => new Call(SqlType.BigInt, "CAST(coalesce(({0}).f0, 0) AS BIGINT)", OfPairs(call, 0, 1))),
        new("regr_avgy", "y, x", "The mean of y in the rows that have both.", call => Formula("({0}).f1", OfPairs(call, 0, 1))),
        new("regr_avgx", "y, x", "The mean of x in the rows that have both.", call => Formula("({0}).f2", OfPairs(call, 0, 1))),
        new("regr_r2", "y, x", "The share of y's variance that the least-squares line explains.", Determination),
        new("skewness", "number", "How lopsided the values are.", call => Standardized(call, power: 3)),
        new("kurtosis", "number", "How heavy the tails are, beyond those of a normal distribution.",
            call => Formula("{0} - 3", Standardized(call, power: 4))),
    ];

    private static Call Formula(string template, params IReadOnlyList<Expr> operands) =>
        new(SqlType.Double, $"({template})", operands);

    private static Call Root(Expr variance) => Formula("sqrt(abs({0}))", variance);

    private static Call Mean(Expr moment, int lostDegrees) =>
        Formula($"CASE WHEN ({{0}}).f0 > {lostDegrees} THEN ({{0}}).f3 / (({{0}}).f0 - {lostDegrees}) END", moment);

    private static Call Correlation(AggregateCall call) =>
        Formula("({0}).f3 / nullif(sqrt(({1}).f3 * ({2}).f3), 0)", OfPairs(call, 0, 1), OfPairs(call, 0, 0), OfPairs(call, 1, 1));

    private static Call Determination(AggregateCall call) => Formula(
        "CASE WHEN ({0}).f3 <> 0 THEN coalesce(pow({1}, 2), 1) END", OfPairs(call, 1, 1), Correlation(call));

    private static Call Slope(AggregateCall call) =>
        Formula("({0}).f3 / nullif(({1}).f3, 0)", OfPairs(call, 0, 1), OfPairs(call, 1, 1));

    private static Call Variance(AggregateCall call, int lostDegrees)
    {
        var value = call.Argument(0, SqlType.Double);
        return Mean(call.Accumulate(Comoment, call.Together(value, value), State), lostDegrees);
    }

    private static Call Standardized(AggregateCall call, int power)
    {
        var values = call.Accumulate(Accumulator.List, call.Argument(0, SqlType.Double), new ArrayType(SqlType.Double));
        var mean = Formula("list_avg({0})", values);
        return Formula($"{{0}} / nullif(pow({{1}}, {power} / 2), 0)", Central(power), Central(2));

        Call Central(int order) =>
            Formula($"list_avg(list_transform({{0}}, lambda sample: pow(sample - {{1}}, {order})))", values, mean);
    }

    /// <summary>The comoment of two of the arguments, over the rows that have both arguments.</summary>
    private static Expr OfPairs(AggregateCall call, int first, int second)
    {
        if (call.Syntax.Distinct)
        {
            throw new SqlException("UNSUPPORTED_FEATURE", call.At,
                $"{call.Name} takes no DISTINCT. Use SELECT DISTINCT in a subquery.");
        }

        Expr[] values = [call.Argument(0, SqlType.Double), call.Argument(1, SqlType.Double)];
        var hasBoth = Predicates.And([.. values.Select(Predicates.IsNotNull)], call.At);
        return call.Accumulate(Comoment, Accumulation.Only(Keys.Pack(values[first], values[second]), hasBoth), State);
    }
}

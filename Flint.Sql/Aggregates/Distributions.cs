using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Planning.Binding;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Runtime;
using Flint.Sql.Syntax;
using Flint.Sql.Translation;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

/// <summary>The aggregates that describe all of a group's values, not one total of them.</summary>
internal static class Distributions
{
    private const int DefaultAccuracy = 10_000;
    private const int SketchSlice = 250_000;

    public static readonly AggregateDefinition[] All =
    [
        new("collect_list array_agg", "value", "An array of the values.",
            call => Collect(call, Accumulator.List, call.Arguments[0])),
        new("collect_set", "value", "An array of the distinct values.",
            call => Collect(call, Accumulator.Set, Keys.ForGrouping(call.Ordered(0)))),
        new("median", "number", "The middle value, interpolated.",
            call => Interpolated(call, call.Argument(0, SqlType.Double), new([0.5], false))),
        new("percentile", "number, fractions[, frequency]",
            "The value below which a fraction lies, interpolated. Takes an array too.", Percentile)
        {
            ShownDefault = "1",
        },
        new("percentile_approx approx_percentile", "value, fractions[, accuracy]",
            "The value at the fraction's rank: exact up to 10,000 distinct values, or to a higher accuracy.", Approximate)
        {
            ShownDefault = $"{DefaultAccuracy}",
        },
        new("percentile_cont", "fraction", "With WITHIN GROUP (ORDER BY number): as percentile.", Continuous)
        {
            TakesWithinGroup = true,
        },
        new("percentile_disc", "fraction", "With WITHIN GROUP (ORDER BY number): the value at the fraction's rank.", Discrete)
        {
            TakesWithinGroup = true,
        },
        new("mode", "value", "The most frequent value.", call => call.Accumulate(Accumulator.Holistic("mode"), call.Ordered(0))),
    ];

    private static Call Collect(AggregateCall call, Accumulator accumulator, Expr value)
    {
        var type = new ArrayType(value.Type);
        return new Call(
            type, $"coalesce({{0}}, CAST([] AS {EngineTypes.NameOf(type)}))", call.Accumulate(accumulator, value, type));
    }

    private static Expr Percentile(AggregateCall call) =>
        call.Arguments.Count > 2 && call.Arguments[2] is not Literal { Value: 1L }
            ? throw new SqlException("UNSUPPORTED_FEATURE", call.At,
                "percentile takes no frequency but 1. Repeat the rows with explode(array_repeat(…)).")
            : Interpolated(call, call.Argument(0, SqlType.Double), Fractions.Of(call, 1));

    private static Expr Interpolated(AggregateCall call, Expr value, Fractions fractions) =>
        call.Accumulate(Accumulator.Holistic("quantile_cont", $", {fractions.ToSql()}"), value, fractions.TypeOf(SqlType.Double));

    private static Expr Continuous(AggregateCall call) =>
        InGivenOrder(call, value => Interpolated(call, value, Fractions.One(call)));

    private static Expr Discrete(AggregateCall call) => InGivenOrder(call, value => Ranked(call, value, Fractions.One(call)));

    private static Expr InGivenOrder(AggregateCall call, Func<Expr, Expr> ascending)
    {
        var value = call.Argument(1, SqlType.Double);
        return call.Syntax.WithinGroup!.Descending ? Negated(ascending(Negated(value))) : ascending(value);

        static Call Negated(Expr number) => new(SqlType.Double, "(0 - {0})", number);
    }

    private static Expr Ranked(AggregateCall call, Expr value, Fractions fractions) =>
        call.Accumulate(Accumulator.Holistic("quantile_disc", $", {fractions.ToSql()}"), value, fractions.TypeOf(value.Type));

    private static Expr Approximate(AggregateCall call)
    {
        var accuracy = call.Arguments.Count > 2
            ? PlanConstants.Count(call.Syntax.Arguments[2], $"The accuracy of {call.Name}", least: 1)
            : DefaultAccuracy;
        var fractions = Fractions.Of(call, 1);
        var value = call.Arguments[0];
        value = value.Type.IsTime || value.Type.IsInterval ? value : Coercion.Number(value, call.Name, call.At);
        if (call.Window is not null)
        {
            return Ranked(call, value, fractions);
        }

        var sketch = call.Accumulate(Sketch(Math.Max(accuracy, DefaultAccuracy)), ToDouble(value), SqlType.Binary);
        var picks = fractions.Values
            .Select(fraction => KernelCall.Of(SqlType.Double, QuantileSketch.AtRank, sketch, Literal.Of(fraction)))
            .Select(pick => FromDouble(pick, value.Type))
            .ToList();
        return fractions.IsArray
            ? Conditionals.UnlessNull(sketch, FunctionRegistry.Call("array", picks, call.At, call.Now))
            : picks[0];
    }

    /// <summary>A group's values are sketched a slice at a time, so that few of them are ever outside the engine.</summary>
    private static Accumulator Sketch(int buckets)
    {
        var slice = Run(QuantileSketch.Build, $"list_slice(numbers, skipped + 1, skipped + {SketchSlice})");
        var merged = Run(QuantileSketch.Merge, $"list_transform(range(0, len(numbers), {SketchSlice}), lambda skipped: {slice})");
        return new(
            $"list_transform([{Accumulator.List.Fold}], lambda numbers: {merged})[1]",
            Run(QuantileSketch.Merge, Accumulator.List.Fold));

        string Run(Action<KernelRow> kernel, string list) =>
            KernelCall.Of(SqlType.Binary, kernel, new ColumnRef("list", SqlType.Void, list), Literal.Of(buckets)).ToSql();
    }

    /// <summary>As in Spark, the sketch holds doubles: of a time, its microseconds.</summary>
    private static Expr ToDouble(Expr value) => value.Type.IsNumeric
        ? Cast.Implicit(value, SqlType.Double)
        : new Call(SqlType.Double, value.Type.IsTime ? "CAST(epoch_us({0}) AS DOUBLE)" : "CAST({0} AS DOUBLE)", value);

    private static Expr FromDouble(Expr number, SqlType type) => type.IsNumeric
        ? Cast.Implicit(number, type)
        : new Call(
            type, $"CAST({(type.IsTime ? "make_timestamp(CAST({0} AS BIGINT))" : "{0}")} AS {EngineTypes.NameOf(type)})", number);

    private sealed record Fractions(IReadOnlyList<double> Values, bool IsArray)
    {
        public static Fractions Of(AggregateCall call, int position) =>
            call.Syntax.Arguments[position] is CallSyntax { Name: "array", Arguments: [_, ..] } several
                ? new([.. several.Arguments.Select(element => Read(call, element))], true)
                : new([Read(call, call.Syntax.Arguments[position])], false);

        public static Fractions One(AggregateCall call) => new([Read(call, call.Syntax.Arguments[0])], false);

        public SqlType TypeOf(SqlType value) => IsArray ? new ArrayType(value) : value;

        public string ToSql() => IsArray ? $"[{SelectText.List(Values.Select(Literal.Of))}]" : Literal.Of(Values[0]).ToSql();

        private static double Read(AggregateCall call, ExpressionSyntax fraction) =>
            PlanConstants.Fraction(fraction, $"A fraction of {call.Name}");
    }
}

using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

internal static class Sums
{
    private const int SumHeadroom = 10;
    private const int AverageDigits = 4;
    private const ulong SignBit = 1UL << 63;
    private const string HalfOfDigits = "CAST('10000000000000000000' AS HUGEINT)";

    private static readonly DecimalType WideInteger = new(DecimalType.MaxPrecision, 0);

    /// <summary>The engine sums integers in 128 bits. Cutting each partial to 64 gives what cutting the total would.</summary>
    private static readonly Accumulator Wrapping = Accumulator.SelfMerging(
        $"coalesce(TRY_CAST({Accumulator.Sum.Fold} AS BIGINT), " +
        $"CAST(xor({Accumulator.Sum.Fold} & {ulong.MaxValue}, {SignBit}) - {SignBit} AS BIGINT))");

    public static readonly AggregateDefinition[] All =
    [
        new("sum", "number", "The total. Integers wrap; a decimal that overflows is NULL.", Sum),
        new("try_sum", "number", "The total, or NULL if it overflows.", TrySum),
        new("avg mean try_avg", "number", "The arithmetic mean.", Average),
        new("bit_and", "integer", "The bits that all values have.", Bits),
        new("bit_or", "integer", "The bits that any value has.", Bits),
        new("bit_xor", "integer", "The bits that an odd number of values have.", Bits),
    ];

    private static Expr Bits(AggregateCall call) =>
        call.Accumulate(
            Accumulator.SelfMerging(Accumulator.Native(call.Name)), Coercion.Integer(call.Arguments[0], call.Name, call.At));

    private static Expr Sum(AggregateCall call) => call.Arguments[0] switch
    {
        { Type.IsIntegral: true } integer => call.Accumulate(Wrapping, integer, SqlType.BigInt),
        { Type: DecimalType type } number =>
            Narrowed(DecimalSum(call, number, type), Bounded(type.Precision + SumHeadroom, type.Scale)),
        { Type: IntervalType } length => Narrowed(call.Accumulate(Wrapping, length, SqlType.BigInt), length.Type),
        _ => call.Accumulate(Accumulator.Sum, AsDouble(call)),
    };

    private static Expr TrySum(AggregateCall call) => call.Arguments[0] is { Type.IsIntegral: true } integer
        ? Narrowed(call.Accumulate(Accumulator.Sum, Cast.Implicit(integer, WideInteger)), SqlType.BigInt)
        : Sum(call);

    private static Expr Average(AggregateCall call)
    {
        var value = call.Arguments[0];
        if (value.Type is DecimalType type)
        {
            var result = Bounded(type.Precision + AverageDigits, type.Scale + AverageDigits);
            return DecimalArithmetic.Divide(
                DecimalSum(call, value, type), DecimalArithmetic.AsDecimal(call.Count(value)), result);
        }

        if (value.Type is IntervalType)
        {
            var full = value.Type is DayTimeIntervalType ? DayTimeIntervalType.Full : (SqlType)YearMonthIntervalType.Full;
            return new Call(full, $"CAST(round({{0}} / {{1}}) AS {EngineTypes.NameOf(full)})", Sum(call), call.Count(value));
        }

        value = AsDouble(call);
        return new Call(SqlType.Double, "({0} / {1})", call.Accumulate(Accumulator.Sum, value), call.Count(value));
    }

    /// <summary>Here, unlike in other functions, Spark takes a timestamp as its seconds.</summary>
    private static Expr AsDouble(AggregateCall call) =>
        call.Arguments[0].Type == SqlType.Timestamp
            ? Cast.Implicit(call.Arguments[0], SqlType.Double)
            : call.Argument(0, SqlType.Double);

    private static DecimalType Bounded(int precision, int scale) =>
        new(Math.Min(precision, DecimalType.MaxPrecision), Math.Min(scale, DecimalType.MaxPrecision));

    private static Call Narrowed(Expr total, SqlType type) => new(type, $"TRY_CAST({{0}} AS {EngineTypes.NameOf(type)})", total);

    /// <summary>The total in 38 digits, or NULL if it has more.</summary>
    private static Expr DecimalSum(AggregateCall call, Expr value, DecimalType type)
    {
        var total = new DecimalType(DecimalType.MaxPrecision, type.Scale);
        if (type.Precision + SumHeadroom <= DecimalType.MaxPrecision)
        {
            return call.Accumulate(Accumulator.Sum, value, total);
        }

        // The engine fails when a sum overflows, so the upper and the lower digits of wide decimals are summed apart.
        const string Digits = "CAST(replace(CAST({0} AS VARCHAR), '.', '') AS HUGEINT)";
        var halves = new Call(
            Keys.StructOf(WideInteger, WideInteger),
            $"CASE WHEN {{0}} IS NOT NULL THEN struct_pack(f0 := CAST({Digits} // {HalfOfDigits} AS DECIMAL(38,0)), " +
            $"f1 := CAST({Digits} % {HalfOfDigits} AS DECIMAL(38,0))) END",
            value);
        var summed = call.Accumulate(Accumulator.SelfMerging($"struct_pack(f0 := {Half("f0")}, f1 := {Half("f1")})"), halves);
        return new Call(
            total,
            $"TRY(CAST(CAST(({{0}}).f0 AS HUGEINT) * {HalfOfDigits} + CAST(({{0}}).f1 AS HUGEINT) AS DECIMAL(38,0)) * {{1}})",
            summed,
            new Literal(total, Int128.One));

        // Under DISTINCT the halves of different values may be equal, so they are summed from the distinct pairs.
        string Half(string field) => call.Syntax.Distinct
            ? $"list_sum(list_transform(list({{1}}{{0}}), lambda pair: pair.{field}))"
            : $"sum(({{0}}).{field}){{2}}";
    }
}

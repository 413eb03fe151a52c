using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Casts;

/// <summary>How each allowed cast is computed: by the engine where it agrees with Spark, otherwise by a kernel.</summary>
internal readonly struct Conversions(bool isTry)
{
    /// <summary>
    /// Up to this many digits, a decimal's digits are exact as a double, so the engine's division rounds correctly.
    /// </summary>
    private const int ExactDigitsOfDouble = 15;

    public Expr Convert(Expr value, SqlType to)
    {
        var from = value.Type;
        return (from, to) switch
        {
            _ when from == to => value,
            _ when from == SqlType.Void => Native(value, to),
            _ when to == SqlType.String => ToText(value),
            _ when from.IsNested => Nested(value, to),
            _ when from == SqlType.String => FromText(value, to),
            (IntervalType interval, _) => FromInterval(value, interval, to),
            (_, IntervalType interval) => KernelCall.Of(
                to,
                CastKernels.DecimalToInterval,
                DecimalArithmetic.AsDecimal(value),
                Literal.Of(IntervalType.SizeOf(interval.Last))),
            _ when from == SqlType.Date => to == SqlType.Timestamp ? Midnight(value) : Literal.NullOf(to),
            _ when from == SqlType.Timestamp => FromTimestamp(value, to),
            _ when from == SqlType.Boolean && to == SqlType.Timestamp => KernelCall.Of(to, CastKernels.Same, value),
            _ when from == SqlType.Boolean => Convert(Native(value, SqlType.Int), to),
            _ when to == SqlType.Boolean => new Call(to, "({0} <> 0)", value),
            _ when to == SqlType.Binary =>
                KernelCall.Of(to, CastKernels.IntegerToBytes, value, Literal.Of(Integers.BitsOf(from) / 8)),
            _ when from.IsIntegral => FromInteger(value, to),
            (DecimalType number, _) => FromDecimal(value, number, to),
            _ => FromFloating(value, to),
        };
    }

    private static Call Native(Expr value, SqlType to) => new(to, $"CAST({{0}} AS {EngineTypes.NameOf(to)})", value);

    private static Call NativeIfFits(Expr value, SqlType to) => new(to, $"TRY_CAST({{0}} AS {EngineTypes.NameOf(to)})", value);

    private static Expr Midnight(Expr date) => date is Literal
        ? KernelCall.Of(SqlType.Timestamp, ArithmeticKernels.MultiplyExactly, date, Literal.Of(TimeSpan.MicrosecondsPerDay))
        : Native(date, SqlType.Timestamp);

    private static Expr ToText(Expr value) => value is not Literal && (value.Type.IsIntegral || value.Type == SqlType.Boolean)
        ? Native(value, SqlType.String)
        : KernelCall.Of(SqlType.String, CastKernels.ToText, value, Literal.Of(TypeArgument.Write(value.Type)));

    private Expr FromText(Expr text, SqlType to) => to switch
    {
        DecimalType number => KernelCall.OfDecimal(number, CastKernels.TextToDecimal, text),
        IntervalType => KernelCall.Of(to, CastKernels.TextToInterval, text, Literal.Of(TypeArgument.Write(to))),
        _ when to.IsIntegral => KernelCall.Of(to, isTry ? CastKernels.TextToWhole : CastKernels.TextToInteger, text),
        _ when to == SqlType.Double => KernelCall.Of(to, CastKernels.TextToDouble, text),
        _ when to == SqlType.Float => KernelCall.Of(to, CastKernels.TextToFloat, text),
        _ when to == SqlType.Boolean => KernelCall.Of(to, CastKernels.TextToBoolean, text),
        _ when to == SqlType.Date => KernelCall.Of(to, CastKernels.TextToDate, text),
        _ when to == SqlType.Timestamp => KernelCall.Of(to, CastKernels.TextToTimestamp, text),
        _ => new Call(to, "encode({0})", text),
    };

    private Expr FromInteger(Expr value, SqlType to) => (value, to) switch
    {
        _ when to == SqlType.Timestamp => KernelCall.Of(to, CastKernels.IntegerToTimestamp, value),
        (Literal { Value: long constant }, DecimalType) =>
            Convert(new Literal(Coercion.DecimalFor(value.Type), (Int128)constant), to),
        (_, DecimalType) => NativeIfFits(value, to),
        (Literal { Value: long constant }, _) when to.IsFloating =>
            new Literal(to, to == SqlType.Float ? (float)constant : (double)constant),
        (Literal, _) => KernelCall.Of(to, isTry ? CastKernels.SameIfFits : CastKernels.Same, value),
        _ when to.IsFloating || Integers.BitsOf(to) >= Integers.BitsOf(value.Type) => Native(value, to),
        _ => isTry ? NativeIfFits(value, to) : new Call(to, Arithmetic.Wrapped("CAST({0} AS BIGINT)", to), value),
    };

    private Expr FromDecimal(Expr value, DecimalType from, SqlType to) => to switch
    {
        DecimalType wider when value is not Literal && wider.Scale >= from.Scale => NativeIfFits(value, to),
        DecimalType number => KernelCall.OfDecimal(number, CastKernels.DecimalToDecimal, value),
        _ when to == SqlType.Double && value is not Literal && from.Precision <= ExactDigitsOfDouble => Native(value, to),
        _ when to.IsFloating => KernelCall.Of(to, CastKernels.DecimalToDouble, value),
        _ when to == SqlType.Timestamp => KernelCall.Of(to, CastKernels.DecimalToTimestamp, value),
        _ => KernelCall.Of(to, isTry ? CastKernels.DecimalToIntegerIfFits : CastKernels.DecimalToInteger, value),
    };

    private Expr FromFloating(Expr value, SqlType to) => to switch
    {
        DecimalType number => KernelCall.OfDecimal(number, CastKernels.DoubleToDecimal, value),
        _ when to == SqlType.Double && value is not Literal => Native(value, to),
        _ when to.IsFloating => KernelCall.Of(to, CastKernels.SameDouble, value),
        _ when to == SqlType.Timestamp => KernelCall.Of(to, CastKernels.DoubleToTimestamp, value),
        _ => KernelCall.Of(to, isTry ? CastKernels.DoubleToIntegerIfFits : CastKernels.DoubleToInteger, value),
    };

    private Expr FromTimestamp(Expr value, SqlType to) => to switch
    {
        _ when to == SqlType.Date => value is Literal
            ? KernelCall.Of(to, ArithmeticKernels.FloorQuotient, value, Literal.Of(TimeSpan.MicrosecondsPerDay))
            : Native(value, to),
        _ when to == SqlType.Boolean => new Call(to, "(epoch_us({0}) <> 0)", value),
        _ when to.IsIntegral =>
            Convert(
                KernelCall.Of(SqlType.BigInt, ArithmeticKernels.FloorQuotient, value, Literal.Of(TimeSpan.MicrosecondsPerSecond)),
                to),
        _ => Convert(new Call(SqlType.Double, "(CAST(epoch_us({0}) AS DOUBLE) / 1000000)", value), to),
    };

    /// <summary>An interval counts its last field.</summary>
    private Expr FromInterval(Expr value, IntervalType from, SqlType to)
    {
        var unit = Literal.Of(IntervalType.SizeOf((to as IntervalType ?? from).Last));
        var count = KernelCall.Of(SqlType.BigInt, ArithmeticKernels.Quotient, value, unit);
        return to switch
        {
            IntervalType { Last: IntervalField.Second } => KernelCall.Of(to, CastKernels.Same, value),
            IntervalType => KernelCall.Of(to, ArithmeticKernels.Multiply, count, unit),
            DecimalType number when from.Last == IntervalField.Second =>
                DecimalArithmetic.Divide(KernelCall.Of(SqlType.BigInt, CastKernels.Same, value), unit, number),
            _ => Convert(count, to),
        };
    }

    private Expr Nested(Expr value, SqlType to)
    {
        var tries = isTry;
        switch (value.Type, to)
        {
            case var _ when HaveOneForm(value.Type, to):
                return new Call(to, "{0}", value);
            case (ArrayType, ArrayType array):
                return Access.Transform(value, element => Cast.Of(element, array.Element, tries));
            case (MapType from, MapType map):
                var entries = Cast.Of(Maps.Entries(value, from), new ArrayType(Maps.EntryType(map)), tries);
                return Maps.FromEntries(entries, checkKeys: from.Key != map.Key);
            default:
                var row = (StructType)to;
                return Call.Sharing(value, shared => Conditionals.UnlessNull(shared, Structs.Pack(
                    row,
                    [.. row.Fields.Select((field, i) => Cast.Of(new FieldAccess(shared, i, field.Name), field.Type, tries))])));
        }
    }

    /// <summary>Whether two types differ only in the names of fields, which the engine does not hold.</summary>
    private static bool HaveOneForm(SqlType from, SqlType to) => (from, to) switch
    {
        (ArrayType a, ArrayType b) => HaveOneForm(a.Element, b.Element),
        (MapType a, MapType b) => HaveOneForm(a.Key, b.Key) && HaveOneForm(a.Value, b.Value),
        (StructType a, StructType b) => a.Fields.Zip(b.Fields).All(pair => HaveOneForm(pair.First.Type, pair.Second.Type)),
        _ => from == to,
    };
}

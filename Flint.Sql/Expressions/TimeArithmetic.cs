using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Arithmetic on dates, timestamps and intervals.</summary>
internal static class TimeArithmetic
{
    /// <summary>Null if neither operand is a time or an interval.</summary>
    public static Expr? Apply(string symbol, Expr left, Expr right, TextPosition at)
    {
        if (!(left.Type.IsTime || left.Type.IsInterval || right.Type.IsTime || right.Type.IsInterval))
        {
            return null;
        }

        var result = symbol switch
        {
            "+" => Shift(symbol, left, right) ?? Shift(symbol, right, left),
            "-" => Shift(symbol, left, right) ?? Difference(left, right),
            "*" =>
                Scale(left, right, ArithmeticKernels.MultiplyInterval) ?? Scale(right, left, ArithmeticKernels.MultiplyInterval),
            "/" => Scale(left, right, ArithmeticKernels.DivideInterval),
            "div" when left.Type.IsInterval && left.Type.GetType() == right.Type.GetType() =>
                KernelCall.Of(SqlType.BigInt, ArithmeticKernels.Quotient, left, right),
            _ => null,
        };
        return result?.Labelled(() => Display(symbol, left, right, result.Type)) ?? throw Coercion.Mismatch(
            at, $"{symbol} does not apply: {Coercion.Show(left)} and {Coercion.Show(right)}. To move a time, add an INTERVAL.");
    }

    /// <summary>Whether a type is one that Spark takes as a count of days.</summary>
    public static bool CountsDays(SqlType type) => (type.IsIntegral && type != SqlType.BigInt) || type == SqlType.Void;

    public static Expr AddDays(string symbol, Expr date, Expr days) =>
        KernelCall.Of(SqlType.Date, symbol == "+" ? ArithmeticKernels.Add : ArithmeticKernels.Subtract, date, days);

    private static string Display(string symbol, Expr left, Expr right, SqlType result)
    {
        var (time, amount) = left.Type.IsInterval || left.Type.IsIntegral ? (right, left) : (left, right);
        return !result.IsTime && result != SqlType.String ? $"({left} {symbol} {right})"
            : amount.Type.IsInterval ? $"{time} {symbol} {amount}"
            : $"{(symbol == "+" ? "date_add" : "date_sub")}({time}, {amount})";
    }

    private static Expr? Shift(string symbol, Expr time, Expr amount)
    {
        if (time.Type == SqlType.Date && CountsDays(amount.Type))
        {
            return AddDays(symbol, time, amount);
        }

        if (amount.Type == SqlType.Void && (time.Type.IsInterval || (time.Type.IsTime && symbol == "+")))
        {
            return Literal.NullOf(time.Type);
        }

        if (amount.Type is not IntervalType interval)
        {
            return null;
        }

        Action<KernelRow> add = symbol == "+" ? ArithmeticKernels.AddExactly : ArithmeticKernels.SubtractExactly;
        if (!time.Type.IsTime && time.Type != SqlType.String)
        {
            return Coercion.Widest([time.Type, interval], promoteText: false) is { } common
                ? KernelCall.Of(common, add, time, amount)
                : null;
        }

        var start = Cast.Implicit(time, SqlType.Timestamp);
        var moved = interval is YearMonthIntervalType
            ? new Call(SqlType.Timestamp, $"({{0}} {symbol} to_months({{1}}))", start, amount)
            : KernelCall.Of(SqlType.Timestamp, add, start, amount);
        return time.Type == SqlType.String || interval.Last <= IntervalField.Day ? Cast.Implicit(moved, time.Type) : moved;
    }

    private static Expr? Difference(Expr left, Expr right)
    {
        Expr[] operands = [left, right];
        if (!operands.All(operand => operand.Type.IsTime || operand.Type == SqlType.String || operand.Type == SqlType.Void))
        {
            return null;
        }

        var ofDates = operands.All(operand => operand.Type != SqlType.Timestamp);
        return KernelCall.Of(
            ofDates ? new DayTimeIntervalType(IntervalField.Day, IntervalField.Day) : DayTimeIntervalType.Full,
            ArithmeticKernels.SubtractExactly,
            [
                .. operands.Select(
                    operand => Cast.Implicit(ofDates ? Cast.Implicit(operand, SqlType.Date) : operand, SqlType.Timestamp)),
            ]);
    }

    private static Expr? Scale(Expr interval, Expr factor, Action<KernelRow> kernel) =>
        interval.Type.IsInterval && (factor.Type.IsNumeric || factor.Type == SqlType.String || factor.Type == SqlType.Void)
            ? KernelCall.Of(
                interval.Type is DayTimeIntervalType ? DayTimeIntervalType.Full : YearMonthIntervalType.Full,
                kernel,
                interval,
                Cast.Implicit(factor, SqlType.Double))
            : null;
}

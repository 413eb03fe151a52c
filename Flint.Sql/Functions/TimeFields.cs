using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Functions;

/// <summary>The fields of dates, timestamps and intervals.</summary>
internal static class TimeFields
{
    private static readonly DecimalType Seconds = new(8, 6);

    /// <summary>A field by the name of its function.</summary>
    public static Expr Named(FunctionCall call, string name, int source)
    {
        var sql = name switch
        {
            "dayofweek" => "dayofweek({0}) + 1",
            "weekday" => "isodow({0}) - 1",
            _ => $"{name}({{0}})",
        };
        var type = name is "hour" or "minute" or "second" ? SqlType.Timestamp : SqlType.Date;
        return new Call(SqlType.Int, $"CAST({sql} AS INTEGER)", call.As(source, type));
    }

    public static Expr Extract(FunctionCall call)
    {
        if (call.Constant(0, SqlType.String) is not string written)
        {
            return Literal.NullOf(SqlType.Double);
        }

        var name = written.ToUpperInvariant() switch
        {
            "YEAR" or "Y" or "YEARS" or "YR" or "YRS" => "year",
            "YEAROFWEEK" => "isoyear",
            "QUARTER" or "QTR" => "quarter",
            "MONTH" or "MON" or "MONS" or "MONTHS" => "month",
            "WEEK" or "W" or "WEEKS" => "weekofyear",
            "DAY" or "D" or "DAYS" => "day",
            "DAYOFWEEK" or "DOW" => "dayofweek",
            "DAYOFWEEK_ISO" or "DOW_ISO" => "isodow",
            "DOY" => "dayofyear",
            "HOUR" or "H" or "HOURS" or "HR" or "HRS" => "hour",
            "MINUTE" or "M" or "MIN" or "MINS" or "MINUTES" => "minute",
            "SECOND" or "S" or "SEC" or "SECONDS" or "SECS" => "second",
            _ => throw call.Invalid(
                $"there is no field '{written}'. Use YEAR, QUARTER, MONTH, WEEK, DAY, DOW, DOY, HOUR, MINUTE or SECOND."),
        };
        return call[1].Type is IntervalType interval ? OfInterval(call, name, interval)
            : name == "second" ? KernelCall.Of(Seconds, TimeKernels.SecondOfMinute, call.As(1, SqlType.Timestamp))
            : Named(call, name, 1);
    }

    private static Expr OfInterval(FunctionCall call, string name, IntervalType interval)
    {
        if (!Enum.TryParse<IntervalField>(name, ignoreCase: true, out var field)
            || field < interval.First
            || field > interval.Last)
        {
            throw call.Invalid($"an {interval} has no field {call[0]}.");
        }

        var size = Literal.Of(IntervalType.SizeOf(field));
        if (field is IntervalField.Year or IntervalField.Day)
        {
            return KernelCall.Of(SqlType.Int, ArithmeticKernels.Quotient, call[1], size);
        }

        var rest = KernelCall.Of(
            SqlType.BigInt, ArithmeticKernels.Remainder, call[1], Literal.Of(IntervalType.SizeOf(field - 1)));
        return field == IntervalField.Second
            ? DecimalArithmetic.Divide(rest, size, Seconds)
            : KernelCall.Of(SqlType.TinyInt, ArithmeticKernels.Quotient, rest, size);
    }
}

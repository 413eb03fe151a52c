using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Parsing;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary>TUMBLE, HOP and Spark's window(). A query has one time window, however often it repeats the call.</summary>
internal static class TimeWindowBinder
{
    private const string ColumnName = "window";

    public static bool IsCall(CallSyntax call) => call.Name is "tumble" or "hop" or "window" or "session_window";

    /// <summary>Adds the window that the expressions mention, if any, and gives the binder that knows it.</summary>
    public static ExpressionBinder Apply(IEnumerable<CallSyntax> calls, ExpressionBinder binder, StepBuilder steps)
    {
        var mentions = calls.Where(IsCall)
            .Select(call => (call.At, Meaning: (Time: Time(call, binder), Window: Window(call))))
            .ToList();
        if (mentions.Count == 0)
        {
            return binder;
        }

        if (mentions.FindIndex(other => !other.Meaning.Equals(mentions[0].Meaning)) is var different and >= 0)
        {
            throw new SqlException("MULTIPLE_TIME_WINDOWS", mentions[different].At,
                "A query can have only one time window. Repeat the same call, or compute one of them in a subquery.");
        }

        var (time, window) = mentions[0].Meaning;
        var timeColumn = steps.Define(time);
        var start = binder.Context.NewColumn(SqlType.Timestamp);
        steps.Add(input => new TimeWindowStep(input, window, timeColumn, start));

        var value = new TimeWindowValue(window, start);
        var others = binder.Input with { Fields = [.. binder.Input.Fields.Where(field => !field.IsNamed(ColumnName))] };
        var column = new Field(ColumnName, value) { Visibility = Visibility.Hidden };
        return binder with { TimeWindow = value, Input = others.With([column]) };
    }

    private static Expr Time(CallSyntax call, ExpressionBinder binder)
    {
        if (call.Name == "session_window")
        {
            throw new SqlException("UNSUPPORTED_FEATURE", call.At,
                "session_window is not supported. Use TUMBLE, or number the sessions with lag and sum over a window.");
        }

        Arity.Check(call, call.Name == "hop" ? 3 : 2, call.Name switch { "tumble" => 2, "hop" => 3, _ => 4 });
        var time = binder.BindRowWise(call.Arguments[0], call.Name);
        if (time.Type.IsNumeric)
        {
            throw Coercion.Mismatch(call.Arguments[0].At, $"{call.Name} needs timestamp, but {Coercion.Show(time)}. " +
                "If it counts from 1970, wrap it in timestamp_seconds, timestamp_millis or timestamp_micros.");
        }

        return time is TimeWindowValue { Type: StructType }
            ? RowFunctions.WindowTime(time, call.At)
            : Coercion.Argument(time, SqlType.Timestamp, call.Name, call.Arguments[0].At);
    }

    private static TimeWindow Window(CallSyntax call)
    {
        var lengths = call.Arguments.Skip(1).Select(Microseconds).ToList();
        var window = new TimeWindow(lengths[0], lengths.Count > 1 ? lengths[1] : lengths[0], lengths.ElementAtOrDefault(2));
        var fault = window.Size <= 0 || window.Slide <= 0 ? "The size and the slide of a window must be greater than zero."
            : window.Slide > window.Size ? "The slide of a window cannot exceed its size. The size comes first."
            : Math.Abs(window.Offset) >= window.Slide ? "The offset of a window must be shorter than its slide."
            : window.Size / window.Slide > SqlLimits.WindowsPerRow
                ? $"Each row would fall into more than {SqlLimits.WindowsPerRow:N0} windows. Use a longer slide."
            : null;
        return fault is null ? window : throw new SqlException("INVALID_TIME_WINDOW", call.At, fault);
    }

    private static long Microseconds(ExpressionSyntax length) => length switch
    {
        LiteralSyntax { Kind: LiteralKind.String } text when Durations.TryParse(text.Text, out var duration) =>
            duration.Ticks / TimeSpan.TicksPerMicrosecond,
        IntervalSyntax { CountsMonths: false } interval => interval.Amount,
        _ => throw new SqlException("INVALID_TIME_WINDOW", length.At,
            "Expected a length of time such as '5 minutes'. Months and years have no fixed length: group by date_trunc for " +
            "those."),
    };
}

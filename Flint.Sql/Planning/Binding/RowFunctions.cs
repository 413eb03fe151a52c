using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary>The functions that describe a row's place in the query, rather than compute from their arguments.</summary>
internal static class RowFunctions
{
    public static IEnumerable<FunctionDoc> Docs =>
    [
        new("tumble", "tumble(time, size)", "The time window that holds the row: a struct of start and end, named window."),
        new("hop", "hop(time, size, slide)", "Each of the sliding time windows that hold the row."),
        new("window", "window(time, size[, slide[, offset]])", "Spark's name for tumble and hop."),
        new("window_time", "window_time(window)", "The last microsecond of a time window."),
        new("grouping", "grouping(key)", "1 if the row's grouping set leaves the key out, otherwise 0."),
        new("grouping_id", "grouping_id([key, ...])", "The grouping of all keys as bits, the first key highest."),
        new("input_file_name", "input_file_name()", "The file that the row comes from."),
    ];

    public static Expr? TryBind(CallSyntax call, ExpressionBinder binder) => call.Name switch
    {
        "input_file_name" => FileName(Arity.Check(call, 0, 0), binder.Input),
        "grouping" => new GroupingFlags(SqlType.TinyInt, binder.BindOperands(Arity.Check(call, 1, 1).Arguments), call.At),
        "grouping_id" => new GroupingFlags(SqlType.BigInt, binder.BindOperands(call.Arguments), call.At),
        "window_time" => WindowTime(binder.Bind(Arity.Check(call, 1, 1).Arguments[0]), call.At),
        _ when TimeWindowBinder.IsCall(call) => binder.TimeWindow ?? throw new SqlException("MISPLACED_TIME_WINDOW", call.At,
            $"{call.Name} can only stand in the select list or in GROUP BY. Compute it in a subquery."),
        _ when Generators.Contains(call.Name) => throw new SqlException("UNSUPPORTED_GENERATOR", call.At,
            $"{call.Name} gives several rows, so it must stand alone in the select list, or in a LATERAL VIEW."),
        _ => null,
    };

    public static Expr WindowTime(Expr window, TextPosition at) => window is TimeWindowValue { Type: StructType } whole
        ? new Call(SqlType.Timestamp, "({0} - to_microseconds(1))", whole.End()).Labelled(() => "window_time(window)")
        : throw new SqlException("DATATYPE_MISMATCH", at, $"{window.Display} is not the result of TUMBLE, HOP or window().");

    private static Expr FileName(CallSyntax call, Scope input) => input.FileNames switch
    {
        [] => Literal.Of("").Labelled(() => "input_file_name()"),
        [var file] => file.Spelled("input_file_name()"),
        _ => throw new SqlException("MULTI_SOURCES_UNSUPPORTED_FOR_EXPRESSION", call.At,
            "input_file_name() could mean either side of the join. Call it in a subquery on one table."),
    };
}

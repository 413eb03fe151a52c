using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Planning.Binding;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

/// <summary>The functions that exist only with OVER. Every aggregate takes OVER too.</summary>
internal static class WindowFunctions
{
    public static IEnumerable<FunctionDoc> Docs { get; } =
    [
        new("row_number", "row_number()", "The row's position, from 1."),
        new("rank", "rank()", "The position of the row's first tie."),
        new("dense_rank", "dense_rank()", "The rank, without gaps after ties."),
        new("percent_rank", "percent_rank()", "The rank, scaled from 0 to 1."),
        new("cume_dist", "cume_dist()", "The share of rows up to the row's last tie."),
        new("ntile", "ntile(n)", "Which of n equal parts holds the row."),
        new("lag", "lag(value[, offset[, default]])", "The value in an earlier row."),
        new("lead", "lead(value[, offset[, default]])", "The value in a later row."),
        new("nth_value", "nth_value(value, n)", "The value in the frame's nth row."),
    ];

    public static bool Contains(string name) => Docs.Any(doc => doc.Name == name);

    public static Expr Bind(CallSyntax call, ExpressionBinder binder)
    {
        var picksValue = call.Name is "lag" or "lead" or "nth_value";
        var window = call.Over is null ? null : BoundWindow.Bind(call.Over, binder with { LambdaVariables = Scope.Empty });
        var fault = window is null || window.OrderBy.Count == 0 ? "needs an order for the rows: OVER (ORDER BY …)"
            : call is not { Distinct: false, Filter: null, WithinGroup: null } ? "takes no DISTINCT, FILTER or WITHIN GROUP"
            : call.IgnoreNulls && !picksValue ? "takes no IGNORE NULLS"
            : call.Name != "nth_value" && window.WrittenFrame is not null && window.WrittenFrame != ImpliedFrame(call)
                ? "takes no ROWS or RANGE"
            : null;
        return fault is not null ? throw new SqlException("INVALID_WINDOW_FUNCTION", call.At, $"{call.Name} {fault}.")
            : call.Name == "nth_value" ? NthValue(call, window!, binder)
            : picksValue ? Neighbour(call, window! with { Frame = null }, binder)
            : Ranking(call, window! with { Frame = null });
    }

    private static string ImpliedFrame(CallSyntax call) =>
        call.Name == "cume_dist" ? BoundWindow.UpToLastTie : BoundWindow.UpToRow;

    private static string NullTreatment(CallSyntax call) => call.IgnoreNulls ? " IGNORE NULLS" : "";

    private static Expr Argument(CallSyntax call, int position, ExpressionBinder binder) =>
        Placement.WithoutWindows(
            (binder with { LambdaVariables = Scope.Empty }).Bind(call.Arguments[position]), call.Name, call.At);

    private static Expr Ranking(CallSyntax call, BoundWindow window)
    {
        var isTile = call.Name == "ntile";
        Arity.Check(call, isTile ? 1 : 0, isTile ? 1 : 0);
        var argument = isTile ? $"{PlanConstants.Count(call.Arguments[0], "The argument of ntile", least: 1)}" : "";
        var type = call.Name is "percent_rank" or "cume_dist" ? SqlType.Double : SqlType.Int;
        var template = $"CAST({call.Name}({argument}){{2}} AS {EngineTypes.NameOf(type)})";
        var shown = call.Name.EndsWith("rank", StringComparison.Ordinal) ? call.Name.ToUpperInvariant() : call.Name;
        return new WindowCall(type, template, [], window, sharesRank: !isTile && call.Name != "row_number")
            .Labelled(() => $"{shown}({argument}){window.Display(ImpliedFrame(call))}");
    }

    private static Expr Neighbour(CallSyntax call, BoundWindow window, ExpressionBinder binder)
    {
        var count = Arity.Check(call, 1, 3).Arguments.Count;
        var value = Argument(call, 0, binder);
        var offset = count > 1
            ? PlanConstants.Whole(call.Arguments[1], $"The offset of {call.Name}", -int.MaxValue, int.MaxValue)
            : 1;
        var otherwise = Coercion.Argument(count > 2 ? Argument(call, 2, binder) : Literal.Null, value.Type, call.Name, call.At);
        var ahead = call.Name == "lag" ? -offset : offset;
        var template = $"{(ahead < 0 ? "lag" : "lead")}({{0}}, {Math.Abs(ahead)}, {{3}}{NullTreatment(call)}){{2}}";
        return new WindowCall(value.Type, template, [value, otherwise], window).Labelled(() =>
            $"{call.Name}({value}, {offset}, " +
            $"{otherwise}){window.Display($"ROWS BETWEEN {ahead} FOLLOWING AND {ahead} FOLLOWING")}");
    }

    private static Expr NthValue(CallSyntax call, BoundWindow window, ExpressionBinder binder)
    {
        var position = PlanConstants.Count(Arity.Check(call, 2, 2).Arguments[1], "The position of nth_value", least: 1);
        var value = Argument(call, 0, binder);
        return new WindowCall(value.Type, $"nth_value({{0}}, {position}{NullTreatment(call)}){{2}}", [value], window)
            .Labelled(() => $"nth_value({value}, {position}){NullTreatment(call).ToLowerInvariant()}{window.Display()}");
    }
}

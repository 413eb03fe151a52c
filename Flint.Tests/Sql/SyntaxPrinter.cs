using System.Diagnostics;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;

namespace Flint.Tests.Sql;

/// <summary>Prints a query with every operation in parentheses, so that the text shows how the parser grouped it.</summary>
internal static class SyntaxPrinter
{
    public static string Print(QuerySyntax query) => query switch
    {
        WithSyntax with =>
            $"WITH {List(with.Definitions, named => $"{Print(named.Alias)} AS ({Print(named.Query)})")} ({Print(with.Body)})",
        ValuesSyntax values =>
            $"VALUES {List(values.Rows, row => $"struct({List(row, Print)})")}{Optional(" AS ", values.Alias, Print)}",
        SetOperationSyntax set =>
            string.Join($" {set.Operator}{When(set.All, " ALL")} ", set.Inputs.Select(input => $"({Print(input)})")),
        OrderedSyntax ordered => $"({Print(ordered.Query)}){Clause(" ORDER BY ", ordered.OrderBy, Print)}"
            + Optional(" LIMIT ", ordered.Limit, Print) + Optional(" OFFSET ", ordered.Offset, Print),
        SelectSyntax select => $"SELECT {When(select.Distinct, "DISTINCT ")}{List(select.Items, Print)}"
            + Optional(" FROM ", select.From, Print) + Optional(" WHERE ", select.Where, Print)
            + Optional(" GROUP BY ", select.GroupBy, Print) + Optional(" HAVING ", select.Having, Print)
            + Clause(" WINDOW ", select.Windows, named => $"{Name(named.Name)} AS {Print(named.Window)}"),
        _ => throw new UnreachableException(),
    };

    public static string Print(ExpressionSyntax expression) => expression switch
    {
        LiteralSyntax { Kind: LiteralKind.String } text => SqlText.Literal(text.Text),
        LiteralSyntax { Kind: LiteralKind.Binary } bytes => $"X{SqlText.Literal(bytes.Text)}",
        LiteralSyntax { Kind: LiteralKind.Date or LiteralKind.Timestamp } time => $"{time.Kind} {SqlText.Literal(time.Text)}",
        LiteralSyntax other => other.Text,
        IntervalSyntax interval => Print(interval),
        NameSyntax name => SqlText.Name(name.Parts),
        StarSyntax star => string.Concat(star.Qualifier.Select(part => $"{Name(part)}.")) + "*",
        FieldSyntax field => $"({Print(field.Target)}).{Name(field.Name)}",
        SubscriptSyntax element => $"({Print(element.Target)})[{Print(element.Index)}]",
        UnarySyntax unary => $"({unary.Operator} ({Print(unary.Operand)}))",
        BinarySyntax binary => $"({Print(binary.Left)} {binary.Operator} {Print(binary.Right)})",
        LogicalSyntax chain => $"({string.Join(chain.IsAnd ? " AND " : " OR ", chain.Operands.Select(Print))})",
        IsNullSyntax test => $"({Print(test.Operand)} IS {When(test.Negated, "NOT ")}NULL)",
        BetweenSyntax range => $"({Print(range.Operand)} BETWEEN {Print(range.Low)} AND {Print(range.High)})",
        LikeSyntax like =>
            $"({Print(like.Operand)} {When(like.IgnoreCase, "I")}LIKE {Print(like.Pattern)} ESCAPE " +
            $"{SqlText.Literal($"{like.Escape}")})",
        InListSyntax list => $"({Print(list.Operand)} IN ({List(list.Values, Print)}))",
        InQuerySyntax test => $"({Print(test.Operand)} IN ({Print(test.Query)}))",
        ExistsSyntax exists => $"EXISTS ({Print(exists.Query)})",
        ScalarQuerySyntax scalar => $"({Print(scalar.Query)})",
        CastSyntax cast => $"{When(cast.Try, "TRY_")}CAST({Print(cast.Operand)} AS {SqlText.Type(cast.Type)})",
        CaseSyntax choice => $"CASE{Optional(" ", choice.Operand, Print)}"
            + string.Concat(choice.Branches.Select(branch => $" WHEN {Print(branch.Condition)} THEN {Print(branch.Result)}"))
            + $"{Optional(" ELSE ", choice.Else, Print)} END",
        LambdaSyntax lambda => $"(({List(lambda.Parameters, Name)}) -> {Print(lambda.Body)})",
        StructSyntax row => $"struct({List(row.Fields, Print)})",
        CallSyntax call => $"{Name(call.Name)}({When(call.Distinct, "DISTINCT ")}{List(call.Arguments, Print)})"
            + Optional(" WITHIN GROUP ", call.WithinGroup, key => $"(ORDER BY {Print(key)})")
            + Optional(" FILTER ", call.Filter, filter => $"(WHERE {Print(filter)})")
            + When(call.IgnoreNulls, " IGNORE NULLS") + Optional(" OVER ", call.Over, Print),
        _ => throw new UnreachableException(),
    };

    private static string Print(RelationSyntax relation) => relation switch
    {
        TableSyntax table => SqlText.Name(table.Name.Parts),
        DerivedTableSyntax derived => $"({Print(derived.Query)})",
        TableFunctionSyntax function => Print(function.Call),
        AliasedRelationSyntax aliased => $"({Print(aliased.Relation)} AS {Print(aliased.Alias)})",
        JoinSyntax join =>
            $"({Print(join.Left)} {When(join.Natural, "NATURAL ")}{join.Kind} JOIN {When(join.Lateral, "LATERAL ")}"
            + $"{Print(join.Right)}{Optional(" ON ", join.On, Print)}{When(join.Using.Count > 0, " USING")}{Names(join.Using)})",
        LateralViewSyntax view => $"({Print(view.Input)} LATERAL VIEW {When(view.Outer, "OUTER ")}{Print(view.Generator)}"
            + $"{Optional(" ", view.Name, Name)}{Clause(" AS ", view.Columns, Name)})",
        PivotSyntax pivot =>
            $"({Print(pivot.Input)} PIVOT ({List(pivot.Aggregates, Print)} FOR {Print(pivot.Column)} IN " +
            $"({List(pivot.Values, Print)})))",
        UnpivotSyntax unpivot => $"({Print(unpivot.Input)} UNPIVOT {When(unpivot.IncludeNulls, "INCLUDE NULLS ")}"
            + $"({Name(unpivot.ValueColumn)} FOR {Name(unpivot.NameColumn)} IN ({List(unpivot.Columns, Print)})))",
        _ => throw new UnreachableException(),
    };

    private static string Print(IntervalSyntax interval)
    {
        var amount = interval.Smallest switch
        {
            IntervalUnit.Year => $"{interval.Amount / 12} YEAR",
            IntervalUnit.Month => $"{interval.Amount} MONTH",
            IntervalUnit.Day => $"{interval.Amount / TimeSpan.MicrosecondsPerDay} DAY",
            IntervalUnit.Hour => $"{interval.Amount / TimeSpan.MicrosecondsPerHour} HOUR",
            IntervalUnit.Minute => $"{interval.Amount / TimeSpan.MicrosecondsPerMinute} MINUTE",
            _ => $"{interval.Amount} MICROSECOND",
        };
        return $"(INTERVAL 0 {interval.Largest} {amount})";
    }

    private static string Print(GroupingSyntax grouping) => grouping switch
    {
        { Sets: { } sets } =>
            $"GROUPING SETS ({List(sets, set => $"({List(set, position => Print(grouping.Keys[position]))})")})",
        { Keys: [] } => "ALL",
        _ => List(grouping.Keys, Print),
    };

    private static string Print(WindowSyntax window) => window.Reference is { } name ? Name(name)
        : $"({Clause("PARTITION BY ", window.PartitionBy, Print)}{Clause(" ORDER BY ", window.OrderBy, Print)}"
            + Optional(
                " ",
                window.Frame,
                frame => $"{(frame.CountsRows ? "ROWS" : "RANGE")} BETWEEN {Print(frame.Start)} AND {Print(frame.End)}")
            + ")";

    private static string Print(FrameBoundSyntax bound) => bound.Kind switch
    {
        FrameBoundKind.UnboundedPreceding => "UNBOUNDED PRECEDING",
        FrameBoundKind.UnboundedFollowing => "UNBOUNDED FOLLOWING",
        FrameBoundKind.CurrentRow => "CURRENT ROW",
        _ => $"{Print(bound.Distance)} {bound.Kind}",
    };

    private static string Print(SortKeySyntax key) =>
        $"{Print(key.Value)} {(key.Descending ? "DESC" : "ASC")} NULLS {(key.NullsFirst ? "FIRST" : "LAST")}";

    private static string Print(SelectItemSyntax item) =>
        Print(item.Value) + (item.Aliases.Count > 1 ? $" AS{Names(item.Aliases)}" : Clause(" AS ", item.Aliases, Name));

    private static string Print(AliasSyntax alias) => Name(alias.Name) + Names(alias.Columns);

    private static string Name(string name) => SqlText.Identifier(name);

    private static string Names(IReadOnlyList<string> names) => When(names.Count > 0, $" ({List(names, Name)})");

    private static string When(bool condition, string text) => condition ? text : "";

    private static string List<T>(IEnumerable<T> items, Func<T, string> print) => string.Join(", ", items.Select(print));

    private static string Clause<T>(string keyword, IReadOnlyList<T> items, Func<T, string> print) =>
        When(items.Count > 0, keyword + List(items, print));

    private static string Optional<T>(string keyword, T item, Func<T, string> print) => item is null ? "" : keyword + print(item);
}

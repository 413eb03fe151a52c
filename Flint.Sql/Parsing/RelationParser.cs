using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>The FROM clause.</summary>
internal static class RelationParser
{
    public static RelationSyntax Parse(TokenReader tokens) => tokens.Nested(() =>
    {
        var relation = Primary(tokens);
        while (TryExtend(tokens, relation) is { } extended)
        {
            relation = extended;
            tokens.Deepen();
        }

        return relation;
    });

    public static AliasSyntax? TryAlias(TokenReader tokens)
    {
        if (!tokens.Accept("AS") && (!tokens.Current.IsName || Keywords.FollowsRelation(tokens.Current)))
        {
            return null;
        }

        var at = tokens.Current.At;
        return new AliasSyntax(tokens.Name("an alias"), ColumnNames(tokens), at);
    }

    /// <summary>Names in parentheses, if any come next.</summary>
    public static List<string> ColumnNames(TokenReader tokens) =>
        tokens.Current.Is("(") ? tokens.ParenthesizedList(() => tokens.Name("a column name")) : [];

    private static RelationSyntax? TryExtend(TokenReader tokens, RelationSyntax left)
    {
        var at = tokens.Current.At;
        if (tokens.Accept(","))
        {
            var isLateral = tokens.Accept("LATERAL");
            return new JoinSyntax(JoinKind.Inner, left, Primary(tokens), at) { Lateral = isLateral };
        }

        return tokens.Accept("LATERAL", "VIEW") ? LateralView(tokens, left)
            : tokens.Accept("PIVOT") ? Aliased(tokens, tokens.Parenthesized(() => Pivot(tokens, left, at)))
            : tokens.Accept("UNPIVOT") ? Aliased(tokens, Unpivot(tokens, left, at))
            : TryJoin(tokens, left);
    }

    private static JoinSyntax? TryJoin(TokenReader tokens, RelationSyntax left)
    {
        var at = tokens.Current.At;
        if (!tokens.Current.IsAny("JOIN", "NATURAL", "INNER", "CROSS", "LEFT", "RIGHT", "FULL", "SEMI", "ANTI"))
        {
            return null;
        }

        var isNatural = tokens.Accept("NATURAL");
        var kind = Kind(tokens);
        tokens.Expect("JOIN");
        var isLateral = tokens.Accept("LATERAL");
        var join = new JoinSyntax(kind, left, Primary(tokens), at) { Natural = isNatural, Lateral = isLateral };
        return isNatural ? join
            : tokens.Accept("ON") ? join with { On = ExpressionParser.Parse(tokens) }
            : tokens.Accept("USING") ? join with { Using = tokens.ParenthesizedList(() => tokens.Name("a column name")) }
            : join;
    }

    private static JoinKind Kind(TokenReader tokens)
    {
        var side = tokens.Accept("LEFT") ? JoinKind.Left
            : tokens.Accept("RIGHT") ? JoinKind.Right
            : tokens.Accept("FULL") ? JoinKind.Full
            : JoinKind.Inner;
        if (side is JoinKind.Left or JoinKind.Inner && tokens.Current.IsAny("SEMI", "ANTI"))
        {
            return tokens.Next().Is("SEMI") ? JoinKind.Semi : JoinKind.Anti;
        }

        tokens.AcceptAny(side == JoinKind.Inner ? ["INNER", "CROSS"] : ["OUTER"]);
        return side;
    }

    private static RelationSyntax Primary(TokenReader tokens)
    {
        if (tokens.Current.Is("VALUES") && !tokens.Peek().EndsStatement && !Keywords.FollowsRelation(tokens.Peek()))
        {
            return new DerivedTableSyntax(QueryParser.Values(tokens));
        }

        var relation = QueryParser.StartsInParentheses(tokens)
            ? new DerivedTableSyntax(tokens.Parenthesized(() => QueryParser.Parse(tokens)))
            : tokens.Current.Is("(") ? tokens.Parenthesized(() => Parse(tokens))
            : tokens.Current.IsName && tokens.Peek().Is("(") ? new TableFunctionSyntax(CallParser.Generator(tokens))
            : new TableSyntax(tokens.QualifiedName("a table"));
        return tokens.Current.Is("TABLESAMPLE")
            ? throw tokens.Unsupported("TABLESAMPLE", "Use LIMIT, or a filter such as rand() < 0.1.")
            : Aliased(tokens, relation);
    }

    private static RelationSyntax Aliased(TokenReader tokens, RelationSyntax relation) =>
        TryAlias(tokens) is { } alias ? new AliasedRelationSyntax(relation, alias) : relation;

    private static LateralViewSyntax LateralView(TokenReader tokens, RelationSyntax input)
    {
        var isOuter = tokens.Accept("OUTER");
        var generator = CallParser.Generator(tokens);
        var name = StartsName(tokens) && !tokens.Current.Is("AS") ? tokens.Name() : null;
        var columns = tokens.Accept("AS") || StartsName(tokens) ? tokens.List(() => tokens.Name("a column name")) : [];
        return new LateralViewSyntax(input, generator, isOuter, name, columns);
    }

    private static bool StartsName(TokenReader tokens) => tokens.Current.IsName && !Keywords.FollowsRelation(tokens.Current);

    private static PivotSyntax Pivot(TokenReader tokens, RelationSyntax input, TextPosition at)
    {
        var aggregates = tokens.List(() => QueryParser.SelectItem(tokens));
        tokens.Expect("FOR");
        var column = ExpressionParser.Value(tokens);
        tokens.Expect("IN");
        return new PivotSyntax(input, aggregates, column, tokens.ParenthesizedList(() => QueryParser.SelectItem(tokens)), at);
    }

    private static UnpivotSyntax Unpivot(TokenReader tokens, RelationSyntax input, TextPosition at)
    {
        var includesNulls = !tokens.Accept("EXCLUDE", "NULLS") && tokens.Accept("INCLUDE", "NULLS");
        return tokens.Parenthesized(() =>
        {
            var value = tokens.Name("one name for the column of values");
            tokens.Expect("FOR");
            var name = tokens.Name("a name for the column of names");
            tokens.Expect("IN");
            return new UnpivotSyntax(
                input, includesNulls, value, name, tokens.ParenthesizedList(() => QueryParser.SelectItem(tokens)), at);
        });
    }
}

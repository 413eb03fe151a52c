using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

internal static class QueryParser
{
    public static QuerySyntax Parse(TokenReader tokens) => tokens.Nested(() =>
    {
        var at = tokens.Current.At;
        var definitions = Definitions(tokens);
        var body = Ordering(tokens, SetOperations(tokens, intersects: false));
        return definitions.Count == 0 ? body : new WithSyntax(definitions, body, at);
    });

    public static List<NamedQuerySyntax> Definitions(TokenReader tokens)
    {
        if (!tokens.Accept("WITH"))
        {
            return [];
        }

        if (tokens.Current.Is("RECURSIVE") && tokens.Peek().IsName && !tokens.Peek().Is("AS"))
        {
            throw tokens.Unsupported("WITH RECURSIVE", "Join the table to itself once for each level.");
        }

        return tokens.List(() =>
        {
            var at = tokens.Current.At;
            var name = tokens.Name("a name for the query");
            var columns = StartsInParentheses(tokens) ? [] : RelationParser.ColumnNames(tokens);
            tokens.Accept("AS");
            return new NamedQuerySyntax(new AliasSyntax(name, columns, at), tokens.Parenthesized(() => Parse(tokens)));
        });
    }

    /// <summary>Whether a parenthesis opens here and holds a query, not an expression or a join that begins with one.</summary>
    public static bool StartsInParentheses(TokenReader tokens)
    {
        var opened = 0;
        while (tokens.Peek(opened).Is("(") && opened <= SqlLimits.Depth)
        {
            opened++;
        }

        var (first, second) = (tokens.Peek(opened), tokens.Peek(opened + 1));
        var startsQuery = first.IsAny("SELECT", "WITH")
            || (first.IsAny("TABLE", "FROM") && second.IsName)
            || (first.Is("VALUES") && (second.Is("(") || second.Kind is TokenKind.Number or TokenKind.String));
        if (opened == 0 || !startsQuery)
        {
            return false;
        }

        // Each inner parenthesis that closes must be followed by more of a query.
        var depth = opened;
        for (var ahead = opened; opened > 1 && !tokens.Peek(ahead).EndsStatement; ahead++)
        {
            depth += tokens.Peek(ahead).Is("(") ? 1 : tokens.Peek(ahead).Is(")") ? -1 : 0;
            if (depth < opened)
            {
                opened = depth;
                if (!tokens.Peek(ahead + 1).IsAny(")", "UNION", "EXCEPT", "MINUS", "INTERSECT", "ORDER", "LIMIT", "OFFSET"))
                {
                    return false;
                }
            }
        }

        return true;
    }

    public static List<SortKeySyntax> OrderBy(TokenReader tokens) =>
        tokens.Accept("ORDER", "BY") || tokens.Accept("SORT", "BY") ? tokens.List(() => SortKey(tokens)) : [];

    public static SortKeySyntax SortKey(TokenReader tokens)
    {
        var value = ExpressionParser.Parse(tokens);
        var descending = !tokens.Accept("ASC") && tokens.Accept("DESC");
        var nullsFirst = tokens.Accept("NULLS", "FIRST") || (!tokens.Accept("NULLS", "LAST") && !descending);
        return new SortKeySyntax(value, descending, nullsFirst);
    }

    public static SelectItemSyntax SelectItem(TokenReader tokens)
    {
        var value = ExpressionParser.Parse(tokens);
        if (tokens.Accept("AS") || (value is CallSyntax && tokens.Current.Is("(")))
        {
            return new(value, tokens.Current.Is("(") ? RelationParser.ColumnNames(tokens) : [tokens.Name("an alias")]);
        }

        var isKeyword = (Keywords.StartsClause(tokens.Current) || tokens.Current.Is("FOR")) && !tokens.Peek().IsAny(",", "FROM");
        return new(value, tokens.Current.IsName && !isKeyword ? [tokens.Name()] : []);
    }

    public static ValuesSyntax Values(TokenReader tokens)
    {
        var at = tokens.Next().At;
        var rows = tokens.List<IReadOnlyList<ExpressionSyntax>>(() => ExpressionParser.Parse(tokens) switch
        {
            StructSyntax row => [.. row.Fields.Select(field => field.Value)],
            var single => [single],
        });
        return new ValuesSyntax(rows, RelationParser.TryAlias(tokens), at);
    }

    private static QuerySyntax Ordering(TokenReader tokens, QuerySyntax query)
    {
        var at = tokens.Current.At;
        var clusters = tokens.Current.Is("CLUSTER");
        var spread = tokens.Accept("CLUSTER", "BY") || tokens.Accept("DISTRIBUTE", "BY")
            ? tokens.List(() => SortKey(tokens))
            : [];
        var keys = clusters ? spread : OrderBy(tokens);
        if (query is SelectSyntax { Windows: [] } select)
        {
            query = select with { Windows = Windows(tokens) };
        }

        var limit = tokens.Accept("LIMIT") && !tokens.Accept("ALL") ? ExpressionParser.Parse(tokens) : null;
        var offset = tokens.Accept("OFFSET") ? ExpressionParser.Parse(tokens) : null;
        return keys.Count == 0 && limit is null && offset is null ? query : new OrderedSyntax(query, keys, limit, offset, at);
    }

    private static QuerySyntax SetOperations(TokenReader tokens, bool intersects) => tokens.Spine(() =>
    {
        var query = Operand();
        List<QuerySyntax>? chain = null;
        while (intersects ? tokens.Current.Is("INTERSECT") : tokens.Current.IsAny("UNION", "EXCEPT", "MINUS"))
        {
            var keyword = tokens.Next();
            var kind = intersects ? SetOperator.Intersect : keyword.Is("UNION") ? SetOperator.Union : SetOperator.Except;
            var keepsAll = !tokens.Accept("DISTINCT") && tokens.Accept("ALL");
            if (chain is null
                || kind != SetOperator.Union
                || query is not SetOperationSyntax last
                || (last.Operator, last.All) != (kind, keepsAll))
            {
                chain = [query];
                query = new SetOperationSyntax(kind, keepsAll, chain, keyword.At);
                tokens.Deepen();
            }

            chain.Add(Operand());
        }

        return query;

        QuerySyntax Operand() => intersects ? Primary(tokens) : SetOperations(tokens, intersects: true);
    });

    private static QuerySyntax Primary(TokenReader tokens)
    {
        var first = tokens.Current;
        if (tokens.Accept("TABLE"))
        {
            return SelectSyntax.Star(first.At) with { From = new TableSyntax(tokens.QualifiedName("a table")) };
        }

        return first.Is("(") ? tokens.Parenthesized(() => Parse(tokens))
            : first.Is("VALUES") ? Values(tokens)
            : first.IsAny("SELECT", "FROM") ? Select(tokens)
            : throw tokens.Unexpected("a query, such as SELECT");
    }

    private static SelectSyntax Select(TokenReader tokens)
    {
        var at = tokens.Current.At;
        var leadingFrom = tokens.Accept("FROM") ? RelationParser.Parse(tokens) : null;
        tokens.Expect("SELECT");
        var isDistinct = tokens.Current.Is("DISTINCT");
        var hasQuantifier = !tokens.Peek().IsAny(",", "FROM", "AS", ".") && tokens.AcceptAny("DISTINCT", "ALL");
        var select = new SelectSyntax(tokens.List(() => SelectItem(tokens)), at)
        {
            Distinct = hasQuantifier && isDistinct,
            From = leadingFrom ?? (tokens.Accept("FROM") ? RelationParser.Parse(tokens) : null),
            Where = tokens.Accept("WHERE") ? ExpressionParser.Parse(tokens) : null,
            GroupBy = tokens.Accept("GROUP", "BY") ? new GroupingParser(tokens).Parse() : null,
            Having = tokens.Accept("HAVING") ? ExpressionParser.Parse(tokens) : null,
            Windows = Windows(tokens),
        };
        return tokens.Current.Is("QUALIFY") ? throw tokens.Unsupported("QUALIFY", "Filter in an outer query.") : select;
    }

    private static List<NamedWindowSyntax> Windows(TokenReader tokens) => !tokens.Accept("WINDOW") ? [] : tokens.List(() =>
    {
        var name = tokens.Name("a name for the window");
        tokens.Expect("AS");
        return new NamedWindowSyntax(name, WindowParser.Parse(tokens));
    });
}

using System.Diagnostics;
using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary>Turns a query into a plan with named, typed columns.</summary>
internal static class QueryBinder
{
    public static Relation Bind(QuerySyntax query, Surroundings surroundings) =>
        surroundings.Context.Nested(query.At, () => BindByKind(query, surroundings));

    private static Relation BindByKind(QuerySyntax query, Surroundings surroundings) => query switch
    {
        SelectSyntax select => new SelectBinder(select, [], surroundings).Bind(),
        OrderedSyntax ordered => Ordered(ordered, surroundings),
        WithSyntax named => With(named, surroundings),
        ValuesSyntax values => Values(values, surroundings),
        SetOperationSyntax operation => new SetBinder(operation, surroundings).Bind(),
        _ => throw new UnreachableException($"There is no rule for {query.GetType().Name}."),
    };

    private static Relation Ordered(OrderedSyntax ordered, Surroundings surroundings)
    {
        var relation = ordered.Query is SelectSyntax select
            ? new SelectBinder(select, ordered.OrderBy, surroundings).Bind()
            : Sorted(Bind(ordered.Query, surroundings), ordered.OrderBy, surroundings);
        if (ordered is { Limit: null, Offset: null })
        {
            return relation;
        }

        // The engine keeps only the best rows if it sorts and cuts in one step.
        var order = relation.Plan is OrderStep { Cuts: false } sorted
            ? sorted
            : new OrderStep(relation.Plan, [], null, 0, ordered.At);
        var limit = ordered.Limit is null ? (int?)null : PlanConstants.Count(ordered.Limit, "LIMIT");
        var offset = ordered.Offset is null ? 0 : PlanConstants.Count(ordered.Offset, "OFFSET");
        return relation with { Plan = order with { Limit = limit, Offset = offset } };
    }

    private static Relation Sorted(Relation relation, IReadOnlyList<SortKeySyntax> orderBy, Surroundings surroundings) =>
        orderBy is [var first, ..]
            ? new SelectBinder(SelectSyntax.Star(first.Value.At), orderBy, surroundings).Bind(relation)
            : relation;

    private static Relation With(WithSyntax syntax, Surroundings surroundings)
    {
        var queries = new Dictionary<string, NamedQuery>(StringComparer.OrdinalIgnoreCase);
        foreach (var definition in syntax.Definitions)
        {
            var query = new NamedQuery(definition, surroundings);
            if (!queries.TryAdd(definition.Alias.Name, query))
            {
                throw new SqlException("DUPLICATE_CTE", definition.Alias.At,
                    $"WITH defines '{definition.Alias.Name}' twice. Rename one.");
            }

            surroundings = surroundings with { NamedQueries = surroundings.NamedQueries.SetItem(definition.Alias.Name, query) };
        }

        var body = Bind(syntax.Body, surroundings);
        foreach (var unused in queries.Values.Reverse().Where(query => !query.IsUsed))
        {
            // A mistake is refused even in a query that nothing reads.
            unused.Plan();
        }

        return body;
    }

    private static Relation Values(ValuesSyntax syntax, Surroundings surroundings)
    {
        var binder = new ExpressionBinder(surroundings, Scope.Empty);
        var rows = syntax.Rows.Select(row => (IReadOnlyList<Expr>)[.. row.Select(cell => binder.BindRowWise(cell, "VALUES"))])
            .ToList();
        var parts = rows.SelectMany(row => row).SelectMany(cell => cell.SelfAndDescendants());
        if (parts.OfType<Subquery>().FirstOrDefault() is { } subquery)
        {
            throw new SqlException("INVALID_INLINE_TABLE", subquery.Body.At,
                "A subquery cannot stand in VALUES. Use SELECT … UNION ALL.");
        }

        var columns = ColumnTypes(rows, syntax.At).ConvertAll(surroundings.Context.NewColumn);
        var cells = rows.ConvertAll(row => row.Select((value, i) => Cast.Implicit(value, columns[i].Type)).ToList());
        var fields = columns.Select((column, i) => new Field($"col{i + 1}", column));
        var relation = new Relation(new ValuesStep(columns, cells), new Scope([.. fields]));
        return syntax.Alias is null ? relation : relation.As(syntax.Alias);
    }

    private static List<SqlType> ColumnTypes(List<IReadOnlyList<Expr>> rows, TextPosition at)
    {
        if (rows.Find(row => row.Count != rows[0].Count || row.Count == 0) is { } uneven)
        {
            throw new SqlException("NUM_COLUMNS_MISMATCH", at,
                $"Every row of VALUES needs the same columns, at least one, but they have {rows[0].Count} and {uneven.Count}.");
        }

        return [.. rows[0].Select((_, i) =>
        {
            var types = rows.Select(row => row[i].Type).Distinct().ToList();
            return Coercion.Widest(types, promoteText: false) ?? throw new SqlException("INCOMPATIBLE_COLUMN_TYPE", at,
                $"The rows of VALUES have {string.Join(" and ", types)} in column {i + 1}. Cast them to one type.");
        })];
    }
}

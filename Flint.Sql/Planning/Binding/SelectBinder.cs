using Flint.Sql.Aggregates;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Binding;

/// <summary>
/// One SELECT with its ORDER BY, which may use more than the select list. Every clause is first bound over the rows of FROM;
/// if the query groups, the clauses after GROUP BY are then lifted to the groups.
/// </summary>
internal sealed class SelectBinder(SelectSyntax select, IReadOnlyList<SortKeySyntax> orderBy, Surroundings surroundings)
{
    private readonly PlanningContext _context = surroundings.Context;

    public Relation Bind() => Bind(RelationBinder.Bind(select.From, surroundings));

    public Relation Bind(Relation input)
    {
        var steps = new StepBuilder(_context, input.Plan);
        var binder = new ExpressionBinder(surroundings, input.Scope) { Windows = select.Windows };
        if (select.Where is not null)
        {
            steps.Filter(binder.BindCondition(select.Where, "WHERE"), select.Where.At);
        }

        binder = TimeWindowBinder.Apply(Calls(), binder, steps);
        var list = new SelectList(select.Items, binder);
        binder = binder with { Aliases = list.Aliases };
        var clauses = new UpperClauses(list.Outputs, list.Generator, Having: null, SortKeys(list, binder));

        if (select.GroupBy is null && select.Having is null && !clauses.Selected.Any(Placement.Aggregates))
        {
            clauses.Order.ForEach(key => Placement.WithoutAggregates(key.Value, "ORDER BY without GROUP BY", OrderAt));
            return Finish(steps, clauses, input.Scope);
        }

        var keys = GroupingKeys(list, binder);
        var grouping = new Grouping(_context, steps.Build(), keys, select.GroupBy?.Sets, GroupingAt);
        clauses = Lift(clauses with { Having = Having(keys, binder) }, grouping);
        return Finish(new StepBuilder(_context, grouping.Build()), clauses, Scope.Empty);
    }

    private TextPosition OrderAt => orderBy.Count > 0 ? orderBy[0].Value.At : select.At;

    private TextPosition GroupingAt => select.GroupBy?.Keys is [var first, ..] ? first.At : select.At;

    private IEnumerable<CallSyntax> Calls() => select.Items.Select(item => item.Value)
        .Concat(select.GroupBy?.Keys ?? [])
        .Concat(select.Having is null ? [] : [select.Having])
        .Concat(orderBy.Select(key => key.Value))
        .SelectMany(expression => expression.SelfAndDescendants())
        .OfType<CallSyntax>();

    private List<SortKey> SortKeys(SelectList list, ExpressionBinder binder)
    {
        var outputs = new Scope([.. list.Outputs.Select(output => new Field(output.Name, output.Value))]);
        binder = binder with { Preferred = [outputs] };
        var meansAll = orderBy is [{ Value: NameSyntax { Parts: [var word] } name }]
            && word.Equals("all", StringComparison.OrdinalIgnoreCase)
            && binder.TryResolve(name) is null;
        var keys = meansAll
            ? list.Outputs.Select(output => (orderBy[0], output.Value))
            : orderBy.Select(key => (key, list.AtOrdinal(key.Value, "ORDER BY") ?? binder.Bind(key.Value)));
        return
        [
            .. keys.Select(pair =>
                new SortKey(Keys.Comparable(pair.Item2, "ORDER BY", OrderAt), pair.Item1.Descending, pair.Item1.NullsFirst)),
        ];
    }

    private List<Expr> GroupingKeys(SelectList list, ExpressionBinder binder)
    {
        var keys = select.GroupBy switch
        {
            null => [],
            { Keys: [], Sets: null } =>
                list.Outputs.Select(output => output.Value).Where(value => !Placement.Aggregates(value)).ToList(),
            var clause => [.. clause.Keys.Select(key => list.AtOrdinal(key, "GROUP BY") ?? binder.Bind(key))],
        };
        if (list.Generator is { } generator
            && keys.SelectMany(PlanColumn.In).Intersect([generator.Element, generator.Ordinal]).Any())
        {
            throw new SqlException("UNSUPPORTED_GENERATOR", GroupingAt,
                "The select list gives its rows after grouping, so GROUP BY cannot use them. Use a LATERAL VIEW.");
        }

        return keys.ConvertAll(key => Placement.RowWise(key, "GROUP BY", GroupingAt));
    }

    /// <summary>In HAVING a name is first a grouping column, then an alias, then any column.</summary>
    private Expr? Having(List<Expr> keys, ExpressionBinder binder)
    {
        if (select.Having is not { } having)
        {
            return null;
        }

        var grouped = new Scope([.. binder.Input.Fields.Where(field => keys.Contains(field.Value))]);
        var condition = (binder with { Preferred = [grouped, binder.Aliases] }).Bind(having);
        return Predicates.Condition(Placement.WithoutWindows(condition, "HAVING", having.At), "HAVING", having.At);
    }

    private UpperClauses Lift(UpperClauses clauses, Grouping grouping)
    {
        grouping.Exempt.UnionWith(surroundings.Outer?.Parameters.Select(parameter => parameter.Column) ?? []);
        var having = clauses.Having is null ? null : grouping.Lift(clauses.Having, select.Having!.At);
        var generator = clauses.Generator;
        if (generator?.Array is not null)
        {
            generator = generator with { Array = grouping.Lift(generator.Array, select.At) };
            grouping.Exempt.UnionWith([generator.Element, generator.Ordinal]);
        }

        return new UpperClauses(
            [.. clauses.Outputs.Select(output => output with { Value = grouping.Lift(output.Value, output.At) })],
            generator,
            having,
            clauses.Order.ConvertAll(key => key with { Value = grouping.Lift(key.Value, OrderAt) }));
    }

    private Relation Finish(StepBuilder steps, UpperClauses clauses, Scope input)
    {
        if (clauses.Having is not null)
        {
            steps.Filter(clauses.Having, select.Having!.At);
        }

        clauses.Generator?.Explode(steps);

        // A window stays a function of its start, so that an outer query can still group by the start.
        List<Expr> values =
            [.. clauses.Outputs.Select(output => output.Value is TimeWindowValue ? output.Value : steps.Define(output.Value))];
        var order = clauses.Order;
        if (select.Distinct)
        {
            var distinct = Grouping.Distinct(new Projection(steps.Build(), values), "DISTINCT", _context, select.At);
            (steps, values, input) = (new StepBuilder(_context, distinct.Input), [.. distinct.Values], Scope.Empty);
            order = order.ConvertAll(key => key with { Value = OverSelected(key.Value, clauses.Outputs, distinct.Values) });
        }

        if (order.Count > 0)
        {
            var keys = order.ConvertAll(key => key with { Value = steps.Define(Ordering.Key(key.Value)) });
            steps.Add(rows => new OrderStep(rows, keys, Limit: null, Offset: 0, OrderAt));
        }

        var fields = clauses.Outputs.Select((output, i) => new Field(output.Name, values[i]));
        return new Relation(steps.Build(), new Scope([.. fields]) { FileNames = input.FileNames });
    }

    private Expr OverSelected(Expr key, IReadOnlyList<Output> outputs, IReadOnlyList<Expr> columns) => key.Rewrite(part =>
        outputs.Select(output => output.Value).ToList().IndexOf(part) is var position and >= 0 ? columns[position]
        : part is PlanColumn start && columns.OfType<TimeWindowValue>().Any(window => window.Start.Equals(start)) ? start
        : part is PlanColumn or WindowCall ? throw new SqlException("UNRESOLVED_COLUMN", OrderAt,
            "After DISTINCT, ORDER BY can only use what the select list has. Select the sort key too.")
        : null);

    /// <summary>The clauses that apply after grouping.</summary>
    private sealed record UpperClauses(IReadOnlyList<Output> Outputs, Generator? Generator, Expr? Having, List<SortKey> Order)
    {
        public IEnumerable<Expr> Selected => Outputs.Select(output => output.Value).Append(Generator?.Array).OfType<Expr>();
    }
}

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
        if (select.Distinct)
        {
            return Distinct(input);
        }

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

    private IEnumerable<CallSyntax> Calls()
    {
        var clauses = select.Items.Select(item => item.Value)
            .Concat(select.GroupBy?.Keys ?? [])
            .Concat(select.Having is null ? [] : [select.Having])
            .Concat(orderBy.Select(key => key.Value));
        foreach (var part in clauses.SelectMany(expression => expression.SelfAndDescendants()))
        {
            // LIKE ANY repeats its operand, so a short text can be a vast tree.
            _context.CountExpression(part.At);
            if (part is CallSyntax call)
            {
                yield return call;
            }
        }
    }

    private List<SortKey> SortKeys(SelectList list, ExpressionBinder binder)
    {
        var outputs = new Scope([.. list.Outputs.Select(output => new Field(output.Name, output.Value))]);
        binder = binder with { Preferred = [outputs] };
        var meansAll = orderBy is [{ Value: NameSyntax { Parts: [var word] } name }]
            && word.Equals("all", StringComparison.OrdinalIgnoreCase)
            && binder.TryResolve(name) is null;
        return meansAll
            ? [.. list.Outputs.Select(output => Key(orderBy[0], output.Value))]
            : [.. orderBy.Select(key => Key(key, list.AtOrdinal(key.Value, "ORDER BY") ?? binder.Bind(key.Value)))];

        static SortKey Key(SortKeySyntax key, Expr value) =>
            new(Keys.Comparable(value, "ORDER BY", key.Value.At), key.Descending, key.NullsFirst);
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
        var fields = Materialize(clauses.Outputs, steps);
        if (clauses.Order.Count > 0)
        {
            var keys = clauses.Order.ConvertAll(key => key with { Value = steps.Define(Ordering.Key(key.Value)) });
            steps.Add(rows => new OrderStep(rows, keys, Limit: null, Offset: 0, OrderAt));
        }

        return new Relation(steps.Build(), new Scope(fields) { FileNames = input.FileNames });
    }

    /// <summary>
    /// Gives each output a column. Two with equal values still get one each, since ROLLUP or PIVOT can part them.
    /// </summary>
    private List<Field> Materialize(IReadOnlyList<Output> outputs, StepBuilder steps)
    {
        var owners = new Dictionary<PlanColumn, Field>();
        return [.. outputs.Select(output =>
        {
            // A window stays a function of its start, so that an outer query can still group by the start.
            if (output.Value is TimeWindowValue)
            {
                return new Field(output.Name, output.Value);
            }

            var column = steps.Define(output.Value);
            var field = new Field(output.Name, column);
            var isOwn = owners.TryAdd(column, field) || (output.Value is PlanColumn && owners[column].IsNamed(output.Name));
            return isOwn ? field : field with { Value = steps.Assign(_context.NewColumn(column.Type), column) };
        })];
    }

    /// <summary>
    /// After DISTINCT only the outputs can be sorted by. A column that is selected as it is keeps its qualifier.
    /// </summary>
    private Relation Distinct(Relation input)
    {
        var rows = new SelectBinder(select with { Distinct = false }, [], surroundings).Bind(input);
        var values = new Projection(rows.Plan, [.. rows.Scope.Fields.Select(field => field.Value)]);
        var distinct = Grouping.Distinct(values, "DISTINCT", _context, select.At);
        var fields = rows.Scope.Fields.Select((field, i) => new Field(field.Name, distinct.Values[i])
        {
            Qualifier = input.Scope.Fields
                .FirstOrDefault(source => source.IsNamed(field.Name) && source.Value.Equals(field.Value))?.Qualifier ?? [],
        });
        try
        {
            var relation = new Relation(distinct.Input, new Scope([.. fields]));
            return new SelectBinder(SelectSyntax.Star(select.At), orderBy, surroundings).Bind(relation);
        }
        catch (SqlException unknown) when (unknown.Code == "UNRESOLVED_COLUMN")
        {
            throw new SqlException(unknown.Code, unknown.At,
                $"After DISTINCT, ORDER BY sees only the select list. {unknown.Reason}");
        }
    }

    /// <summary>The clauses that apply after grouping.</summary>
    private sealed record UpperClauses(IReadOnlyList<Output> Outputs, Generator? Generator, Expr? Having, List<SortKey> Order)
    {
        public IEnumerable<Expr> Selected => Outputs.Select(output => output.Value).Append(Generator?.Array).OfType<Expr>();
    }
}

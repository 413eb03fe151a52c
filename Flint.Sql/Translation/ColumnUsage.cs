using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Translation;

/// <summary>How much of a value is read: all of it, or some fields of a struct.</summary>
internal sealed class ValueUsage
{
    public bool IsWhole { get; set; }

    public SortedDictionary<int, ValueUsage> Fields { get; } = [];
}

/// <summary>
/// The columns, and the fields of structs, that a plan's result depends on. Nothing else is decoded or computed.
/// </summary>
internal sealed class ColumnUsage
{
    private readonly Dictionary<PlanColumn, ValueUsage> _columns = [];

    public ColumnUsage(Step plan, IEnumerable<Expr> results)
    {
        Mark(results);
        Visit(plan);
    }

    public ValueUsage Of(PlanColumn column) => _columns[column];

    public bool Needs(PlanColumn column) => _columns.ContainsKey(column);

    public IEnumerable<Definition> Needed(IEnumerable<Definition> definitions) =>
        definitions.Where(definition => Needs(definition.Column));

    /// <summary>The positions of the columns that a set operation must compute. Only UNION ALL can leave any out.</summary>
    public IReadOnlyList<int> Needed(SetStep set) =>
        [.. Enumerable.Range(0, set.Columns.Count).Where(i => set.Operator != SetOperator.Union || Needs(set.Columns[i]))];

    private void Visit(Step step)
    {
        List<Expr> reads = step switch
        {
            ExtendStep extend => [.. Needed(extend.Definitions).Select(definition => definition.Value)],
            AggregateStep aggregate =>
                [.. aggregate.Keys, .. Needed(aggregate.Accumulations).Select(definition => definition.Value)],
            SetStep set => [.. Needed(set).SelectMany(i => set.Branches.Select(branch => branch.Values[i]))],
            _ => [.. step.Expressions],
        };
        Mark(reads);
        foreach (var subquery in reads.OfType<Subquery>())
        {
            Mark(subquery.Body.Results);
            Visit(subquery.Plan);
        }

        // The right side of a lateral join reads columns of the left, so it goes first.
        foreach (var input in step.Inputs.Reverse())
        {
            Visit(input);
        }
    }

    private void Mark(IEnumerable<Expr> values)
    {
        foreach (var value in values)
        {
            if (Path(value) is { } usage)
            {
                usage.IsWhole = true;
            }
            else
            {
                Mark(value.Children);
            }
        }
    }

    private ValueUsage? Path(Expr value) => value switch
    {
        PlanColumn column => Entry(_columns, column),
        FieldAccess access when Path(access.Operand) is { } parent => Entry(parent.Fields, access.Ordinal),
        _ => null,
    };

    private static ValueUsage Entry<TKey>(IDictionary<TKey, ValueUsage> usages, TKey key) =>
        usages.TryGetValue(key, out var usage) ? usage : usages[key] = new ValueUsage();
}

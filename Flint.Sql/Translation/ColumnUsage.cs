using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Translation;

/// <summary>How much of a value is read: all of it, some fields of a struct, or a part of each element of an array.</summary>
internal sealed class ValueUsage
{
    private const int ElementPosition = -1;

    public bool IsWhole { get; set; }

    public SortedDictionary<int, ValueUsage> Parts { get; } = [];

    public ValueUsage Element => Part(ElementPosition);

    public ValueUsage Part(int position) => Parts.TryGetValue(position, out var part) ? part : Parts[position] = new ValueUsage();

    public void Include(ValueUsage other)
    {
        IsWhole |= other.IsWhole;
        foreach (var (position, part) in other.Parts)
        {
            Part(position).Include(part);
        }
    }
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
            ExtendStep extend =>
                [.. Needed(extend.Definitions).Where(definition => !PassesOn(definition)).Select(used => used.Value)],
            ExplodeStep explode => PassesOn(explode) ? [] : [explode.Array],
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

    /// <summary>
    /// A column that only renames a value, or takes a field of it, reads no more of it than is read of the column.
    /// </summary>
    private bool PassesOn(Definition definition)
    {
        var source = Path(definition.Value);
        source?.Include(Of(definition.Column));
        return source is not null;
    }

    private bool PassesOn(ExplodeStep explode)
    {
        if (Needs(explode.Element))
        {
            Path(explode.Array)!.Element.Include(Of(explode.Element));
        }

        return Needs(explode.Element);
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
        PlanColumn column => _columns.TryGetValue(column, out var usage) ? usage : _columns[column] = new ValueUsage(),
        FieldAccess access => Path(access.Operand)?.Part(access.Ordinal),
        _ => null,
    };
}

using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Steps;

/// <summary>One relational operation. A plan is a tree of these; the names that users see are kept apart, in scopes.</summary>
internal abstract record Step
{
    public virtual IEnumerable<Step> Inputs => [];

    public virtual IEnumerable<Expr> Expressions => [];

    public IEnumerable<Step> SubqueryPlans => Expressions.OfType<Subquery>().Select(subquery => subquery.Plan);

    public IEnumerable<Step> Below => Inputs.Concat(SubqueryPlans);

    /// <summary>Every step of the tree, each before those below it.</summary>
    public IEnumerable<Step> SelfAndDescendants()
    {
        var pending = new Stack<Step>([this]);
        while (pending.TryPop(out var next))
        {
            yield return next;
            foreach (var step in next.Below.Reverse())
            {
                pending.Push(step);
            }
        }
    }

    public bool ReadsTable() => SelfAndDescendants().OfType<ScanStep>().Any();
}

internal abstract record UnaryStep(Step Input) : Step
{
    public override IEnumerable<Step> Inputs => [Input];
}

/// <param name="Columns">One for each of the table's columns, then one for each of its metadata columns.</param>
internal sealed record ScanStep(
    TableSymbol Table,
    IReadOnlyList<PlanColumn> Columns,
    PlanColumn Split,
    PlanColumn Position,
    PlanColumn File)
    : Step;

internal sealed record ValuesStep(IReadOnlyList<PlanColumn> Columns, IReadOnlyList<IReadOnlyList<Expr>> Rows) : Step
{
    public override IEnumerable<Expr> Expressions => Rows.SelectMany(row => row);
}

internal sealed record RangeStep(PlanColumn Column, long Start, long End, long Increment) : Step;

/// <summary>Adds columns. A subquery or a window function is always the whole value of its column.</summary>
internal sealed record ExtendStep(Step Input, IReadOnlyList<Definition> Definitions) : UnaryStep(Input)
{
    public override IEnumerable<Expr> Expressions => Definitions.Select(definition => definition.Value);
}

internal sealed record FilterStep(Step Input, Expr Condition, TextPosition At) : UnaryStep(Input)
{
    public override IEnumerable<Expr> Expressions => [Condition];
}

internal sealed record JoinStep(JoinKind Kind, Step Left, Step Right, Expr? Condition, bool Lateral, TextPosition At) : Step
{
    public override IEnumerable<Step> Inputs => [Left, Right];

    public override IEnumerable<Expr> Expressions => Condition is null ? [] : [Condition];
}

/// <summary>Gives a row for each group, with the keys and the accumulations and no other column.</summary>
internal sealed record AggregateStep(
    Step Input,
    IReadOnlyList<PlanColumn> Keys,
    IReadOnlyList<Definition> Accumulations,
    TextPosition At)
    : UnaryStep(Input)
{
    public override IEnumerable<Expr> Expressions => Keys.Concat(Accumulations.Select(definition => definition.Value));
}

/// <summary>Repeats each row for the elements of an array.</summary>
/// <param name="Outer">A row without elements stays, with NULL for the element and its ordinal.</param>
internal sealed record ExplodeStep(Step Input, PlanColumn Array, bool Outer, PlanColumn Element, PlanColumn Ordinal)
    : UnaryStep(Input)
{
    public override IEnumerable<Expr> Expressions => [Array];
}

/// <summary>Repeats each row for the time windows that hold it.</summary>
internal sealed record TimeWindowStep(Step Input, TimeWindow Window, PlanColumn Time, PlanColumn Start) : UnaryStep(Input)
{
    /// <summary>A row without a time stays, with a NULL start, so that a stream can account for it.</summary>
    public bool KeepsTimeless { get; init; }

    public override IEnumerable<Expr> Expressions => [Time];
}

internal sealed record SortKey(Expr Value, bool Descending, bool NullsFirst)
{
    public string Direction => $"{(Descending ? "DESC" : "ASC")} NULLS {(NullsFirst ? "FIRST" : "LAST")}";

    public static SortKey Ascending(Expr value) => new(value, Descending: false, NullsFirst: true);
}

internal sealed record OrderStep(Step Input, IReadOnlyList<SortKey> Keys, int? Limit, int Offset, TextPosition At)
    : UnaryStep(Input)
{
    public bool Cuts => Limit is not null || Offset > 0;

    public override IEnumerable<Expr> Expressions => Keys.Select(key => key.Value);
}

/// <summary>A plan, and the values that are wanted of each of its rows.</summary>
internal sealed record Projection(Step Input, IReadOnlyList<Expr> Values);

/// <summary>A set operation. A union here keeps its duplicates: an <see cref="AggregateStep"/> above it removes them.</summary>
internal sealed record SetStep(
    SetOperator Operator,
    bool All,
    IReadOnlyList<Projection> Branches,
    IReadOnlyList<PlanColumn> Columns,
    TextPosition At) : Step
{
    public override IEnumerable<Step> Inputs => Branches.Select(branch => branch.Input);

    public override IEnumerable<Expr> Expressions => Branches.SelectMany(branch => branch.Values);
}

/// <summary>Rows that the runtime supplies, such as the state of a streaming aggregate.</summary>
/// <param name="Sql">A query that gives the plan's columns under their engine names.</param>
internal sealed record SuppliedStep(string Sql) : Step;

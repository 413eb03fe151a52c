using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Steps;

internal enum SubqueryKind
{
    Scalar,
    Exists,
    In,

    /// <summary>IN where NULL counts as false, as it does in a conjunct of WHERE.</summary>
    Matches,
}

/// <summary>
/// A query inside an expression. Its children are all that it takes from the outer row, and the plan reads them as
/// <see cref="Parameters"/>, so the outer query can rewrite them without looking inside.
/// </summary>
/// <param name="Parameters">One for each child. For IN, the first ones are compared with <paramref name="Results"/>.</param>
internal sealed record SubqueryBody(
    SubqueryKind Kind,
    Step Plan,
    IReadOnlyList<Expr> Results,
    IReadOnlyList<PlanColumn> Parameters,
    TextPosition At)
{
    /// <summary>Stands for this subquery in comparisons, which then need not walk its plan.</summary>
    public object Identity { get; } = new();
}

internal sealed class Subquery(SubqueryBody body, IReadOnlyList<Expr> arguments)
    : Expr(body.Kind == SubqueryKind.Scalar ? body.Results[0].Type : SqlType.Boolean, arguments)
{
    public SubqueryBody Body => body;

    public Step Plan => body.Plan;

    protected override object Key => (body.Identity, body.Kind);

    /// <summary>Only a stand-in: a subquery is written by the step that defines its column.</summary>
    public override string ToSql() => "unplanned_subquery";

    protected override string Describe() => body.Kind switch
    {
        SubqueryKind.Scalar => $"scalarsubquery({string.Join(", ", Children.Select(child => child.Display))})",
        SubqueryKind.Exists => $"exists({string.Join(", ", Children.Select(child => child.Display))})",
        _ => $"({Children[0].Display} IN (listquery()))",
    };
}

using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Steps;

/// <summary>
/// A column between two steps of a plan. Its engine name is unique in the plan, so it needs no qualifier anywhere and passes
/// through every step that does not regroup the rows.
/// </summary>
internal sealed class PlanColumn(string engineName, SqlType type, string? spelling = null)
    : ColumnRef(spelling ?? engineName, type, engineName)
{
    public static IEnumerable<PlanColumn> In(Expr expression) => expression.SelfAndDescendants().OfType<PlanColumn>();

    /// <summary>The same column under the name by which a query mentions it.</summary>
    public PlanColumn Spelled(string name) => new(ToSql(), Type, name);
}

internal sealed record Definition(PlanColumn Column, Expr Value);

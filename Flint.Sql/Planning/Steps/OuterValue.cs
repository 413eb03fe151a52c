using Flint.Sql.Expressions;

namespace Flint.Sql.Planning.Steps;

/// <summary>
/// A value of the outer row, read inside a subquery. It is copied to a column of the subquery's own before use, because the
/// engine cannot reach outwards from a lambda, a window function or an outer join's condition.
/// </summary>
internal sealed class OuterValue(PlanColumn parameter) : Expr(parameter.Type, parameter)
{
    public override string ToSql() => Children[0].ToSql();

    protected override string Describe() => Children[0].Display;
}

using Flint.Sql.Expressions;

namespace Flint.Sql.Planning.Steps;

/// <summary>One mention of a random function. It equals no other mention, so two are never computed as one.</summary>
internal sealed class Draw(Expr call) : Expr(call.Type, call)
{
    protected override object Key { get; } = new();

    public override string ToSql() => Children[0].ToSql();

    protected override string Describe() => Children[0].Display;
}

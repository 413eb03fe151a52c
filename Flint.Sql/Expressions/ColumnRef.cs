using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>A value that the engine knows as <paramref name="sql"/> and the user as <paramref name="name"/>.</summary>
internal class ColumnRef(string name, SqlType type, string sql) : Expr(type)
{
    protected override object Key => sql;

    protected override string OwnName => name;

    public override string ToSql() => sql;

    protected override string Describe() => name;
}

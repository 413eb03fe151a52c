using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary><c>grouping</c> or <c>grouping_id</c>, until <see cref="Grouping"/> replaces it.</summary>
internal sealed class GroupingFlags(SqlType type, IReadOnlyList<Expr> keys, TextPosition at) : Expr(type, keys)
{
    public TextPosition At => at;

    public override string ToSql() => "unplanned_grouping";

    protected override string Describe() =>
        $"{(Type == SqlType.TinyInt ? "grouping" : "grouping_id")}({string.Join(", ", Children.Select(key => key.Display))})";
}

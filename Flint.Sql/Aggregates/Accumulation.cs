using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

/// <summary>An accumulator applied to the rows of a group.</summary>
internal sealed class Accumulation(SqlType type, Accumulator accumulator, Expr argument, bool distinct = false)
    : Expr(type, argument)
{
    public Accumulator Accumulator => accumulator;

    public Expr Argument => Children[0];

    public bool Distinct => distinct;

    protected override object Key => (accumulator, distinct);

    /// <summary>The value where the condition holds, and elsewhere NULL, which accumulators skip.</summary>
    public static Expr Only(Expr value, Expr condition) => new Call(value.Type, "CASE WHEN {0} THEN {1} END", condition, value);

    public override string ToSql() => Accumulator.Write(accumulator.Fold, Argument.ToSql(), distinct);

    /// <summary>Folds the rows in the order of an ORDER BY clause, where that can matter.</summary>
    public string ToSql(string order) => distinct ? ToSql() : Accumulator.Write(accumulator.Fold, Argument.ToSql(), order: order);

    protected override string Describe() => $"aggregate({Argument})";
}

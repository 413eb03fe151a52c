using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

internal enum ComparisonOperator
{
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,

    /// <summary><c>&lt;=&gt;</c>: NULL equals NULL, and the result is never NULL.</summary>
    NullSafeEqual,
}

internal static class ComparisonOperators
{
    /// <summary>The operator that gives the same result with its operands swapped.</summary>
    public static ComparisonOperator Mirrored(this ComparisonOperator comparison) => comparison switch
    {
        ComparisonOperator.Less => ComparisonOperator.Greater,
        ComparisonOperator.LessOrEqual => ComparisonOperator.GreaterOrEqual,
        ComparisonOperator.Greater => ComparisonOperator.Less,
        ComparisonOperator.GreaterOrEqual => ComparisonOperator.LessOrEqual,
        _ => comparison,
    };
}

/// <summary>Compares operands of one type. <c>a &lt;&gt; b</c> is <see cref="Not"/> of an equality.</summary>
internal sealed class Comparison(ComparisonOperator comparison, Expr left, Expr right) : Expr(SqlType.Boolean, left, right)
{
    private static readonly string[] Symbols = ["=", "<", "<=", ">", ">=", "<=>"];

    public ComparisonOperator Operator => comparison;

    public Expr Left => Children[0];

    public Expr Right => Children[1];

    protected override object Key => comparison switch
    {
        ComparisonOperator.Greater => ComparisonOperator.Less,
        ComparisonOperator.GreaterOrEqual => ComparisonOperator.LessOrEqual,
        _ => comparison,
    };

    protected override IEnumerable<Expr> ComparedOperands => comparison switch
    {
        ComparisonOperator.Greater or ComparisonOperator.GreaterOrEqual => [Right, Left],
        ComparisonOperator.Less or ComparisonOperator.LessOrEqual => Children,
        _ => InAnyOrder(Children),
    };

    public static ComparisonOperator? OperatorOf(string symbol) =>
        Array.IndexOf(Symbols, symbol) is >= 0 and var index ? (ComparisonOperator)index : null;

    public override string ToSql()
    {
        var symbol = comparison == ComparisonOperator.NullSafeEqual ? "IS NOT DISTINCT FROM" : Symbols[(int)comparison];
        var orders = comparison is not (ComparisonOperator.Equal or ComparisonOperator.NullSafeEqual);
        return $"({Operand(Left)} {symbol} {Operand(Right)})";

        string Operand(Expr side) => orders ? Ordering.Key(new ColumnRef("", side.Type, side.ToSql())).ToSql() : side.ToSql();
    }

    protected override string Describe() => $"({Left} {Symbols[(int)comparison]} {Right})";
}

/// <summary>AND or OR of any number of conditions, so that a long chain is not a deep tree.</summary>
internal sealed class Junction(bool isAnd, IReadOnlyList<Expr> conditions) : Expr(SqlType.Boolean, conditions)
{
    public bool IsAnd => isAnd;

    protected override object Key => isAnd;

    /// <summary>The order matters only where one condition may guard another.</summary>
    protected override IEnumerable<Expr> ComparedOperands => CanFail ? Children : InAnyOrder(Children);

    private string Word => isAnd ? " AND " : " OR ";

    /// <summary>
    /// Spark stops at the first condition that decides, while the engine may compute them all. So one that can fail is given only
    /// the rows that those before it leave open. Those that cannot fail repeat nothing themselves, so nesting does not multiply.
    /// </summary>
    public override string ToSql()
    {
        var guards = new List<string>();
        var conditions = new List<string>();
        foreach (var condition in Children)
        {
            var (sql, canFail) = (condition.ToSql(), condition.CanFail);
            conditions.Add(canFail && guards.Count > 0
                ? $"CASE WHEN ({string.Join(Word, guards)}) IS DISTINCT FROM {(isAnd ? "false" : "true")} THEN {sql} END"
                : sql);
            if (!canFail && Call.FitsInLambda(sql))
            {
                guards.Add(sql);
            }
        }

        return $"({string.Join(Word, conditions)})";
    }

    protected override string Describe() =>
        new string('(', Children.Count - 1) + Children[0] + string.Concat(Children.Skip(1).Select(child => $"{Word}{child})"));
}

internal sealed class Not(Expr operand) : Expr(SqlType.Boolean, operand)
{
    public Expr Operand => Children[0];

    public override string ToSql() => $"(NOT {Operand.ToSql()})";

    protected override string Describe() => $"(NOT {Operand})";
}

/// <summary>IS NULL, or IS NOT NULL.</summary>
internal sealed class NullTest(Expr operand, bool isNull) : Expr(SqlType.Boolean, operand)
{
    public Expr Operand => Children[0];

    public bool IsNull => isNull;

    protected override object Key => isNull;

    private string Words => isNull ? "IS NULL" : "IS NOT NULL";

    public override string ToSql() => $"({Operand.ToSql()} {Words})";

    protected override string Describe() => $"({Operand} {Words})";
}

/// <summary>IN, with a value and candidates of one type.</summary>
internal sealed class InList(Expr operand, IReadOnlyList<Expr> candidates) : Expr(SqlType.Boolean, [operand, .. candidates])
{
    public Expr Operand => Children[0];

    public IEnumerable<Expr> Candidates => Children.Skip(1);

    public override string ToSql() => $"({Operand.ToSql()} IN ({string.Join(", ", Candidates.Select(item => item.ToSql()))}))";

    protected override string Describe() => $"({Operand} IN ({string.Join(", ", Candidates)}))";
}

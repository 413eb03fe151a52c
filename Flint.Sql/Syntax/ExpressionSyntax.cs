using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Sql.Syntax;

internal abstract record ExpressionSyntax(TextPosition At)
{
    /// <summary>The expressions directly inside this one, but not those of a subquery.</summary>
    public virtual IEnumerable<ExpressionSyntax> Children() => [];

    public IEnumerable<ExpressionSyntax> SelfAndDescendants()
    {
        var pending = new Stack<ExpressionSyntax>([this]);
        while (pending.TryPop(out var next))
        {
            yield return next;
            foreach (var child in next.Children().Reverse())
            {
                pending.Push(child);
            }
        }
    }
}

internal enum LiteralKind
{
    Null,
    Boolean,
    Number,
    String,
    Binary,
    Date,
    Timestamp,
}

/// <param name="Text">A number with its sign and suffix, a string without quotes and escapes, or hexadecimal digits.</param>
internal sealed record LiteralSyntax(LiteralKind Kind, string Text, TextPosition At) : ExpressionSyntax(At);

internal enum IntervalUnit
{
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
}

/// <param name="Amount">Months if the units are years or months, and otherwise microseconds.</param>
internal sealed record IntervalSyntax(long Amount, IntervalUnit Largest, IntervalUnit Smallest, TextPosition At)
    : ExpressionSyntax(At)
{
    public bool CountsMonths => Smallest <= IntervalUnit.Month;
}

/// <summary>A column, perhaps with its table before it and struct fields after it.</summary>
internal sealed record NameSyntax(IReadOnlyList<string> Parts, TextPosition At) : ExpressionSyntax(At);

internal sealed record StarSyntax(IReadOnlyList<string> Qualifier, TextPosition At) : ExpressionSyntax(At);

internal sealed record FieldSyntax(ExpressionSyntax Target, string Name, TextPosition At) : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Target];
}

internal sealed record SubscriptSyntax(ExpressionSyntax Target, ExpressionSyntax Index, TextPosition At) : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Target, Index];
}

/// <param name="Operator">One of <c>- + ~ NOT</c>.</param>
internal sealed record UnarySyntax(string Operator, ExpressionSyntax Operand, TextPosition At) : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Operand];
}

/// <param name="Operator">Arithmetic, a comparison or <c>||</c>. Inequality is written as NOT of <c>=</c>.</param>
internal sealed record BinarySyntax(string Operator, ExpressionSyntax Left, ExpressionSyntax Right, TextPosition At)
    : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Left, Right];
}

/// <summary>A chain of AND or of OR. It is flat, so that its length does not count as depth.</summary>
internal sealed record LogicalSyntax(bool IsAnd, IReadOnlyList<ExpressionSyntax> Operands, TextPosition At) : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => Operands;
}

internal sealed record IsNullSyntax(ExpressionSyntax Operand, bool Negated, TextPosition At) : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Operand];
}

internal sealed record BetweenSyntax(ExpressionSyntax Operand, ExpressionSyntax Low, ExpressionSyntax High, TextPosition At)
    : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Operand, Low, High];
}

internal sealed record LikeSyntax(
    ExpressionSyntax Operand,
    ExpressionSyntax Pattern,
    bool IgnoreCase,
    char Escape,
    TextPosition At)
    : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Operand, Pattern];
}

internal sealed record InListSyntax(ExpressionSyntax Operand, IReadOnlyList<ExpressionSyntax> Values, TextPosition At)
    : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Operand, .. Values];
}

internal sealed record InQuerySyntax(ExpressionSyntax Operand, QuerySyntax Query, TextPosition At) : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Operand];
}

internal sealed record ExistsSyntax(QuerySyntax Query, TextPosition At) : ExpressionSyntax(At);

internal sealed record ScalarQuerySyntax(QuerySyntax Query, TextPosition At) : ExpressionSyntax(At);

internal sealed record CastSyntax(ExpressionSyntax Operand, SqlType Type, bool Try, TextPosition At) : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Operand];
}

internal sealed record WhenSyntax(ExpressionSyntax Condition, ExpressionSyntax Result);

internal sealed record CaseSyntax(
    ExpressionSyntax? Operand,
    IReadOnlyList<WhenSyntax> Branches,
    ExpressionSyntax? Else,
    TextPosition At)
    : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() =>
        Branches.SelectMany(branch => new[] { branch.Condition, branch.Result })
            .Prepend(Operand)
            .Append(Else)
            .OfType<ExpressionSyntax>();
}

internal sealed record LambdaSyntax(IReadOnlyList<string> Parameters, ExpressionSyntax Body, TextPosition At)
    : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => [Body];
}

/// <summary><c>struct(a, b AS c)</c>, or <c>(a, b)</c>.</summary>
internal sealed record StructSyntax(IReadOnlyList<SelectItemSyntax> Fields, TextPosition At) : ExpressionSyntax(At)
{
    public override IEnumerable<ExpressionSyntax> Children() => Fields.Select(item => item.Value);
}

/// <param name="Name">In lower case.</param>
internal sealed record CallSyntax(string Name, IReadOnlyList<ExpressionSyntax> Arguments, TextPosition At) : ExpressionSyntax(At)
{
    public bool Distinct { get; init; }

    public bool IgnoreNulls { get; init; }

    public SortKeySyntax? WithinGroup { get; init; }

    public ExpressionSyntax? Filter { get; init; }

    public WindowSyntax? Over { get; init; }

    public override IEnumerable<ExpressionSyntax> Children() =>
        Arguments.Append(WithinGroup?.Value).Append(Filter).OfType<ExpressionSyntax>().Concat(Over?.Expressions() ?? []);
}

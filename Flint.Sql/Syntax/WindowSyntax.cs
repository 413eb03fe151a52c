using Flint.Sql.Errors;

namespace Flint.Sql.Syntax;

/// <summary>What follows OVER.</summary>
internal sealed record WindowSyntax(TextPosition At)
{
    /// <summary>The name of a window in the WINDOW clause, which then stands for everything else.</summary>
    public string? Reference { get; init; }

    public IReadOnlyList<ExpressionSyntax> PartitionBy { get; init; } = [];

    public IReadOnlyList<SortKeySyntax> OrderBy { get; init; } = [];

    public FrameSyntax? Frame { get; init; }

    public IEnumerable<ExpressionSyntax> Expressions() => PartitionBy.Concat(OrderBy.Select(key => key.Value));
}

internal sealed record FrameSyntax(bool CountsRows, FrameBoundSyntax Start, FrameBoundSyntax End);

internal enum FrameBoundKind
{
    UnboundedPreceding,
    Preceding,
    CurrentRow,
    Following,
    UnboundedFollowing,
}

internal sealed record FrameBoundSyntax(FrameBoundKind Kind, ExpressionSyntax? Distance);

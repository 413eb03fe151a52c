using Flint.Sql.Errors;

namespace Flint.Sql.Syntax;

/// <summary>What stands after FROM.</summary>
internal abstract record RelationSyntax(TextPosition At);

/// <param name="Columns">New names for all columns, or none.</param>
internal sealed record AliasSyntax(string Name, IReadOnlyList<string> Columns, TextPosition At);

internal sealed record TableSyntax(QualifiedName Name) : RelationSyntax(Name.At);

internal sealed record DerivedTableSyntax(QuerySyntax Query) : RelationSyntax(Query.At);

internal sealed record TableFunctionSyntax(CallSyntax Call) : RelationSyntax(Call.At);

internal sealed record AliasedRelationSyntax(RelationSyntax Relation, AliasSyntax Alias) : RelationSyntax(Relation.At);

internal enum JoinKind
{
    Inner,
    Left,
    Right,
    Full,
    Semi,
    Anti,
}

internal sealed record JoinSyntax(JoinKind Kind, RelationSyntax Left, RelationSyntax Right, TextPosition At) : RelationSyntax(At)
{
    public ExpressionSyntax? On { get; init; }

    public IReadOnlyList<string> Using { get; init; } = [];

    public bool Natural { get; init; }

    /// <summary>The right side may read the columns of the left.</summary>
    public bool Lateral { get; init; }
}

/// <param name="Input">Null for a generator that stands alone in FROM.</param>
internal sealed record LateralViewSyntax(
    RelationSyntax? Input,
    CallSyntax Generator,
    bool Outer,
    string? Name,
    IReadOnlyList<string> Columns) : RelationSyntax(Generator.At);

internal sealed record PivotSyntax(
    RelationSyntax Input,
    IReadOnlyList<SelectItemSyntax> Aggregates,
    ExpressionSyntax Column,
    IReadOnlyList<SelectItemSyntax> Values,
    TextPosition At) : RelationSyntax(At);

internal sealed record UnpivotSyntax(
    RelationSyntax Input,
    bool IncludeNulls,
    string ValueColumn,
    string NameColumn,
    IReadOnlyList<SelectItemSyntax> Columns,
    TextPosition At) : RelationSyntax(At);

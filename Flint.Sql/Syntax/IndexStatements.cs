using Flint.Sql.Errors;

namespace Flint.Sql.Syntax;

public enum IndexKind
{
    Skipping,
    Covering,
    MaterializedView,
}

/// <summary>An index as a statement names it.</summary>
/// <param name="Owner">The table, or for a materialized view the view itself.</param>
/// <param name="Name">A covering index's own name.</param>
internal sealed record IndexReference(IndexKind Kind, QualifiedName Owner, string? Name);

internal enum CreateMode
{
    New,
    IfNotExists,
    OrReplace,
}

internal abstract record CreateIndex(IndexReference Index, CreateMode Mode, IReadOnlyList<OptionSyntax> Options) : Statement;

/// <summary>SQL that is stored as written, and the place where it began.</summary>
internal sealed record SqlFragment(string Text, TextPosition At);

/// <param name="Strategy">In upper case, such as <c>MIN_MAX</c>.</param>
internal sealed record SkippingColumnSyntax(
    QualifiedName Column,
    string Strategy,
    IReadOnlyList<string> Arguments,
    TextPosition At);

internal sealed record CreateSkippingIndex(
    IndexReference Index,
    CreateMode Mode,
    IReadOnlyList<SkippingColumnSyntax> Columns,
    SqlFragment? Filter,
    IReadOnlyList<OptionSyntax> Options) : CreateIndex(Index, Mode, Options);

internal sealed record CreateCoveringIndex(
    IndexReference Index,
    CreateMode Mode,
    IReadOnlyList<QualifiedName> Columns,
    SqlFragment? Filter,
    IReadOnlyList<OptionSyntax> Options) : CreateIndex(Index, Mode, Options);

internal sealed record CreateMaterializedView(
    IndexReference Index,
    CreateMode Mode,
    SqlFragment Query,
    IReadOnlyList<OptionSyntax> Options)
    : CreateIndex(Index, Mode, Options);

internal sealed record RefreshIndex(IndexReference Index, bool Full) : Statement;

internal sealed record AlterIndex(IndexReference Index, IReadOnlyList<OptionSyntax> Options) : Statement;

internal sealed record DropIndex(IndexReference Index, bool IfExists) : Statement;

internal sealed record VacuumIndex(IndexReference Index, bool IfExists) : Statement;

internal sealed record DescribeIndex(IndexReference Index) : Statement;

internal sealed record VerifyIndex(IndexReference Index) : Statement;

internal sealed record RecoverIndexJob(string FlintName) : Statement;

internal sealed record AnalyzeSkippingIndex(QualifiedName Table) : Statement;

internal sealed record ShowCoveringIndexes(QualifiedName Table) : Statement;

/// <param name="Scope">A catalog, or a catalog and a database. Null for the current database.</param>
internal sealed record ShowMaterializedViews(QualifiedName? Scope) : Statement;

/// <param name="Scope">A catalog, or a catalog and a database. Null for the current database.</param>
internal sealed record ShowFlintIndexes(QualifiedName? Scope, bool Extended) : Statement;

/// <summary>SHOW DEAD LETTERS FOR a Flint index name, with an optional LIMIT.</summary>
internal sealed record ShowDeadLetters(string FlintName, int? Limit) : Statement;

/// <summary>RETRY DEAD LETTERS FOR a Flint index name.</summary>
internal sealed record RetryDeadLetters(string FlintName) : Statement;

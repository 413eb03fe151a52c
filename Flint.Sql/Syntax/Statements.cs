using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Sql.Syntax;

/// <summary>A dotted name as written, without its quotes.</summary>
internal sealed record QualifiedName(IReadOnlyList<string> Parts, TextPosition At)
{
    public override string ToString() => string.Join('.', Parts);
}

internal sealed record OptionSyntax(string Key, string Value, TextPosition At);

internal abstract record Statement
{
    public TextPosition At { get; init; }

    /// <summary>The statement as written, without a closing semicolon.</summary>
    public string Text { get; init; } = "";
}

internal sealed record QueryStatement(QuerySyntax Query) : Statement;

internal sealed record Explain(QuerySyntax Query) : Statement;

internal sealed record CreateCatalog(QualifiedName Name, bool IfNotExists, IReadOnlyList<OptionSyntax> Options) : Statement;

internal sealed record DropCatalog(QualifiedName Name, bool IfExists) : Statement;

internal sealed record CreateDatabase(QualifiedName Name, bool IfNotExists) : Statement;

internal sealed record DropDatabase(QualifiedName Name, bool IfExists, bool Cascade) : Statement;

internal sealed record DescribeDatabase(QualifiedName Name) : Statement;

internal sealed record ShowDatabases(QualifiedName? Catalog, string? Pattern) : Statement;

internal sealed record ShowCatalogs(string? Pattern) : Statement;

internal sealed record UseStatement(QualifiedName Name) : Statement;

/// <param name="Columns">Empty when the schema is to be inferred. Includes partition columns declared with a type.</param>
internal sealed record CreateTable(
    QualifiedName Name,
    bool IfNotExists,
    IReadOnlyList<Column> Columns,
    string? Format,
    string? Location,
    IReadOnlyList<string> PartitionedBy,
    IReadOnlyList<OptionSyntax> Options,
    IReadOnlyList<OptionSyntax> Properties) : Statement;

/// <param name="Table">Lists no columns: the query gives them.</param>
internal sealed record CreateTableAs(CreateTable Table, QuerySyntax Query) : Statement;

internal sealed record DropTable(QualifiedName Name, bool IfExists) : Statement;

internal sealed record DescribeTable(QualifiedName Name, bool Extended) : Statement;

internal sealed record ShowTables(QualifiedName? Database, string? Pattern) : Statement;

internal sealed record ShowColumns(QualifiedName Table) : Statement;

internal sealed record ShowTableProperties(QualifiedName Name, string? Key = null) : Statement;

/// <summary>REFRESH TABLE and MSCK REPAIR TABLE.</summary>
internal sealed record RefreshTable(QualifiedName Name) : Statement;

/// <param name="Partition">The PARTITION clause: a column, and its value as text if the clause gives one.</param>
internal sealed record InsertInto(
    QualifiedName Table,
    bool Overwrite,
    IReadOnlyList<KeyValuePair<string, string?>> Partition,
    IReadOnlyList<string> Columns,
    QuerySyntax Query) : Statement
{
    /// <summary>The names of the query's outputs say which columns they fill.</summary>
    public bool ByName { get; init; }
}

internal sealed record CreateTemporaryView(QualifiedName Name, bool OrReplace, IReadOnlyList<string> Columns, QuerySyntax Query)
    : Statement;

internal sealed record DropView(QualifiedName Name, bool IfExists) : Statement;

/// <summary>CREATE TEMPORARY VIEW … USING: a file table that only its session sees.</summary>
internal sealed record CreateTemporaryTable(CreateTable Table, bool OrReplace) : Statement;

/// <summary>SET alone lists the settings, SET with a key shows one, and with a value changes it.</summary>
internal sealed record SetStatement(string? Key, string? Value) : Statement;

/// <summary>RESET alone forgets every setting of the session.</summary>
internal sealed record ResetStatement(string? Key) : Statement;

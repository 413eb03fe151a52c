using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning;

/// <summary>The tables and views that a query can name.</summary>
internal interface ISymbols
{
    /// <exception cref="Errors.SqlException">Nothing has this name.</exception>
    RelationSymbol Resolve(QualifiedName name);
}

internal abstract record RelationSymbol;

/// <param name="Name">In full: catalog, database and table, joined by dots.</param>
/// <param name="MetadataColumns">Columns that a query can name, but that <c>*</c> leaves out.</param>
internal sealed record TableSymbol(string Name, IReadOnlyList<Column> Columns, IReadOnlyList<Column> MetadataColumns)
    : RelationSymbol;

/// <summary>A temporary view.</summary>
/// <param name="Columns">New names for the query's columns, or none.</param>
internal sealed record ViewSymbol(string Name, QuerySyntax Query, IReadOnlyList<string> Columns) : RelationSymbol;

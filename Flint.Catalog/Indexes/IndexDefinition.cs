using System.Collections.Immutable;
using Flint.Sql.Types;

namespace Flint.Catalog.Indexes;

/// <summary>The catalog and database that complete a short name.</summary>
internal sealed record Scope(string Catalog, string Database);

/// <summary>A source column of a skipping or covering index.</summary>
/// <param name="Path">The column, and the struct fields below it.</param>
/// <param name="Strategy">For a skipping index, such as <c>MIN_MAX</c>.</param>
internal sealed record IndexedColumn(
    IReadOnlyList<string> Path, string? Strategy, ImmutableSortedDictionary<string, string> Parameters)
{
    public bool Equals(IndexedColumn? other) => other is not null
        && Path.SequenceEqual(other.Path) && Strategy == other.Strategy && Parameters.SequenceEqual(other.Parameters);

    public override int GetHashCode() => HashCode.Combine(Path[0], Strategy);
}

/// <summary>What CREATE said, and what the query gave at that time.</summary>
/// <param name="Query">Of a materialized view, as written.</param>
/// <param name="Filter">Of a partial index, as written.</param>
internal sealed record IndexDefinition(
    IndexName Name,
    Scope Scope,
    string? Query,
    IReadOnlyList<IndexedColumn> Indexed,
    string? Filter,
    IndexOptions Options)
{
    /// <summary>A view's output, or one for each of <see cref="Indexed"/>.</summary>
    public IReadOnlyList<Column> Columns { get; init; } = [];

    public IReadOnlyList<string> SourceTables { get; init; } = [];

    /// <summary>The checkpoint location, made absolute. Null for the data directory, which can so be moved.</summary>
    public string? Checkpoint { get; init; }

    /// <summary>Whether the configuration declares it. It stops when the configuration no longer does.</summary>
    public bool Declared { get; init; }

    /// <summary>True if documents built for the one are right for the other.</summary>
    public bool BuildsSameAs(IndexDefinition other) => Scope == other.Scope
        && Query == other.Query
        && Filter == other.Filter
        && Indexed.SequenceEqual(other.Indexed)
        && Columns.SequenceEqual(other.Columns)
        && !Options.KeysChangedIn(other.Options).Any(IndexOptions.ShapesDocuments);

    public bool IsSameAs(IndexDefinition other) =>
        BuildsSameAs(other)
        && (Name, Declared, Checkpoint) == (other.Name, other.Declared, other.Checkpoint)
        && !Options.KeysChangedIn(other.Options).Any();
}

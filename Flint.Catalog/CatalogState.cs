using System.Collections.Immutable;
using Flint.Catalog.Elastic;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Journal;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Catalog;

/// <summary>Which databases, tables and indexes exist. Applying a change that would break its rules throws.</summary>
/// <param name="Databases">Without the <c>default</c> database, which every catalog has.</param>
/// <param name="Indexes">By their name in OpenSearch.</param>
internal sealed record CatalogState(
    ImmutableList<Scope> Databases,
    ImmutableList<TableDefinition> Tables,
    ImmutableSortedDictionary<string, IndexListed> Indexes,
    ImmutableList<CatalogDefinition> Catalogs) : IJournaledState<CatalogState, CatalogEvent>
{
    public const string DefaultDatabase = "default";

    public static readonly CatalogState Empty = new([], [], ImmutableSortedDictionary<string, IndexListed>.Empty, []);

    public IEnumerable<string> DatabasesOf(string catalog) =>
        [DefaultDatabase, .. Databases.Where(scope => Same(scope.Catalog, catalog)).Select(scope => scope.Database)];

    public bool HasDatabase(Scope scope) => DatabasesOf(scope.Catalog).Any(database => Same(database, scope.Database));

    public CatalogDefinition? FindCatalog(string name) => Catalogs.Find(catalog => Same(catalog.Name, name));

    public TableDefinition? FindTable(TableName name) => Tables.Find(table => table.Name == name);

    public IndexDefinition? FindIndex(IndexName name) =>
        Indexes.GetValueOrDefault(name.Key())?.Definition is { } found && found.Name.IsSameAs(name) ? found : null;

    public IndexDefinition? FindView(TableName name) => FindIndex(new IndexName(IndexKind.MaterializedView, name, null));

    public IEnumerable<TableDefinition> TablesIn(Scope scope) => Tables.Where(table => IsIn(table.Name, scope));

    public IEnumerable<IndexDefinition> AllIndexes() => Indexes.Values.Select(listed => listed.Definition);

    public CatalogState Apply(CatalogEvent change) => change switch
    {
        CatalogCreated { Catalog: var created } => FindCatalog(created.Name) is null
            ? this with { Catalogs = Catalogs.Add(created) }
            : throw CatalogTaken(created.Name),
        CatalogDropped dropped => this with { Catalogs = Catalogs.RemoveAll(catalog => Same(catalog.Name, dropped.Name)) },
        DatabaseCreated created => Create(created.Database),
        DatabaseDropped dropped => Drop(dropped.Database),
        TableDefined defined => Define(defined),
        TableDropped dropped => this with { Tables = Tables.RemoveAll(table => table.Name == dropped.Table) },
        IndexListed listed => List(listed),
        IndexUnlisted unlisted => this with { Indexes = Indexes.Remove(unlisted.Key) },
        _ => throw new InvalidOperationException($"The catalog has no rule for {change.GetType().Name}."),
    };

    public static FlintException CatalogTaken(string name) =>
        Conflict("CATALOG_ALREADY_EXISTS", $"The catalog {name} already exists. Choose another name.");

    public void RequireDatabase(Scope scope)
    {
        if (!HasDatabase(scope))
        {
            throw new FlintException(ErrorKind.NotFound, "SCHEMA_NOT_FOUND",
                $"The database {scope.Catalog}.{scope.Database} does not exist. Create it with CREATE DATABASE.");
        }
    }

    private CatalogState Create(Scope database) => HasDatabase(database)
        ? throw Conflict(
            "SCHEMA_ALREADY_EXISTS", $"The database {database.Database} already exists. Add IF NOT EXISTS to keep it.")
        : this with { Databases = Databases.Add(database) };

    private CatalogState Drop(Scope database)
    {
        if (AllIndexes().FirstOrDefault(index => IsIn(index.Name.Owner, database)) is { } held)
        {
            throw Conflict(
                "SCHEMA_NOT_EMPTY", $"The database {database.Database} still holds {held.Name}. DROP and VACUUM it first.");
        }

        return this with
        {
            Databases = Databases.RemoveAll(
                scope => Same(scope.Catalog, database.Catalog) && Same(scope.Database, database.Database)),
            Tables = Tables.RemoveAll(table => IsIn(table.Name, database)),
        };
    }

    private CatalogState Define(TableDefined defined)
    {
        var name = defined.Table.Name;
        RequireDatabase(new Scope(name.Catalog, name.Database));
        if (FindView(name) is not null || (FindTable(name) is not null && !defined.Replaces))
        {
            throw NameTaken(name);
        }

        return this with { Tables = Tables.RemoveAll(table => table.Name == name).Add(defined.Table) };
    }

    private CatalogState List(IndexListed listed)
    {
        var name = listed.Definition.Name;
        RequireDatabase(new Scope(name.Owner.Catalog, name.Owner.Database));
        if (name.Kind == IndexKind.MaterializedView && FindTable(name.Owner) is not null)
        {
            throw NameTaken(name.Owner);
        }

        if (Indexes.TryGetValue(name.Key(), out var holder) && !holder.Definition.Name.IsSameAs(name))
        {
            throw Conflict("INDEX_ALREADY_EXISTS",
                $"Flint index {name.FlintName()} already exists, as {holder.Definition.Name}. Choose another name.");
        }

        foreach (var other in Indexes.Remove(name.Key()).Values)
        {
            if (other.Checkpoints.Intersect(listed.Checkpoints).FirstOrDefault() is { } shared)
            {
                throw Conflict("CHECKPOINT_IN_USE",
                    $"The checkpoint location '{shared}' belongs to {other.Definition.Name}. " +
                    "Give each index its own, or leave the option out.");
            }
        }

        return this with { Indexes = Indexes.SetItem(name.Key(), listed) };
    }

    private static FlintException NameTaken(TableName name) =>
        Conflict(
            "TABLE_OR_VIEW_ALREADY_EXISTS", $"A table or view named {name} already exists. Drop it, or choose another name.");

    private static FlintException Conflict(string code, string message) => new(ErrorKind.Conflict, code, message);

    private static bool IsIn(TableName name, Scope scope) =>
        Same(name.Catalog, scope.Catalog) && Same(name.Database, scope.Database);

    private static bool Same(string left, string right) => left.Equals(right, StringComparison.OrdinalIgnoreCase);
}

using Flint.Catalog;
using Flint.Catalog.Elastic;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Streams.Names;

/// <summary>Completes short names, and gives them the spelling under which they were created.</summary>
internal sealed class NameScope(FlintOptions options, CatalogState catalog, Scope current)
{
    public CatalogState Catalog => catalog;

    public Scope Current => current;

    public SessionSettings Settings { get; init; } = SessionSettings.None;

    public IEnumerable<string> Catalogs => options.FileCatalogs.Prepend(options.DefaultCatalog)
        .Concat(IndexCatalogs)
        .Distinct(StringComparer.OrdinalIgnoreCase);

    private IEnumerable<string> IndexCatalogs => ElasticCatalogs.Names(options.OpenSearchCatalogs.Keys, catalog, Settings);

    /// <summary>Whether the catalog's tables are the indices of a cluster.</summary>
    public bool HoldsIndices(string catalogName) => IndexCatalogs.Contains(catalogName, StringComparer.OrdinalIgnoreCase);

    public string? FindCatalog(string name) =>
        Catalogs.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));

    public string RequireCatalog(string name, TextPosition at) =>
        FindCatalog(name) ?? throw new SqlException("CATALOG_NOT_FOUND", at,
            $"There is no catalog {name}; there are {string.Join(", ", Catalogs)}. " +
            $"Use CREATE CATALOG, or add flint.catalogs.{name} to the configuration.",
            ErrorKind.NotFound);

    public Scope Database(QualifiedName name) => name.Parts switch
    {
        [var database] => Spell(current.Catalog, database),
        [var catalogName, var database] => Spell(RequireCatalog(catalogName, name.At), database),
        _ => throw new SqlException(
            "INVALID_NAME", name.At, $"{name} cannot name a database. Write database or catalog.database."),
    };

    public Scope RequireDatabase(QualifiedName? name)
    {
        var database = name is null ? current : Database(name);
        catalog.RequireDatabase(database);
        return database;
    }

    public TableName Table(QualifiedName name)
    {
        var database = name.Parts.Count switch
        {
            1 => current,
            2 or 3 => Database(name with { Parts = [.. name.Parts.SkipLast(1)] }),
            _ => throw new SqlException(
                "INVALID_NAME", name.At, $"{name} has too many parts. Put a name with dots between backticks."),
        };
        var table = new TableName(database.Catalog, database.Database, name.Parts[^1]);
        return catalog.FindTable(table)?.Name ?? table;
    }

    public TableDefinition RequireTable(QualifiedName name) => catalog.FindTable(Table(name)) ?? throw NotFound(name);

    public IndexName Index(IndexReference index) => new(index.Kind, Table(index.Owner), index.Name);

    /// <summary>Where a statement takes a Flint index name, a view's name stands for it. Any other name stays as it is.</summary>
    public string FlintName(string written)
    {
        string[] meanings = [$"{current.Catalog}.{current.Database}.{written}", $"{current.Catalog}.{written}", written];
        var view = catalog.AllIndexes().Select(index => index.Name).FirstOrDefault(name =>
            name is { Kind: IndexKind.MaterializedView, Owner: var owner }
            && meanings.Contains($"{owner.Catalog}.{owner.Database}.{owner.Name}", StringComparer.OrdinalIgnoreCase));
        return view is null || catalog.Indexes.ContainsKey(IndexName.KeyOf(written)) ? written : view.FlintName();
    }

    public FlintException NotFound(QualifiedName name)
    {
        var table = Table(name);
        var missing = new SqlException("TABLE_OR_VIEW_NOT_FOUND", name.At,
            $"The table or view {table} does not exist. " +
            "Check its spelling and the current database; SHOW TABLES lists what is there.",
            ErrorKind.NotFound);
        return HoldsIndices(table.Catalog) ? new LookupNeeded(table, missing) : missing;
    }

    private Scope Spell(string catalogName, string database)
    {
        var known = catalog.DatabasesOf(catalogName)
            .FirstOrDefault(known => known.Equals(database, StringComparison.OrdinalIgnoreCase));
        if (!HoldsIndices(catalogName))
        {
            return new Scope(catalogName, known ?? database);
        }

        // A cluster has one database, whichever of its names is used.
        return known is not null
            ? new Scope(catalogName, CatalogState.DefaultDatabase)
            : throw new LookupNeeded(catalogName, database, null, new FlintException(
                ErrorKind.NotFound, "SCHEMA_NOT_FOUND", $"The database {catalogName}.{database} does not exist."));
    }
}

using Flint.Catalog;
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

    public IEnumerable<string> Catalogs =>
        options.FileCatalogs.Prepend(options.DefaultCatalog).Distinct(StringComparer.OrdinalIgnoreCase);

    public string? FindCatalog(string name) =>
        Catalogs.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));

    public string RequireCatalog(string name, TextPosition at) =>
        FindCatalog(name) ?? throw new SqlException("CATALOG_NOT_FOUND", at,
            $"There is no catalog {name}; there are {string.Join(", ", Catalogs)}. " +
            $"Add flint.catalogs.{name}.type = files to the configuration.",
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

    public SqlException NotFound(QualifiedName name) => new("TABLE_OR_VIEW_NOT_FOUND", name.At,
        $"The table or view {Table(name)} does not exist. " +
        "Check its spelling and the current database; SHOW TABLES lists what is there.",
        ErrorKind.NotFound);

    private Scope Spell(string catalogName, string database) => new(
        catalogName,
        catalog.DatabasesOf(catalogName).FirstOrDefault(known => known.Equals(database, StringComparison.OrdinalIgnoreCase))
            ?? database);
}

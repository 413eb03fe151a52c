using Flint.Sql.Types;

namespace Flint.Catalog;

/// <summary>A question to the catalog actor about a catalog of any kind.</summary>
public abstract record CatalogRequest
{
    private protected CatalogRequest(string catalog) => Catalog = catalog;

    public string Catalog { get; }
}

/// <summary>A question whose answer is a <typeparamref name="TAnswer"/>.</summary>
public abstract record CatalogRequest<TAnswer> : CatalogRequest
{
    private protected CatalogRequest(string catalog)
        : base(catalog)
    {
    }
}

public sealed record ListDatabases(string Catalog) : CatalogRequest<IReadOnlyList<string>>(Catalog);

public sealed record DatabaseExists(string Catalog, string Database) : CatalogRequest<bool>(Catalog);

public sealed record ListTables(string Catalog, string Database) : CatalogRequest<IReadOnlyList<string>>(Catalog);

/// <summary>False too if the database does not exist.</summary>
public sealed record TableExists(string Catalog, string Database, string Table) : CatalogRequest<bool>(Catalog);

public sealed record GetTable(string Catalog, string Database, string Table) : CatalogRequest<CatalogTable>(Catalog);

/// <param name="Properties">They hold no secret.</param>
public sealed record CatalogTable(IReadOnlyList<Column> Columns, IReadOnlyDictionary<string, string> Properties);

using System.Diagnostics;
using Flint.Catalog.Elastic;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Sql.Errors;

namespace Flint.Catalog;

/// <summary>Answers <see cref="CatalogRequest"/>s: from the state for a catalog of files, or by asking a cluster.</summary>
internal sealed class CatalogAnswers(IReadOnlyList<string> fileCatalogs, ElasticCatalogs elasticCatalogs)
{
    public async Task<object> AnswerAsync(CatalogRequest request, CatalogState state, CancellationToken cancellation)
    {
        if (request is DatabaseExists { Database: var database } && string.IsNullOrWhiteSpace(database))
        {
            throw new FlintException(ErrorKind.Invalid, "INVALID_NAME", "The database's name is blank. Try default.");
        }

        if (elasticCatalogs.Find(request.Catalog, state, SessionSettings.None) is { } catalog)
        {
            return await AskClusterAsync(request, catalog, cancellation);
        }

        return fileCatalogs.Contains(request.Catalog, StringComparer.OrdinalIgnoreCase)
            ? Answer(request, state)
            : throw new FlintException(ErrorKind.NotFound, "CATALOG_NOT_FOUND",
                $"There is no catalog {request.Catalog}; there are "
                + $"{string.Join(", ", fileCatalogs.Concat(elasticCatalogs.Names(state, SessionSettings.None)))}.");
    }

    private static async Task<object> AskClusterAsync(CatalogRequest request, ElasticCatalog catalog, CancellationToken ct)
    {
        switch (request)
        {
            case ListDatabases:
                return await catalog.ListDatabasesAsync(ct);
            case DatabaseExists exists:
                return await catalog.DatabaseExistsAsync(exists.Database, ct);
            case ListTables list:
                await catalog.RequireDatabaseAsync(list.Database, ct);
                return await catalog.ListTablesAsync(ct);
            case TableExists exists:
                return await catalog.DatabaseExistsAsync(exists.Database, ct)
                    && await catalog.FindAsync(exists.Table, ct) is not null;
            case GetTable get:
                await catalog.RequireDatabaseAsync(get.Database, ct);
                return await catalog.GetTableAsync(get.Table, ct) ?? throw Missing(get);
            default:
                throw new UnreachableException($"There is no answer to {request.GetType().Name}.");
        }
    }

    private static object Answer(CatalogRequest request, CatalogState state)
    {
        switch (request)
        {
            case ListDatabases:
                return state.DatabasesOf(request.Catalog).Order(StringComparer.Ordinal).ToList();
            case DatabaseExists exists:
                return state.HasDatabase(new Scope(exists.Catalog, exists.Database));
            case ListTables list:
                var scope = new Scope(list.Catalog, list.Database);
                state.RequireDatabase(scope);
                return state.TablesIn(scope).Select(table => table.Name.Name).Order(StringComparer.Ordinal).ToList();
            case TableExists exists:
                return state.FindTable(new TableName(exists.Catalog, exists.Database, exists.Table)) is not null;
            case GetTable get:
                state.RequireDatabase(new Scope(get.Catalog, get.Database));
                return Describe(state.FindTable(new TableName(get.Catalog, get.Database, get.Table)) ?? throw Missing(get));
            default:
                throw new UnreachableException($"There is no answer to {request.GetType().Name}.");
        }
    }

    private static CatalogTable Describe(TableDefinition table)
    {
        var properties = new Dictionary<string, string>(table.Properties)
        {
            ["connector"] = table.Format,
            ["table-name"] = table.Name.Name,
        };
        if (table.Location is { } location)
        {
            properties["url"] = location;
        }

        return new CatalogTable(table.Columns, Secrets.Redact(properties).ToDictionary());
    }

    private static FlintException Missing(GetTable get) => new(ErrorKind.NotFound, "TABLE_OR_VIEW_NOT_FOUND",
        $"The table {get.Catalog}.{get.Database}.{get.Table} does not exist. List the database's tables to see what is there.");
}

using Flint.Catalog;
using Flint.Catalog.Elastic;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;

namespace Flint.Streams.Names;

/// <summary>Adds what clusters say about the names in a statement to a copy of the catalog. The copy is never stored.</summary>
internal sealed class ClusterLookups(FlintRuntime runtime, SessionSettings session, CancellationToken cancellation)
{
    /// <param name="attempt">Must resolve its names before it has any effect.</param>
    public async Task<T> RunAsync<T>(CatalogState catalog, Func<CatalogState, Task<T>> attempt)
    {
        while (true)
        {
            try
            {
                return await attempt(catalog);
            }
            catch (LookupNeeded needed)
            {
                catalog = await LookUpAsync(needed, catalog) ?? throw needed.Missing;
            }
        }
    }

    /// <summary>The catalog as it is now, with every table that the index reads.</summary>
    public static async Task<CatalogState> CatalogForAsync(
        FlintRuntime runtime, IndexDefinition index, CancellationToken cancellation)
    {
        var stored = await runtime.Catalog.ReadAsync(cancellation);
        var readsClusters = runtime.Catalogs.Names(stored, SessionSettings.None).Any(
            name => index.SourceTables.Any(table => table.StartsWith($"{name}.", StringComparison.OrdinalIgnoreCase)));
        return !readsClusters ? stored : await new ClusterLookups(runtime, SessionSettings.None, cancellation).RunAsync(
            stored,
            catalog =>
            {
                new IndexQuery(runtime, catalog, index).Plan(runtime.Time.GetUtcNow());
                return Task.FromResult(catalog);
            });
    }

    private async Task<CatalogState?> LookUpAsync(LookupNeeded needed, CatalogState catalog)
    {
        if (runtime.Catalogs.Find(needed.Catalog, catalog, session) is not { } cluster)
        {
            return null;
        }

        if (needed.Table is null)
        {
            var database = new Scope(needed.Catalog, needed.Database);
            await cluster.RequireDatabaseAsync(needed.Database, cancellation);
            return catalog.HasDatabase(database) ? null : catalog with { Databases = catalog.Databases.Add(database) };
        }

        return catalog.FindTable(new TableName(needed.Catalog, needed.Database, needed.Table)) is null
            && await cluster.FindAsync(needed.Table, cancellation) is { } table
            ? catalog with { Tables = catalog.Tables.Add(table) }
            : null;
    }
}

using Flint.Catalog;
using Flint.Catalog.Elastic;
using Flint.Catalog.Tables;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Streams.Sources.OpenSearch;

namespace Flint.Streams.Statements;

/// <summary>The statements about catalogs of indices, and those whose answer such a catalog's cluster gives.</summary>
internal sealed class CatalogStatements(StatementContext context)
{
    /// <summary>Null for a statement that needs no such catalog.</summary>
    public async Task<SqlResult?> TryRunAsync(Statement statement) => statement switch
    {
        CreateCatalog create => await CreateAsync(create),
        DropCatalog drop => await DropAsync(drop),
        ShowDatabases show when Find(show.Catalog?.ToString() ?? context.Names.Current.Catalog) is { } catalog =>
            Listings.OfNames("namespace", await catalog.ListDatabasesAsync(context.Cancellation), show.Pattern),
        ShowTables show when CatalogOf(show) is { } catalog => new TableListings(context).Show(
            CatalogState.DefaultDatabase, await catalog.ListTablesAsync(context.Cancellation), show.Pattern),
        ShowTableProperties show when CatalogOf(show.Name) is { } catalog => await ShowAsync(show, catalog),
        DropTable drop when CatalogOf(drop.Name) is { } catalog => throw new SqlException("UNSUPPORTED_FEATURE", drop.Name.At,
            $"The tables of {catalog.Name} are its cluster's indices, which Flint does not delete. Delete it in OpenSearch."),
        _ => null,
    };

    /// <summary>Checks the options, and sends nothing.</summary>
    public (CatalogDefinition Definition, ElasticCatalog Catalog) Define(CreateCatalog create)
    {
        var name = create.Name.ToString();
        if (name.Contains('.') || string.IsNullOrWhiteSpace(name))
        {
            throw new SqlException("INVALID_NAME", create.Name.At, "A catalog's name has one part, without dots.");
        }

        var options = TableStatements.Read(create.Options);
        ElasticCatalogOptions.CheckKeys(options.Keys);
        SearchTables.CheckFiles(options, context.Request.AllowedRoots);
        var catalogs = context.Runtime.Catalogs;
        var definition = new CatalogDefinition(name, options) { IsRemote = context.Request.AllowedRoots is not null };
        return (definition, catalogs.Open(name, catalogs.Defaults.With(options, isRemote: definition.IsRemote)));
    }

    private async Task<SqlResult> CreateAsync(CreateCatalog create)
    {
        if (context.Names.FindCatalog(create.Name.ToString()) is { } taken)
        {
            return create.IfNotExists ? SqlResult.Done() : throw CatalogState.CatalogTaken(taken);
        }

        var (definition, catalog) = Define(create);
        await catalog.ListDatabasesAsync(context.Cancellation);
        return await context.ChangeCatalogAsync(
            new CatalogCreated(definition), ElasticCatalogOptions.CheckKeys([.. definition.Options.Keys]));
    }

    private async Task<SqlResult> DropAsync(DropCatalog drop)
    {
        if (context.Catalog.FindCatalog(drop.Name.ToString()) is { } created)
        {
            var readers = context.Catalog.AllIndexes().Where(index => index.SourceTables.Any(
                table => table.StartsWith($"{created.Name}.", StringComparison.OrdinalIgnoreCase)));
            return await context.ChangeCatalogAsync(
                new CatalogDropped(created.Name),
                [.. readers.Select(index => $"{index.Name} reads this catalog, and will fail to refresh without it.")]);
        }

        return drop.IfExists && context.Names.FindCatalog(drop.Name.ToString()) is null
            ? SqlResult.Done()
            : throw new SqlException("UNSUPPORTED_FEATURE", drop.Name.At,
                $"CREATE CATALOG did not make {context.Names.RequireCatalog(drop.Name.ToString(), drop.Name.At)}. "
                + "Remove it from the configuration, or RESET it.");
    }

    private async Task<SqlResult> ShowAsync(ShowTableProperties show, ElasticCatalog catalog)
    {
        var table = await catalog.GetTableAsync(show.Name.Parts[^1], context.Cancellation)
            ?? throw context.Names.NotFound(show.Name);
        return TableListings.Show(show, table.Properties);
    }

    private ElasticCatalog? CatalogOf(ShowTables show) => show.Database switch
    {
        null => Find(context.Names.Current.Catalog),
        { Parts: [var only] } when !context.Catalog.HasDatabase(context.Names.Current with { Database = only })
            && Find(only) is { } catalog => catalog,
        var database => Find(context.Names.Database(database).Catalog),
    };

    private ElasticCatalog? CatalogOf(QualifiedName table) => Find(context.Names.Table(table).Catalog);

    private ElasticCatalog? Find(string name) => context.Names.HoldsIndices(name)
        ? context.Runtime.Catalogs.Find(name, context.Catalog, context.Names.Settings)
        : null;
}

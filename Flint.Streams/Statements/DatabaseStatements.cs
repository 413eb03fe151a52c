using Flint.Catalog;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Streams.Statements;

internal sealed class DatabaseStatements(StatementContext context)
{
    public async Task<SqlResult> CreateAsync(CreateDatabase create)
    {
        try
        {
            return await context.ChangeCatalogAsync(new DatabaseCreated(context.Names.Database(create.Name)));
        }
        catch (FlintException taken) when (taken.Kind == ErrorKind.Conflict && create.IfNotExists)
        {
            return SqlResult.Done();
        }
    }

    public async Task<SqlResult> DropAsync(DropDatabase drop)
    {
        if (drop.IfExists && !context.Catalog.HasDatabase(context.Names.Database(drop.Name)))
        {
            return SqlResult.Done();
        }

        var database = context.Names.RequireDatabase(drop.Name);
        if (database.Database == CatalogState.DefaultDatabase)
        {
            throw new SqlException(
                "UNSUPPORTED_FEATURE", drop.Name.At, "The default database cannot be dropped. Drop its tables instead.");
        }

        if (!drop.Cascade && context.Catalog.TablesIn(database).Any())
        {
            throw new SqlException("SCHEMA_NOT_EMPTY", drop.Name.At,
                $"The database {database.Database} has tables. Add CASCADE to drop them too; their files stay.",
                ErrorKind.Conflict);
        }

        return await context.ChangeCatalogAsync(new DatabaseDropped(database));
    }

    public SqlResult Describe(DescribeDatabase describe)
    {
        var database = context.Names.RequireDatabase(describe.Name);
        return SqlResult.Of(
            Listings.Texts("info_name", "info_value"),
            [["Catalog Name", database.Catalog], ["Namespace Name", database.Database]]);
    }

    public SqlResult Show(ShowDatabases show)
    {
        var catalog = show.Catalog is { } name
            ? context.Names.RequireCatalog(name.ToString(), name.At)
            : context.Names.Current.Catalog;
        return Listings.OfNames("namespace", context.Catalog.DatabasesOf(catalog), show.Pattern);
    }

    public SqlResult Show(ShowCatalogs show) => Listings.OfNames("catalog", context.Names.Catalogs, show.Pattern);
}

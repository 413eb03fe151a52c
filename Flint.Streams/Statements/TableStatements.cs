using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Writing;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Streams.Sources;
using Flint.Streams.Sources.Kafka;
using Flint.Streams.Sources.OpenSearch;

namespace Flint.Streams.Statements;

internal sealed class TableStatements(StatementContext context)
{
    public async Task<SqlResult> CreateAsync(CreateTable create)
    {
        var name = context.Names.Table(create.Name);
        context.Catalog.RequireDatabase(new Scope(name.Catalog, name.Database));
        if (create.IfNotExists && context.Catalog.FindTable(name) is not null)
        {
            return SqlResult.Done();
        }

        try
        {
            var table = await DefineAsync(create, name);
            return await context.ChangeCatalogAsync(
                new TableDefined(table, Replaces: false), SearchTables.Is(table) ? OptionKeys.Check(table.Options.Keys) : []);
        }
        catch (FlintException taken) when (taken.Kind == ErrorKind.Conflict && create.IfNotExists)
        {
            return SqlResult.Done();
        }
    }

    /// <summary>Checks a table's format, options and location, and infers its columns if it lists none.</summary>
    public async Task<TableDefinition> DefineAsync(CreateTable create, TableName name)
    {
        if (context.Names.HoldsIndices(name.Catalog))
        {
            throw new SqlException("UNSUPPORTED_FEATURE", create.Name.At,
                $"The tables of {name.Catalog} are its cluster's indices. Create this one in a catalog of files.");
        }

        var format = create.Format?.ToLowerInvariant() ?? "parquet";
        var declared = new TableDefinition(
            name, format, create.Location, create.Columns, create.PartitionedBy, Read(create.Options), Read(create.Properties))
        {
            AllowedRoots = context.Request.AllowedRoots,
        };
        if (SearchTables.Is(declared))
        {
            SearchTables.CheckFiles(declared.Options, context.Request.AllowedRoots);
        }
        else if (context.Request.AllowedRoots is { } roots)
        {
            AllowedRoots.Check(declared, roots);
            KafkaCredentials.RefuseMachineIdentity(new OptionReader(declared.Options));
        }

        try
        {
            if (!SearchTables.Is(declared))
            {
                return await context.Runtime.Sources.DefineAsync(declared, context.Cancellation);
            }

            var searchTables = context.NewSymbols().SearchTables;
            var table = await searchTables.DefineAsync(declared, context.Cancellation);
            _ = new WriteOptions(searchTables.Open(table).Options);
            return table;
        }
        catch (FlintException wrong) when (wrong is not SqlException && wrong.Kind == ErrorKind.Invalid)
        {
            var option = create.Options.FirstOrDefault(option => wrong.Message.Contains(option.Key, StringComparison.Ordinal));
            throw new SqlException(wrong.Code, option?.At ?? create.Name.At, wrong.Message);
        }
    }

    public async Task<SqlResult> DropAsync(DropTable drop)
    {
        var name = context.Names.Table(drop.Name);
        if (context.Catalog.FindView(name) is { } view)
        {
            throw new SqlException(
                "WRONG_COMMAND_FOR_OBJECT_TYPE", drop.Name.At, $"{name} is not a table. Use DROP {view.Name}.");
        }

        if (context.Catalog.FindTable(name) is null)
        {
            return drop.IfExists ? SqlResult.Done() : throw context.Names.NotFound(drop.Name);
        }

        var readers = context.Catalog.AllIndexes()
            .Where(index => index.SourceTables.Contains(name.ToString(), StringComparer.OrdinalIgnoreCase));
        return await context.ChangeCatalogAsync(
            new TableDropped(
                name), [.. readers.Select(
                    index => $"{index.Name} reads this table, and cannot refresh until it is created again.")]);
    }

    /// <summary>Every query lists its table afresh, so there is nothing to refresh or repair.</summary>
    public SqlResult Refresh(RefreshTable refresh)
    {
        context.NewSymbols().Resolve(refresh.Name);
        return SqlResult.Done();
    }

    public static Dictionary<string, string> Read(IReadOnlyList<OptionSyntax> written)
    {
        var options = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (key, value, at) in written)
        {
            if (!options.TryAdd(key, value))
            {
                throw new SqlException("DUPLICATE_KEY", at, $"The option {key} is given twice. Keep one.");
            }
        }

        return options;
    }
}

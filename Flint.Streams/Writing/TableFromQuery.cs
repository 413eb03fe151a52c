using System.Collections.Immutable;
using Flint.Catalog;
using Flint.Catalog.Elastic;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Options;
using Flint.Sql.Errors;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Sql.Types;
using Flint.Streams.Rewrite;
using Flint.Streams.Sources;
using Flint.Streams.Sources.Kafka;
using Flint.Streams.Sources.OpenSearch;
using Flint.Streams.Statements;

namespace Flint.Streams.Writing;

/// <summary>CREATE TABLE … AS. The table enters the catalog only once it holds all its rows.</summary>
internal sealed class TableFromQuery(StatementContext context, ScanPlanner planner, CreateTableAs statement)
{
    private CreateTable Create => statement.Table;

    public async Task<SqlResult> RunAsync()
    {
        var name = context.Names.Table(Create.Name);
        var cluster = context.NewSymbols().SearchTables.CatalogOf(name);
        if (await ExistsAsync(name, cluster))
        {
            return Create.IfNotExists ? SqlResult.Done() : throw new SqlException("TABLE_OR_VIEW_ALREADY_EXISTS", Create.Name.At,
                $"{name} already exists. Choose another name, or use INSERT INTO or INSERT OVERWRITE.", ErrorKind.Conflict);
        }

        var columns = ColumnsOfQuery();
        var table = cluster is null ? await DefineAsync(name, columns) : DefineIndex(name, columns);
        List<string> names = [.. columns.Select(column => column.Name)];
        var insert = new InsertInto(Create.Name, Overwrite: false, [], names, statement.Query) { At = statement.At };
        var written = await new Insertion(context, planner).RunAsync(insert, table, isNew: true);
        var unused = SearchTables.Is(table) ? OptionKeys.Check(table.Options.Keys) : [];
        return cluster is not null
            ? written
            : await context.ChangeCatalogAsync(new TableDefined(table, Replaces: false), [.. unused, .. written.Warnings]);
    }

    private async Task<bool> ExistsAsync(TableName name, ElasticCatalog? cluster)
    {
        if (cluster is not null)
        {
            var index = name.Name.ToLowerInvariant();
            return SearchTable.IsValid(index) && await cluster.Table(index).ReadMappingAsync(context.Cancellation) is not null;
        }

        context.Catalog.RequireDatabase(new Scope(name.Catalog, name.Database));
        return context.Catalog.FindTable(name) is not null || context.Catalog.FindView(name) is not null;
    }

    private IReadOnlyList<Column> ColumnsOfQuery()
    {
        var columns = QueryPlanner.Plan(statement.Query, context.NewSymbols(), context.Runtime.Time.GetUtcNow()).Columns;
        if (columns.CountBy(column => column.Name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(name => name.Value > 1)
            is { Key: { } twice })
        {
            throw new SqlException("COLUMN_ALREADY_EXISTS", statement.Query.At,
                $"The query gives two columns the name '{twice}'. Rename one with AS.");
        }

        return columns.FirstOrDefault(column => column.Type == SqlType.Void) is not { } untyped
            ? columns
            : throw new SqlException("UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE", statement.Query.At,
                $"The column '{untyped.Name}' has no type. Give it one, as in CAST(NULL AS STRING).");
    }

    private async Task<TableDefinition> DefineAsync(TableName name, IReadOnlyList<Column> columns)
    {
        if (Create.Format == KafkaTable.FormatName)
        {
            throw new SqlException("UNSUPPORTED_INSERT", Create.Name.At, "Flint only reads Kafka. Use files or OpenSearch.");
        }

        var table = await new TableStatements(context).DefineAsync(Create with { Columns = columns }, name);
        if (!SearchTables.Is(table))
        {
            using var files = context.Runtime.Sources.Open(table, ImmutableDictionary<string, string>.Empty, "query");
            if ((await files.DiscoverAsync(InputProgress.None, DiscoveryMode.Query, context.Cancellation)).Ranges.Any())
            {
                throw new SqlException("LOCATION_ALREADY_EXISTS", Create.Name.At,
                    $"'{table.Location}' already holds files. Choose an empty folder, or create the table without AS.",
                    ErrorKind.Conflict);
            }
        }

        return table;
    }

    // Nothing is stored about a catalog's table, so a clause would hold for this statement only and mislead.
    private TableDefinition DefineIndex(TableName name, IReadOnlyList<Column> columns)
    {
        var nothing = ImmutableDictionary<string, string>.Empty;
        var table = new TableDefinition(
            name, Create.Format ?? ElasticCatalog.Format, name.Name.ToLowerInvariant(), columns, [], nothing, nothing);
        return SearchTables.Is(table) && Create is { Location: null, Options: [], Properties: [], PartitionedBy: [] }
            ? table
            : throw new SqlException("UNSUPPORTED_FEATURE", Create.Name.At,
                $"A table of {name.Catalog} is an index, and takes no clause but AS. "
                + "For options, create it USING opensearch in a catalog of files.");
    }
}

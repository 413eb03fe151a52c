using Flint.Catalog.Elastic;
using Flint.Catalog.Tables;
using Flint.Engine.Results;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Schema;
using Flint.OpenSearch.Writing;
using Flint.Sql.Errors;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Sql.Types;
using Flint.Streams.Names;
using Flint.Streams.Queries;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Sources.OpenSearch;
using Flint.Streams.Statements;

namespace Flint.Streams.Writing;

/// <summary>Writes a query's rows to a table of files or in OpenSearch.</summary>
internal sealed class Insertion(StatementContext context, ScanPlanner planner)
{
    private readonly CatalogSymbols _symbols = context.NewSymbols();

    private FlintRuntime Runtime => context.Runtime;

    public Task<SqlResult> RunAsync(InsertInto insert) =>
        _symbols.Resolve(insert.Table) is TableSymbol target && !ViewSource.IsView(_symbols.DefinitionOf(target))
            ? RunAsync(insert, _symbols.DefinitionOf(target), isNew: false)
            : throw new SqlException(
                "UNSUPPORTED_INSERT", insert.Table.At, $"{insert.Table} is a view. Insert into the table beneath it.");

    /// <param name="isNew">Whether these are the first rows of a table that is being created.</param>
    public Task<SqlResult> RunAsync(InsertInto insert, TableDefinition table, bool isNew) =>
        SearchTables.Is(table) ? WriteDocumentsAsync(insert, table, isNew) : WriteFilesAsync(insert, table);

    private async Task<SqlResult> WriteFilesAsync(InsertInto insert, TableDefinition table)
    {
        context.RequireAllowed(table.Location);
        var plan = Plan(insert, table, table.Columns);
        using var scans = await BoundScans.OpenAsync(Runtime, _symbols, plan.Scans, context.Cancellation, planner);
        await Runtime.Sources.InsertAsync(table, scans.Session, plan, insert.Overwrite, insert.Partition, context.Cancellation);
        return SqlResult.Done([.. scans.Warnings]);
    }

    private async Task<SqlResult> WriteDocumentsAsync(InsertInto insert, TableDefinition table, bool isNew)
    {
        if (insert.Partition.Count > 0)
        {
            throw new SqlException("NON_PARTITION_COLUMN", insert.Table.At,
                $"{table.Name} is in OpenSearch and has no partitions. Leave PARTITION out, and give the values in the query.");
        }

        var target = _symbols.SearchTables.Open(table);
        var plan = Plan(insert, table, isNew ? table.Columns : WritableColumns(insert, table, target));
        var writer = new SearchTableWriter(target, plan.Columns, Runtime.PersistAsync);
        using var scans = await BoundScans.OpenAsync(Runtime, _symbols, plan.Scans, context.Cancellation, planner);
        var documents = ReadAsync(scans, plan, writer.TakesJson);
        var result = await (isNew ? writer.FillAsync(documents, context.Cancellation)
            : insert.Overwrite ? writer.OverwriteAsync(documents, context.Cancellation)
            : writer.AppendAsync(documents, context.Cancellation));
        return SqlResult.Done([.. scans.Warnings, .. result.Warnings]);
    }

    /// <summary>Without those that reading computes, and with <c>_id</c> and <c>_routing</c> if they are named.</summary>
    private List<Column> WritableColumns(InsertInto insert, TableDefinition table, SearchTable target)
    {
        var processingTime = _symbols.SearchTables.CatalogOf(table.Name)?.Options.AddsProcessingTime == true
            ? ElasticCatalog.ProcessingTime
            : null;
        var named = TableSchema.HiddenBeside(table.Columns).Where(column => column.Name is TableSchema.Id or TableSchema.Routing
            && insert.Columns.Contains(column.Name, StringComparer.OrdinalIgnoreCase));
        string?[] computed = [target.Reading.MetadataColumn, processingTime];
        return [.. table.Columns.Where(column => !computed.Contains(column.Name)), .. named];
    }

    private QueryPlan Plan(InsertInto insert, TableDefinition table, IReadOnlyList<Column> columns) =>
        QueryPlanner.PlanInsert(insert, new TableSymbol(table.Name.ToString(), columns, []), _symbols, Runtime.Time.GetUtcNow());

    private async IAsyncEnumerable<ReadOnlyMemory<byte>> ReadAsync(BoundScans scans, QueryPlan plan, bool isJsonText)
    {
        using var reader = await EngineThread.RunAsync(() => scans.Session.Query(plan.Sql, context.Cancellation));
        var json = new RowJsonWriter(plan.Columns, 0, JsonStyle.Document);
        while (await EngineThread.RunAsync(reader.NextChunk))
        {
            for (var row = 0; row < reader.RowCount; row++)
            {
                yield return (isJsonText ? reader.GetUtf8(0, row) : json.Format(reader, row)).ToArray();
            }
        }
    }
}

using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Pushdown;
using Flint.OpenSearch.Tables.Rows;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning;
using Flint.Streams.Runtime;

namespace Flint.Streams.Sources.OpenSearch;

/// <summary>One reading of a table in OpenSearch, as of one moment.</summary>
/// <param name="Constants">Timestamp columns that no document holds.</param>
internal sealed record SearchReading(
    FlintRuntime Runtime,
    SearchTable Table,
    TableMapping Mapping,
    ScanRequest Request,
    RangePartitioning? Partitioning,
    IReadOnlyDictionary<string, long> Constants)
{
    /// <summary>How much more is fetched when too few rows of the last attempt satisfied a LIMIT's conditions.</summary>
    private const int Growth = 8;

    /// <param name="first">The scan whose conditions the request's limit speaks of.</param>
    public async Task<RowSpool> CopyAsync(TableScan first, CancellationToken cancellation)
    {
        await using var scan = await ParallelScan.OpenAsync(Table, Mapping, cancellation);
        var (request, total) = await CountAsync(scan, cancellation);
        try
        {
            return await CopyAsync(scan, request, total, first, cancellation);
        }
        catch (RespelledValueException)
        {
            return await CopyAsync(scan, request.ForWholeDocuments(), total, first, cancellation);
        }
    }

    public async Task<IReadOnlyList<string>> ExplainAsync(CancellationToken cancellation)
    {
        await using var scan = await ParallelScan.OpenAsync(Table, Mapping, cancellation);
        var (request, total) = await CountAsync(scan, cancellation);
        List<string> lines =
        [
            $"OpenSearch: {Table.Resource} at {Table.Client.Address}",
            $"Request: {FieldWriters.JsonOf(request.Search)}",
            $"Matching documents: {total}{(request.OnlyCounts ? ", counted and not fetched" : "")}",
        ];
        if (request.Limit is { } limit)
        {
            lines.Add($"Limit: {limit}");
        }

        if (!request.OnlyCounts)
        {
            var ranges = await scan.CutAsync(request.Query, Partitioning, cancellation);
            var cut = ranges is null ? "by shard" : $"by shard in {ranges.Count} ranges of {Partitioning!.Field}";
            var paging = scan.Scrolls ? "each with a scroll" : "over one point in time";
            lines.Add($"Partitions: {scan.Partition(request.Search, total, ranges).Count}, {cut}, {paging}");
        }

        return lines;
    }

    /// <summary>The scan's conditions over its relation. Null if one reads a struct that the scan has only a part of.</summary>
    private static List<string>? ConditionsOf(TableScan scan)
    {
        var columns = scan.Columns.ToList();
        var named = scan.Filters.SelectMany(filter => filter.SelfAndDescendants()).OfType<TableColumn>();
        return named.All(column => columns.Contains(column.Column)) ? [.. scan.Filters.Select(ToSql)] : null;

        string ToSql(Expr filter) => filter
            .Rewrite(part => part is TableColumn read ? new ColumnRef("", read.Type, $"c{columns.IndexOf(read.Column)}") : null)
            .ToSql();
    }

    private async Task<(ScanRequest Request, long Total)> CountAsync(ParallelScan scan, CancellationToken cancellation)
    {
        try
        {
            return (Request, await scan.CountAsync(Request.Query, cancellation));
        }
        catch (FlintException refusal) when (refusal.Kind == ErrorKind.Invalid && Request.Filter is not null)
        {
            // A cluster may forbid wildcards, or so many clauses. The engine applies the conditions in any case.
            return (Request with { Filter = null }, await scan.CountAsync(Request.TableQuery, cancellation));
        }
    }

    private async Task<RowSpool> CopyAsync(
        ParallelScan scan, ScanRequest request, long total, TableScan first, CancellationToken cancellation)
    {
        var conditions = ConditionsOf(first);

        // The server's matches may be more than the rows that count, so those are counted here.
        for (var wanted = conditions is null ? null : request.Limit; ; wanted *= Growth)
        {
            var spool = new RowSpool(Runtime.Scratch.NewFolder(), request.Columns);
            try
            {
                await FillAsync(spool, scan, request, total, wanted < total ? wanted : null, cancellation);
                if (!(wanted < total) || conditions is []
                    || await CountSatisfyingAsync(spool, first, conditions!, cancellation) >= request.Limit)
                {
                    return spool;
                }
            }
            catch
            {
                spool.Dispose();
                throw;
            }

            spool.Dispose();
        }
    }

    private async Task FillAsync(
        RowSpool spool, ParallelScan scan, ScanRequest request, long total, long? wanted, CancellationToken cancellation)
    {
        if (request.OnlyCounts || total == 0 || wanted == 0)
        {
            spool.AddEmptyRows(wanted ?? total);
            return;
        }

        var search = request.Search;
        if (wanted is null || !await scan.TryReadFirstAsync(search, wanted.Value, OpenSink, cancellation))
        {
            var ranges = wanted is null ? await scan.CutAsync(request.Query, Partitioning, cancellation) : null;
            await scan.ReadAsync(scan.Partition(search, total, ranges), total, wanted, OpenSink, cancellation);
        }

        IHitSink OpenSink(int partition) =>
            spool.Add(partition, new HitDecoder(Table, Mapping, request, Constants, spool.Findings));
    }

    private Task<long> CountSatisfyingAsync(
        RowSpool spool, TableScan scan, List<string> conditions, CancellationToken cancellation) =>
        EngineThread.RunAsync(() =>
        {
            using var session = Runtime.Engine.OpenSession();
            session.BindScan(scan, spool.Open(Table.Resource, 0));
            using var count = session.Query(
                $"SELECT count(*) FROM {scan.Relation} WHERE {string.Join(" AND ", conditions)}", cancellation);
            return count.NextChunk() ? count.GetInt64(0, 0) : 0;
        });
}

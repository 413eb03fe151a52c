using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Scans;

/// <summary>Takes the hits of one partition, on one thread at a time. A hit is valid only during the call.</summary>
internal interface IHitSink : IDisposable
{
    void Add(JsonElement hit);
}

/// <summary>Reads each matching document of a table exactly once, in partitions that run side by side, or fails.</summary>
internal sealed class ParallelScan(SearchTable table, TableMapping mapping, PointInTime? moment, ShardLayout? layout)
    : IAsyncDisposable
{
    /// <summary>The code of the error for a table whose indices are not those of its mapping any more.</summary>
    public const string TableChanged = "TABLE_CHANGED";

    private const int MostSlices = 1024;

    public bool Scrolls => moment is null;

    private int PageSize => Math.Min(table.Reading.PageSize ?? table.Client.Options.ScanPageSize, layout?.LargestPage ?? 10_000);

    /// <param name="mapping">Read before this call. The scan is of exactly its indices.</param>
    public static async Task<ParallelScan> OpenAsync(SearchTable table, TableMapping mapping, CancellationToken ct)
    {
        var moment = await PointInTime.TryOpenAsync(table, ct);
        try
        {
            var layout = await ShardLayout.ReadAsync(table, ct);
            return layout?.Shards.Keys.ToHashSet().SetEquals(mapping.Indices.Select(index => index.Name)) == false
                ? throw Changed(table)
                : new ParallelScan(table, mapping, moment, layout);
        }
        catch when (moment is not null)
        {
            await moment.DisposeAsync();
            throw;
        }
    }

    public static FlintException Changed(SearchTable table) =>
        new(ErrorKind.Unavailable, TableChanged, $"The indices behind '{table.Resource}' changed as it was read. Try again.");

    public async Task<long> CountAsync(JsonObject? query, CancellationToken ct)
    {
        using var page = await SearchAsync(Dsl.Count(query), ct);
        return page.Total;
    }

    /// <summary>Filters that divide the matches by a field. Null if the table can only be read by its shards.</summary>
    public async Task<IReadOnlyList<JsonObject>?> CutAsync(
        JsonObject? query, RangePartitioning? partitioning, CancellationToken ct)
    {
        // Each scroll sees another moment, so a document that moved between two ranges would be lost or doubled.
        if (Scrolls || partitioning is null || ValueRanges.FieldOf(partitioning, mapping) is not { } field)
        {
            return null;
        }

        try
        {
            var bounds = await ColumnBounds.ReadAsync(search => SearchAsync(search, ct), query, mapping, field.Path);
            return await new ValueRanges(field, query, search => SearchAsync(search, ct)).CutAsync(partitioning, bounds);
        }
        catch (FlintException refusal) when (refusal.Kind == ErrorKind.Invalid)
        {
            // The field has no doc values, or this server takes no such bound.
            return null;
        }
    }

    /// <param name="search">The query, and what to fetch of each hit.</param>
    /// <param name="total">How many documents match.</param>
    public IReadOnlyList<ScanPartition> Partition(JsonObject search, long total, IReadOnlyList<JsonObject>? ranges)
    {
        var query = search["query"] as JsonObject;
        var shards = Shards(total).ToList();
        return
        [
            .. from range in (IReadOnlyList<JsonObject?>?)ranges ?? [null]
               from shard in shards
               select Describe(Dsl.Search(Dsl.All(query, range, shard.Filter), search), shard),
        ];
    }

    /// <summary>Reads every partition, and checks that together they gave the total.</summary>
    /// <param name="limit">Stops once it has at least this many hits.</param>
    /// <param name="openSink">Given the partition's place. It is not called for one without hits.</param>
    public async Task ReadAsync(
        IReadOnlyList<ScanPartition> partitions, long total, long? limit, Func<int, IHitSink> openSink, CancellationToken ct)
    {
        var read = 0L;
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = table.Reading.Parallelism, CancellationToken = ct };
        await Parallel.ForAsync(0, partitions.Count, parallel, ReadPartitionAsync);
        if (read >= limit)
        {
            return;
        }

        if (Scrolls)
        {
            // An index that has left the table would have given no hits, and no error.
            var now = await table.ReadMappingAsync(ct);
            if (mapping.Indices.Any(index => now?.Index(index.Name) is null))
            {
                throw Changed(table);
            }
        }
        else if (read != total && !MayReadClock(table.Reading.Query))
        {
            throw SearchPage.Interrupted(table.Resource, $"{total} documents match, but {read} were given");
        }

        async ValueTask ReadPartitionAsync(int place, CancellationToken token)
        {
            if (Interlocked.Read(ref read) >= limit)
            {
                return;
            }

            var pages = moment is null ? partitions[place].ScrollAsync(table, token) : partitions[place].PageAsync(moment, token);
            IHitSink? sink = null;
            try
            {
                await foreach (var page in pages)
                {
                    foreach (var hit in page.Hits)
                    {
                        (sink ??= openSink(place)).Add(hit);
                    }

                    if (Interlocked.Add(ref read, page.Hits.Count) >= limit)
                    {
                        return;
                    }
                }
            }
            finally
            {
                sink?.Dispose();
            }
        }
    }

    /// <summary>Reads any so many matches with one search. False if they do not fit into one page.</summary>
    public async Task<bool> TryReadFirstAsync(JsonObject search, long count, Func<int, IHitSink> openSink, CancellationToken ct)
    {
        if (count > PageSize)
        {
            return false;
        }

        var first = search.DeepClone().AsObject();
        first["size"] = count;
        first["sort"] = new JsonArray("_doc");
        first["track_total_hits"] = false;
        using var page = await SearchAsync(first, ct);
        using var sink = openSink(0);
        foreach (var hit in page.Hits)
        {
            sink.Add(hit);
        }

        return page.Hits.Count == count ? true : throw SearchPage.Interrupted(table.Resource, "fewer documents came than match");
    }

    public ValueTask DisposeAsync() => moment?.DisposeAsync() ?? ValueTask.CompletedTask;

    // The server reads "now" afresh for each request, so such a query has no one number of matches.
    private static bool MayReadClock(JsonObject? query) =>
        query?.ToJsonString().Contains("now", StringComparison.Ordinal) == true;

    private Task<SearchPage> SearchAsync(JsonObject search, CancellationToken ct) =>
        moment?.SearchAsync(search, ct) ?? table.SearchAsync(search, ct);

    private ScanPartition Describe(JsonObject search, ShardPart shard)
    {
        search["size"] = PageSize;

        // _doc orders the documents of one shard only. Elasticsearch adds the shard by itself.
        search["sort"] = shard.Count is not null || moment is null or { IsElasticsearch: true } ? new JsonArray("_doc")
            : mapping.Indices.Count == 1 ? new JsonArray("_id")
            : new JsonArray("_index", "_id");
        if (shard.Count > 1 && !Scrolls)
        {
            search["slice"] = new JsonObject { ["id"] = shard.Number, ["max"] = shard.Count };
        }

        return new ScanPartition(search, shard.Count is null ? null : shard.Number);
    }

    private IEnumerable<ShardPart> Shards(long total)
    {
        var shards = layout?.Shards;
        if (shards is null && mapping.Indices is [var only] && moment?.Shards is { } count)
        {
            shards = new Dictionary<string, int> { [only.Name] = count };
        }

        // An alias with routing has fewer shards than its indices, and slices would not fall on them.
        var all = shards?.Values.Sum();
        if (shards is null || (moment?.Shards ?? all) != all || !table.Reading.ReadsByShard || table.Client.Options.IsServerless)
        {
            return [new ShardPart(null, 0, null)];
        }

        var perShard = Scrolls ? 1 : total / all / table.Reading.DocumentsPerPartition ?? 1;
        return shards.OrderBy(index => index.Key, StringComparer.Ordinal).SelectMany(index =>
        {
            var filter = shards.Count == 1 ? null : Dsl.Terms("_index", [index.Key]);
            var slices = index.Value * (int)Math.Clamp(perShard, 1, Math.Max(1, MostSlices / index.Value));
            return Enumerable.Range(0, slices).Select(slice => new ShardPart(filter, slice, slices));
        });
    }

    /// <param name="Count">Of the index's parts, of which each lies in one shard. Null for a part that spans shards.</param>
    private sealed record ShardPart(JsonObject? Filter, int Number, int? Count);
}

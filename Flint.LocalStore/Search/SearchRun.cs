using System.Text.Json.Nodes;
using Flint.LocalStore.Indices;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Search;

internal enum SearchKind
{
    Plain,
    PointInTime,
    Scroll,
}

/// <summary>Runs one search over the shards of a scope. A shard that fails leaves the others' results standing.</summary>
internal sealed class SearchRun
{
    private readonly SearchKind _kind;
    private readonly HitOrder _order;
    private readonly Dictionary<int, ShardResult> _results = [];
    private readonly List<(ShardView Shard, StoreException Cause)> _failures = [];

    /// <param name="scope">Must stay open for as long as the hits are read.</param>
    /// <param name="request">What to find.</param>
    /// <param name="kind">What keeps the scope open.</param>
    /// <param name="last">The last hit of a scroll's previous page.</param>
    public SearchRun(SearchScope scope, SearchRequest request, SearchKind kind, Hit? last = null)
    {
        Scope = scope;
        Request = request;
        _kind = kind;
        _order = new HitOrder(request.Sort);
        foreach (var (position, shard) in scope.Shards.Index())
        {
            try
            {
                _results[position] = Search(position, shard, last);
            }
            catch (Exception fault) when (fault is FormatException or StoreException { BlamesRequest: false })
            {
                _failures.Add((shard, fault as StoreException ?? StoreException.IllegalArgument(fault.Message)));
            }
        }

        if (_failures.Count > 0 && (_results.Count == 0 || !request.AllowsPartialResults))
        {
            throw PhaseFailure(_results.Count == 0 ? "all shards failed" : "Partial shards failure", _failures[0].Cause);
        }

        CheckKeysComparable();
        Hits = [.. _results.Values.SelectMany(result => result.Hits).Order(_order).Skip(request.From).Take(request.Size)];
    }

    public SearchScope Scope { get; }

    public SearchRequest Request { get; }

    public List<Hit> Hits { get; }

    public long Total => _results.Values.Sum(result => result.Total);

    public static StoreException PhaseFailure(string reason, StoreException cause) =>
        new(cause.Status, "search_phase_execution_exception", $"{reason}: {cause.Message}", cause);

    public static JsonObject ShardSummary(int shards, int failed = 0) =>
        new() { ["total"] = shards, ["successful"] = shards - failed, ["skipped"] = 0, ["failed"] = failed };

    public JsonObject ShardSummary()
    {
        var summary = ShardSummary(Scope.Shards.Count, _failures.Count);
        if (_failures.Count > 0)
        {
            summary["failures"] = _failures.DistinctBy(failure => failure.Shard.Index.Name).Select(failure => new JsonObject
            {
                ["shard"] = failure.Shard.Number,
                ["index"] = failure.Shard.Index.Name,
                ["node"] = ClusterApi.NodeName,
                ["reason"] = failure.Cause.ToCause(),
            }).ToJsonArray();
        }

        return summary;
    }

    public JsonObject Aggregations() => Request.Aggregations.Index().ToJsonObject(
        each => each.Item.Name, each => each.Item.Combine([.. _results.Values.Select(result => result.Measures[each.Index])]));

    public JsonArray SortValues(Hit hit) =>
        _results[hit.Shard].Columns.Zip(hit.Keys, (column, key) => column.Show(key)).ToJsonArray();

    private static int FirstCandidate(int position, Hit? after) => after switch
    {
        { Keys: [decimal entry] } => Math.Max(0, int.CreateSaturating(entry)),
        { Keys: [] } when position <= after.Shard => position == after.Shard ? after.Entry : int.MaxValue,
        _ => 0,
    };

    private ShardResult Search(int position, ShardView shard, Hit? last)
    {
        CheckLimits(shard);
        var matches = shard.Match(Request.Query, Request.Slice);
        var columns = Array.ConvertAll(Request.Sort, clause => SortColumn.Bind(clause, shard));
        var after = Request.SearchAfter is { } keys
            ? new Hit([.. columns.Zip(keys, (column, key) => column.Parse(key))], int.MaxValue, int.MaxValue)
            : last;

        // When entries are in order already, a page costs only its own hits, however far into the shard it lies.
        var isInEntryOrder = Request.Sort is [] or [{ Field: SortClause.EntryOrder, IsDescending: false }];
        var candidates = matches.Entries(isInEntryOrder ? FirstCandidate(position, after) : 0)
            .Select(entry => new Hit(Array.ConvertAll(columns, column => column.KeyOf(entry)), position, entry))
            .Where(hit => after is null || _order.Compare(hit, after) > 0);
        var wanted = Request.From + Request.Size;
        return new ShardResult(
            matches.Cardinality,
            [.. isInEntryOrder || wanted == 0 ? candidates.Take(wanted) : _order.Best(candidates, wanted)],
            columns,
            Array.ConvertAll(Request.Aggregations, aggregation => aggregation.Measure(shard, matches.Entries())));
    }

    private void CheckLimits(ShardView shard)
    {
        var settings = shard.Index.Settings;
        var window = (long)Request.From + Request.Size;
        if (window > settings.Limit("index.max_result_window"))
        {
            throw StoreException.IllegalArgument(
                $"Result window is too large: from + size is [{window}], which is above [index.max_result_window]. " +
                "Read large results with a point in time and search_after.");
        }

        if (Request.Slice is not { } slice)
        {
            return;
        }

        if (_kind == SearchKind.Plain)
        {
            throw new StoreException(500, "search_exception", "`slice` needs a scroll or a point in time");
        }

        var limit = _kind == SearchKind.Scroll ? "index.max_slices_per_scroll" : "index.max_slices_per_pit";
        if (slice.Max > settings.Limit(limit))
        {
            var reason = $"The number of slices [{slice.Max}] is above [{limit}]";
            throw _kind == SearchKind.Scroll
                ? StoreException.IllegalArgument(reason)
                : new StoreException(429, "rejected_execution_exception", reason);
        }
    }

    private void CheckKeysComparable()
    {
        foreach (var (position, clause) in Request.Sort.Index())
        {
            var keys = _results.Values.SelectMany(result => result.Hits).Select(hit => hit.Keys[position]);
            if (_results.Count > 1 && keys.OfType<string>().Any() && keys.Any(key => key is decimal or double))
            {
                throw StoreException.IllegalArgument($"Can't sort on [{clause.Field}]: its type differs among the indices");
            }
        }
    }

    private sealed record ShardResult(long Total, List<Hit> Hits, SortColumn[] Columns, Measure[] Measures);
}

using System.Text.Json.Nodes;
using Flint.OpenSearch.Tables;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Scans;

/// <summary>A table as it was at one moment, for any number of searches at once.</summary>
internal sealed class PointInTime : IAsyncDisposable
{
    private static readonly Version FirstInOpenSearch = new(2, 4);

    // Older ones have it too, but without the tiebreaker that makes paging safe.
    private static readonly Version FirstInElasticsearch = new(7, 12);

    private readonly SearchTable _table;
    private volatile string _id;

    private PointInTime(SearchTable table, string id, int? shards, bool isElasticsearch) =>
        (_table, _id, Shards, IsElasticsearch) = (table, id, shards, isElasticsearch);

    /// <summary>Over all its indices. Null if the server does not say.</summary>
    public int? Shards { get; }

    public bool IsElasticsearch { get; }

    /// <summary>Null if the server has none, or does not let this user open one.</summary>
    public static async Task<PointInTime?> TryOpenAsync(SearchTable table, CancellationToken ct)
    {
        var server = table.Client.Options.IsServerless ? null : await ServerIdentity.ReadAsync(table.Client, ct);
        var isElasticsearch = server?.IsElasticsearch == true;
        if (server?.Version is { } version && version < (isElasticsearch ? FirstInElasticsearch : FirstInOpenSearch))
        {
            return null;
        }

        var path = isElasticsearch
            ? $"{table.Path}/_pit?keep_alive={SearchContexts.KeepAlive(table)}"
            : $"{table.Path}/_search/point_in_time?keep_alive={SearchContexts.KeepAlive(table)}&allow_partial_pit_creation=false";
        var reply = await table.Client.SendAsync(HttpMethod.Post, path, ct);
        if (reply.Status == 404 && reply.Error.IndexMissing)
        {
            throw ParallelScan.Changed(table);
        }

        if (reply.Status is 400 or 403 or 404 or 405 or 501 && server is not null)
        {
            return null;
        }

        var opened = reply.Require($"read '{table.Resource}'").Json();
        var id = opened[isElasticsearch ? "id" : "pit_id"]?.ToString() ?? throw reply.Unexpected();
        return new PointInTime(table, id, (int?)opened["_shards"]?["total"], isElasticsearch);
    }

    /// <exception cref="FlintException">A shard failed, or the point in time is gone.</exception>
    public async Task<SearchPage> SearchAsync(JsonObject search, CancellationToken ct)
    {
        search["pit"] = new JsonObject { ["id"] = _id, ["keep_alive"] = SearchContexts.KeepAlive(_table) };
        var reply = await _table.Client.SendAsync(HttpMethod.Post, "/_search?allow_partial_search_results=false", search, ct);
        var page = SearchPage.Of(reply, _table.Resource);
        _id = page.Text("pit_id") ?? _id;
        return page;
    }

    public async ValueTask DisposeAsync() => await (IsElasticsearch
        ? SearchContexts.CloseAsync(_table, "/_pit", new JsonObject { ["id"] = _id })
        : SearchContexts.CloseAsync(_table, "/_search/point_in_time", new JsonObject { ["pit_id"] = new JsonArray(_id) }));
}

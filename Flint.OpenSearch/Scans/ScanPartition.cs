using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Tables;

namespace Flint.OpenSearch.Scans;

/// <summary>One of the disjoint parts of a scan.</summary>
/// <param name="Search">Its query, its slice, its order, its page size and what is fetched of each hit.</param>
/// <param name="Shard">The shard of each index that a scroll reads. Null for all.</param>
internal sealed record ScanPartition(JsonObject Search, int? Shard = null)
{
    /// <summary>A page that is asked for again is the same page, so a lost reply does no harm.</summary>
    public async IAsyncEnumerable<SearchPage> PageAsync(PointInTime moment, [EnumeratorCancellation] CancellationToken ct)
    {
        var search = Search.DeepClone().AsObject();
        search["track_total_hits"] = false;
        while (true)
        {
            using var page = await moment.SearchAsync(search, ct);
            yield return page;
            if (page.Hits.Count < (int)search["size"]!)
            {
                yield break;
            }

            search["search_after"] = JsonNode.Parse(page.Hits[^1].GetProperty("sort").GetRawText());
        }
    }

    /// <summary>A scroll that is asked again skips a page, which only counting the hits can show.</summary>
    public async IAsyncEnumerable<SearchPage> ScrollAsync(SearchTable table, [EnumeratorCancellation] CancellationToken ct)
    {
        var keepAlive = SearchContexts.KeepAlive(table);
        var path = $"{table.Path}/_search?scroll={keepAlive}{(Shard is null ? "" : $"&preference=_shards:{Shard}")}";
        var body = Search;
        string? id = null;
        long? left = null;
        try
        {
            while (left != 0)
            {
                using var page = SearchPage.Of(await table.Client.SendAsync(HttpMethod.Post, path, body, ct), table.Resource);
                id = page.Text("_scroll_id") ?? id;
                left = (left ?? page.Total) - page.Hits.Count;
                if (left < 0 || (left > 0 && page.Hits.Count == 0))
                {
                    throw SearchPage.Interrupted(table.Resource, "a page of its scroll was lost");
                }

                yield return page;
                (path, body) = ("/_search/scroll", new JsonObject { ["scroll"] = keepAlive, ["scroll_id"] = id });
            }
        }
        finally
        {
            if (id is not null)
            {
                await SearchContexts.CloseAsync(table, "/_search/scroll", new JsonObject { ["scroll_id"] = new JsonArray(id) });
            }
        }
    }
}

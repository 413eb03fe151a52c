using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Indices;

/// <summary>Refreshes shards, and reports on them.</summary>
internal sealed class ShardApi(MetadataStore metadata, ShardSet shards)
{
    public void Map(Router routes)
    {
        routes.Map("GET POST", "/_refresh /{index}/_refresh", Refresh, IndexResolver.Parameters);
        routes.Map("GET POST", "/_flush /{index}/_flush", Flush, [.. IndexResolver.Parameters, "force", "wait_if_ongoing"]);
        routes.Map("GET POST", "/_search_shards /{index}/_search_shards", SearchShards, IndexResolver.Parameters);
        routes.Map("GET", "/_stats /{index}/_stats /{index}/_stats/{metrics}", Statistics, IndexResolver.Parameters);
        routes.Map("GET", "/_cat/indices /_cat/indices/{index}", List, [.. CatTable.Parameters, "expand_wildcards"]);
    }

    private static JsonObject Reached(List<IndexMetadata> indices) => new()
    {
        ["_shards"] = new JsonObject
        {
            ["total"] = indices.Sum(index => index.Settings.Shards * (1 + index.Settings.UnassignedReplicas)),
            ["successful"] = indices.Sum(index => index.Settings.Shards),
            ["failed"] = 0,
        },
    };

    private Reply Refresh(StoreRequest request)
    {
        var indices = IndexResolver.Searchable.Resolve(metadata.State, request);
        foreach (var shard in indices.SelectMany(shards.Of))
        {
            shard.Refresh();
        }

        return Reply.Of(Reached(indices));
    }

    // Every write is on the disk before it is acknowledged, so a flush has nothing left to make safe.
    private Reply Flush(StoreRequest request) => Reply.Of(Reached(IndexResolver.Searchable.Resolve(metadata.State, request)));

    private Reply SearchShards(StoreRequest request)
    {
        var indices = IndexResolver.Searchable.Resolve(metadata.State, request);
        var copies = indices.SelectMany(index => Enumerable.Range(0, index.Settings.Shards), (index, number) => new JsonObject
        {
            ["state"] = "STARTED",
            ["primary"] = true,
            ["node"] = ClusterApi.NodeName,
            ["shard"] = number,
            ["index"] = index.Name,
        });
        return Reply.Of(new JsonObject
        {
            ["nodes"] = new JsonObject { [ClusterApi.NodeName] = new JsonObject { ["name"] = ClusterApi.NodeName } },
            ["indices"] = indices.ToJsonObject(index => index.Name, _ => new JsonObject()),
            ["shards"] = copies.Select(copy => new JsonArray(copy)).ToJsonArray(),
        });
    }

    private Reply Statistics(StoreRequest request)
    {
        if (request.Parameter("metrics")?.Split(',').Except(["docs", "store"]).FirstOrDefault() is { } metric)
        {
            throw StoreException.Unsupported($"the statistic [{metric}]");
        }

        JsonObject Totals(params List<IndexMetadata> indices)
        {
            var totals = new JsonObject
            {
                ["docs"] = new JsonObject { ["count"] = indices.Sum(CountEntries) },
                ["store"] = new JsonObject { ["size_in_bytes"] = indices.Sum(shards.SizeOnDisk) },
            };
            return new JsonObject { ["primaries"] = totals, ["total"] = totals.Copy() };
        }

        var indices = IndexResolver.Searchable.Resolve(metadata.State, request);
        var body = Reached(indices);
        body["_all"] = Totals(indices);
        body["indices"] = indices.ToJsonObject(index => index.Name, index => Totals(index));
        return Reply.Of(body);
    }

    private Reply List(StoreRequest request) => CatTable.Of(
        request,
        IndexResolver.OpenAndClosed.Resolve(metadata.State, request),
        new("health", index => ClusterApi.HealthOf(index)),
        new("status", index => index.IsClosed ? "close" : "open"),
        new("index", index => index.Name),
        new("uuid", index => index.Uuid),
        new("pri", index => index.Settings.Shards),
        new("rep", index => index.Settings.UnassignedReplicas),
        new("docs.count", index => index.IsClosed ? null : CountEntries(index)),
        new("store.size", index => index.IsClosed ? null : shards.SizeOnDisk(index)));

    private long CountEntries(IndexMetadata index) => shards.Of(index).Sum(shard =>
    {
        using var snapshot = shard.Snapshot();
        return (long)snapshot.Match(LuceneLayout.DocumentsAndNestedObjects()).Cardinality;
    });
}

using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Indices;

/// <summary>Who the store is, and how it is doing.</summary>
internal sealed class ClusterApi(MetadataStore metadata)
{
    public const string NodeName = "embedded";
    private const string ClusterName = "flint-embedded";
    private const string OpenSearchVersion = "2.19.6";

    public void Map(Router routes)
    {
        routes.Map("GET HEAD", "/", _ => Identity());
        routes.Map("GET", "/_cluster/health /_cluster/health/{index}", Health, "wait_for_status");
    }

    /// <summary>A single node has nowhere to put a replica.</summary>
    public static string HealthOf(params IEnumerable<IndexMetadata> indices) =>
        indices.Any(index => index.Settings.UnassignedReplicas > 0) ? "yellow" : "green";

    private static Reply Identity() => Reply.Of(new JsonObject
    {
        ["name"] = NodeName,
        ["cluster_name"] = ClusterName,
        ["version"] = new JsonObject { ["distribution"] = "opensearch", ["number"] = OpenSearchVersion },
        ["tagline"] = "Flint's embedded store, for trials and tests. It implements a part of OpenSearch's API.",
    });

    private Reply Health(StoreRequest request)
    {
        var indices = IndexResolver.Everything.Resolve(metadata.State, request);
        var status = HealthOf(indices);
        var timedOut = request.Parameter("wait_for_status") == "green" && status != "green";
        var body = new JsonObject
        {
            ["cluster_name"] = ClusterName,
            ["status"] = status,
            ["timed_out"] = timedOut,
            ["number_of_nodes"] = 1,
            ["number_of_data_nodes"] = 1,
            ["active_primary_shards"] = indices.Sum(index => index.Settings.Shards),
            ["active_shards"] = indices.Sum(index => index.Settings.Shards),
            ["relocating_shards"] = 0,
            ["initializing_shards"] = 0,
            ["unassigned_shards"] = indices.Sum(index => index.Settings.Shards * index.Settings.UnassignedReplicas),
        };
        return Reply.Of(body, timedOut ? 408 : 200);
    }
}

using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using static Flint.OpenSearch.Client.OpenSearchClient;

namespace Flint.OpenSearch.Indexes;

/// <summary>The requests with which one index takes the place of another.</summary>
internal static class IndexRequests
{
    public static async Task SetHiddenAsync(this OpenSearchClient client, string index, bool hidden, CancellationToken ct)
    {
        var reply = await client.SendAsync(
            HttpMethod.Put, $"/{Segment(index)}/_settings", new JsonObject { ["index.hidden"] = hidden }, ct);
        reply.Require($"change the settings of '{index}'");
    }

    /// <summary>Does nothing if it is gone already.</summary>
    public static async Task DeleteIndexAsync(this OpenSearchClient client, string index, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Delete, $"/{Segment(index)}", ct);
        if (reply.Status != 404)
        {
            reply.Require($"delete '{index}'");
        }
    }

    /// <summary>OpenSearch applies all the actions or none.</summary>
    public static Task<Reply> ChangeAliasesAsync(this OpenSearchClient client, JsonArray actions, CancellationToken ct) =>
        client.SendAsync(HttpMethod.Post, "/_aliases", new JsonObject { ["actions"] = actions }, ct);
}

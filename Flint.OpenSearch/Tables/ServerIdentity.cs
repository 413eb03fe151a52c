using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;

namespace Flint.OpenSearch.Tables;

/// <summary>What a server says of itself. A Serverless collection says nothing, and a narrow role may not ask.</summary>
internal sealed record ServerIdentity(string? ClusterName, bool IsElasticsearch, Version? Version)
{
    private static readonly ServerIdentity Unknown = new(null, false, null);

    public static async Task<ServerIdentity> ReadAsync(OpenSearchClient client, CancellationToken ct)
    {
        if (client.Options.IsServerless)
        {
            return Unknown;
        }

        var reply = await client.SendAsync(HttpMethod.Get, "/?filter_path=cluster_name,version.distribution,version.number", ct);
        if (reply.Status is 403 or 404)
        {
            return Unknown;
        }

        var identity = reply.Require("identify itself").Json();
        var version = identity["version"] as JsonObject ?? throw reply.Unexpected();
        return new ServerIdentity(
            identity["cluster_name"]?.ToString(),
            version["distribution"] is null,
            Version.TryParse(version["number"]?.ToString().Split('-')[0], out var number) ? number : null);
    }
}

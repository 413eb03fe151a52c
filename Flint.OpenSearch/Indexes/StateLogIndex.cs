using System.Text;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using static Flint.OpenSearch.Client.OpenSearchClient;

namespace Flint.OpenSearch.Indexes;

/// <summary>Flint's log index, where OpenSearch Dashboards looks up the state of each index.</summary>
internal sealed class StateLogIndex(OpenSearchClient client, string dataSource)
{
    private static readonly string[] Keywords =
    [
        "version", "type", "state", "statementId", "applicationId", "sessionId", "sessionType", "lang", "dataSourceName", "jobId",
        "queryId", "excludeJobIds",
    ];

    public string Name { get; } = dataSource.Length == 0
        ? ".query_execution_request"
        : $".query_execution_request_{dataSource.ToLowerInvariant()}";

    /// <summary>The id of an index's document, which its <c>_meta</c> repeats as <c>latestId</c>.</summary>
    public static string IdOf(string openSearchName) => Convert.ToBase64String(Encoding.UTF8.GetBytes(openSearchName));

    public async Task WriteAsync(string openSearchName, JsonObject document, CancellationToken ct)
    {
        // Asked each time, because a write to an index that was deleted meanwhile would recreate it with guessed field types.
        if ((await client.SendAsync(HttpMethod.Head, $"/{Segment(Name)}", ct)).Status == 404)
        {
            await CreateAsync(ct);
        }

        Reply reply;
        do
        {
            var condition = await ReadConditionAsync(openSearchName, ct) ?? "op_type=create";
            reply = await client.SendAsync(HttpMethod.Put, $"{PathOf(openSearchName)}?{condition}", document, ct);
        }
        while (reply.Status == 409);

        reply.Require($"record the state of '{openSearchName}' in '{Name}'");
        await client.RefreshAsync(Name, ct);
    }

    /// <summary>Null if the index has no document.</summary>
    public async Task<JsonObject?> ReadAsync(string openSearchName, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Get, PathOf(openSearchName), ct);
        return reply.Status == 404 ? null : reply.Require($"read '{Name}'").Json()["_source"]?.DeepClone() as JsonObject;
    }

    public async Task DeleteAsync(string openSearchName, CancellationToken ct)
    {
        while (await ReadConditionAsync(openSearchName, ct) is { } condition)
        {
            var reply = await client.SendAsync(HttpMethod.Delete, $"{PathOf(openSearchName)}?{condition}", ct);
            if (reply.Status is not (404 or 409))
            {
                reply.Require($"remove the state of '{openSearchName}' from '{Name}'");
                await client.RefreshAsync(Name, ct);
                return;
            }
        }
    }

    /// <summary>Makes a change depend on the document as it is now, so that a deposed owner's late one is refused.</summary>
    /// <returns>Null if there is no document.</returns>
    private async Task<string?> ReadConditionAsync(string openSearchName, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Get, PathOf(openSearchName), ct);
        return reply.Status != 404 && reply.Require($"read '{Name}'").Json() is var found
            ? $"if_seq_no={found["_seq_no"]}&if_primary_term={found["_primary_term"]}"
            : null;
    }

    private string PathOf(string openSearchName) => $"/{Segment(Name)}/_doc/{Segment(IdOf(openSearchName))}";

    private async Task CreateAsync(CancellationToken ct)
    {
        var fields = new JsonObject();
        foreach (var name in Keywords)
        {
            fields[name] = new JsonObject { ["type"] = "keyword" };
        }

        fields["error"] = new JsonObject { ["type"] = "text" };
        fields["query"] = new JsonObject { ["type"] = "text" };
        fields["submitTime"] = new JsonObject { ["type"] = "date", ["format"] = "strict_date_time||epoch_millis" };
        fields["lastUpdateTime"] = fields["submitTime"]!.DeepClone();
        var body = new JsonObject
        {
            ["settings"] = new JsonObject
            {
                ["number_of_shards"] = 1,
                ["number_of_replicas"] = 0,
                ["auto_expand_replicas"] = "0-2",
            },
            ["mappings"] = new JsonObject { ["dynamic"] = false, ["properties"] = fields },
        };
        var reply = await client.CreateIndexAsync(Name, body, ct);
        if (!reply.Succeeded && !reply.Error.AlreadyExists)
        {
            reply.Require($"create '{Name}'");
        }
    }
}

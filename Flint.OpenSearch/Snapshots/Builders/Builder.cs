using System.Text.Json.Nodes;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Snapshots.Repositories;

namespace Flint.OpenSearch.Snapshots.Builders;

/// <param name="Url">May hold credentials.</param>
/// <param name="Folder">Where it may write repositories, as this machine sees it.</param>
/// <param name="FolderOnNode">The same folder as the node sees it, under its <c>path.repo</c>.</param>
internal sealed record BuilderAddress(Uri Url, string Folder, string FolderOnNode);

/// <summary>The conversation with a private node that makes a part: create, load, seal, snapshot, delete.</summary>
internal sealed class Builder(Uri url, SnapshotLayout layout) : IDisposable
{
    private const string Repository = "/_snapshot/part";
    private const int MostBulkRetries = 12;

    // Merging and copying a large shard takes hours, and a request that is sent twice would start it twice.
    private readonly OpenSearchClient _client = new(new OpenSearchOptions
    {
        Url = url,
        RequestTimeout = TimeSpan.FromDays(7),
        Retry = new RetryOptions { MaxRetries = 0 },
    });

    private readonly string _index = "/" + OpenSearchClient.Segment(layout.Index);

    public Task<string> ReadVersionAsync(CancellationToken ct) => _client.ReadVersionAsync(ct);

    /// <summary>Creates the whole index, in place of one that an interrupted build left.</summary>
    public async Task CreateAsync(CancellationToken ct)
    {
        var body = new JsonObject { ["settings"] = layout.Settings.DeepClone(), ["mappings"] = layout.Mappings.DeepClone() };
        var reply = await _client.SendAsync(HttpMethod.Put, $"{_index}?wait_for_active_shards=all", body, ct);
        if (!reply.Succeeded && reply.Error.Type == "resource_already_exists_exception")
        {
            if (!IsBeingBuilt(await DescribeAsync(ct)))
            {
                throw SnapshotReplies.Failure(
                    $"The builder at {_client.Address} has an index '{layout.Index}' that no build made. "
                    + "Use a private node as the builder, or choose another --index.");
            }

            (await _client.SendAsync(HttpMethod.Delete, _index, ct)).Accepted($"delete the unfinished '{layout.Index}'");
            reply = await _client.SendAsync(HttpMethod.Put, $"{_index}?wait_for_active_shards=all", body, ct);
        }

        if ((bool?)reply.Accepted($"create '{layout.Index}'")["shards_acknowledged"] == false)
        {
            var health =
                await _client.SendAsync(HttpMethod.Get, $"/_cluster/health{_index}?wait_for_status=green&timeout=600s", ct);
            health.Accepted($"start the shards of '{layout.Index}' (a full disk prevents that)");
        }
    }

    /// <summary>Tells the index from any other that has had its name.</summary>
    public async Task<string> ReadIndexUuidAsync(CancellationToken ct) =>
        $"{(await DescribeAsync(ct))["settings"]?["index.uuid"]}";

    /// <summary>Waits for a busy node, and never for a full disk.</summary>
    public async Task<BulkReceipt> WriteAsync(BulkRequest request, CancellationToken ct)
    {
        var retry = _client.Options.Retry;
        for (var attempt = 0; ; attempt++)
        {
            var failures = request.Items.IsEmpty ? [] : await SendAsync(request, ct);
            var faults = failures.Select(failure => failure.Error).Where(IsOfNode).ToList();
            if (faults.Count == 0)
            {
                var rejected = request.Unsendable
                    .Concat(failures.Select(failure => request.Reject(request.Items.Span[failure.Place], $"{failure.Error}")))
                    .ToList();
                request.Release();
                return new BulkReceipt(request.Count - rejected.Count, rejected);
            }

            var lasting = faults.Find(SnapshotReplies.IsDiskFull) ?? faults.Find(fault => fault.Status != 429);
            if (lasting is not null || attempt == MostBulkRetries)
            {
                throw SnapshotReplies.Explain(lasting ?? faults[0], _client.Address, $"load '{layout.Index}'");
            }

            // The whole request goes again: a document that is already there answers 409.
            await Task.Delay(retry.Backoff(retry.BulkInitialBackoff, attempt), ct);
        }
    }

    /// <summary>Merges each shard into one segment.</summary>
    /// <returns>The part's manifest, without its build and its files.</returns>
    public async Task<JsonObject> SealAsync(IReadOnlyList<int> owned, string version, CancellationToken ct)
    {
        await OnEveryShardAsync("_refresh", "refresh", ct);
        await OnEveryShardAsync("_forcemerge?max_num_segments=1", "merge", ct);
        var documents = new Dictionary<int, long>();
        foreach (var shard in owned)
        {
            documents[shard] = await _client.CountAsync(layout.Index, shard, ct);
        }

        if (await _client.CountAsync(layout.Index, null, ct) - documents.Values.Sum() is not 0 and var astray)
        {
            throw SnapshotReplies.Failure(
                $"{astray} of the documents at {_client.Address} are outside {ShardList.Describe(owned)}, "
                + "and a join would lose them. Check that the builder has no other writer and no index template.");
        }

        var index = await DescribeAsync(ct);
        if (!IsBeingBuilt(index))
        {
            throw SnapshotReplies.Failure(
                $"'{layout.Index}' at {_client.Address} was changed by another program during the load.");
        }

        var settings = (JsonObject)index["settings"]!.DeepClone();
        settings.Remove("index.uuid");
        settings.Remove("index.creation_date");
        return new JsonObject
        {
            ["format"] = SnapshotManifest.Format,
            ["index"] = layout.Index,
            ["snapshot"] = layout.Snapshot,
            ["version"] = version,
            ["number_of_shards"] = layout.Shards,
            ["settings"] = settings,
            ["mappings"] = index["mappings"]!.DeepClone(),
            ["documents"] = SnapshotManifest.ToJson(documents),
        };
    }

    /// <param name="location">A new folder, as the node sees it.</param>
    public async Task SnapshotAsync(string location, CancellationToken ct)
    {
        var repository = new JsonObject
        {
            ["type"] = "fs",
            ["settings"] = new JsonObject
            {
                ["location"] = location,
                ["shard_path_type"] = "FIXED",
                ["compress"] = false,
                ["chunk_size"] = "1gb",
            },
        };
        (await _client.SendAsync(HttpMethod.Put, Repository, repository, ct)).Accepted($"use the folder '{location}'");
        try
        {
            var path = $"{Repository}/{OpenSearchClient.Segment(layout.Snapshot)}?wait_for_completion=true";
            var body = new JsonObject { ["indices"] = layout.Index, ["include_global_state"] = false };
            var taken = (await _client.SendAsync(HttpMethod.Put, path, body, ct)).Accepted("take the snapshot")["snapshot"];
            if (taken?["state"]?.ToString() != "SUCCESS" || (int?)taken["shards"]?["successful"] != layout.Shards)
            {
                var cause = (taken?["failures"] as JsonArray)?.FirstOrDefault()?["reason"];
                var error = new ServerError(200, "", $"it is {taken?["state"]}. {cause}".TrimEnd());
                throw SnapshotReplies.Explain(error, _client.Address, "take the snapshot");
            }
        }
        finally
        {
            await _client.TryDeleteAsync(Repository);
        }
    }

    public Task DeleteAsync() => _client.TryDeleteAsync(_index);

    public void Dispose() => _client.Dispose();

    private static bool IsOfNode(ServerError error) => error.Passing || error.Unauthorized || error.IndexMissing;

    // A restored copy has the mark too, but it refreshes or has an alias.
    private static bool IsBeingBuilt(JsonNode index) => index["mappings"]?["_meta"]?[SnapshotLayout.Mark] is not null
        && index["settings"]?[SnapshotLayout.RefreshInterval]?.ToString() == "-1"
        && index["aliases"] is not JsonObject { Count: > 0 };

    private async Task<List<(int Place, ServerError Error)>> SendAsync(BulkRequest request, CancellationToken ct)
    {
        var reply = await _client.SendAsync(HttpMethod.Post, $"{_index}/_bulk", request.Body, "application/x-ndjson", ct);
        return reply switch
        {
            { Succeeded: true } => BulkReply.Failures(reply, request.Items.Length),
            { Status: 429 } => [(0, reply.Error)],
            _ => throw SnapshotReplies.Explain(reply.Error, _client.Address, $"load '{layout.Index}'"),
        };
    }

    private async Task OnEveryShardAsync(string operation, string verb, CancellationToken ct)
    {
        var action = $"{verb} '{layout.Index}'";
        var shards = (await _client.SendAsync(HttpMethod.Post, $"{_index}/{operation}", ct)).Accepted(action)["_shards"];
        if ((int?)shards?["failed"] != 0)
        {
            var error = new ServerError(200, "", $"some shards failed: {shards?["failures"]?.ToJsonString()}");
            throw SnapshotReplies.Explain(error, _client.Address, action);
        }
    }

    private async Task<JsonNode> DescribeAsync(CancellationToken ct)
    {
        var reply = await _client.SendAsync(HttpMethod.Get, $"{_index}?flat_settings=true", ct);
        return reply.Accepted($"describe '{layout.Index}'")[layout.Index] ?? throw reply.Unexpected();
    }
}

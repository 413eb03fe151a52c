using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Indexes;
using Flint.OpenSearch.Snapshots.Builders;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Snapshots;

/// <summary>Brings a joined snapshot into a live cluster. If that fails or is cancelled, the cluster is left as it was.</summary>
/// <param name="repositoryType"><c>fs</c> or <c>s3</c>.</param>
/// <param name="location">The repository's settings that say where it is.</param>
internal sealed class SnapshotRestore(
    OpenSearchClient client, SnapshotManifest manifest, string repositoryType, JsonObject location, Action<string> report)
{
    private const int AllocationAttempts = 5;

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(5);

    public string RepositoryName { get; init; } = $"flint-restore-{Guid.NewGuid():N}";

    /// <summary>In place of the number in the index's settings, and of the default of 1.</summary>
    public int? Replicas { get; init; }

    private string Repository => $"/_snapshot/{RepositoryName}";

    private string Snapshot => $"{Repository}/{OpenSearchClient.Segment(manifest.Snapshot)}";

    /// <summary>Restores beside whatever the alias points at, and then moves it. The earlier index is kept.</summary>
    /// <returns>The new index's name.</returns>
    public async Task<string> RestoreBehindAliasAsync(string alias, CancellationToken ct)
    {
        SnapshotLayout.RequireName(alias, "an alias");
        var indexes = await PhysicalIndex.ListAsync(client, alias, ct);
        if (indexes.FirstOrDefault(index => index.Name == alias || index.GenerationOf(alias) is not null) is { } holder)
        {
            throw new FlintException(ErrorKind.Conflict, "INDEX_NAME_TAKEN",
                $"'{alias}' is {(holder.Name == alias ? "an index, not an alias" : "a Flint index")}. Choose another --alias.");
        }

        var number = (indexes.Max(index => Generation.NumberInName(alias, index.Name)) ?? 0) + 1;
        var restored = new Generation(alias, number, "").PhysicalName;
        await RestoreAsync(restored, hidden: false, ct);
        await MoveAliasAsync(alias, restored, ct);
        return restored;
    }

    /// <summary>Ends when every primary shard has started and the documents are counted.</summary>
    /// <param name="index">An unused name. OpenSearch overwrites a closed index.</param>
    public async Task RestoreAsync(string index, bool hidden, CancellationToken ct)
    {
        await RequireVersionAsync(ct);
        try
        {
            await RegisterAsync(ct);
            report($"Restoring '{manifest.Snapshot}' as '{index}'.");

            // Not cut short: only its reply says whether there is an index to delete.
            var request = RequestFor(index, hidden);
            var reply = await client.SendAsync(HttpMethod.Post, $"{Snapshot}/_restore", request, CancellationToken.None);
            reply.Accepted($"restore '{manifest.Snapshot}'");
            await FinishOrDeleteAsync(index, ct);
        }
        finally
        {
            if (!await client.TryDeleteAsync(Repository))
            {
                report($"The repository is still registered. Remove it with DELETE {Repository}.");
            }
        }
    }

    private async Task RequireVersionAsync(CancellationToken ct)
    {
        var version = await client.ReadVersionAsync(ct);
        if (Version.TryParse(manifest.Version.Split('-')[0], out var built)
            && Version.TryParse(version.Split('-')[0], out var running)
            && built > running)
        {
            throw new FlintException(ErrorKind.Invalid, "SNAPSHOT_VERSION",
                $"The snapshot was built with OpenSearch {manifest.Version}, and the cluster at {client.Address} runs {version}, "
                + $"which cannot restore it. Build it with {version}, or upgrade the cluster.");
        }
    }

    private async Task RegisterAsync(CancellationToken ct)
    {
        var settings = location.DeepClone();
        settings["readonly"] = true;
        var body = new JsonObject { ["type"] = repositoryType, ["settings"] = settings };
        (await client.SendAsync(HttpMethod.Put, Repository, body, ct)).Accepted("open the repository");
        var listed = (await client.SendAsync(HttpMethod.Get, Snapshot, ct)).Accepted($"find the snapshot '{manifest.Snapshot}'");
        if ((listed["snapshots"] as JsonArray)?.FirstOrDefault()?["state"]?.ToString() is not "SUCCESS" and var state)
        {
            throw SnapshotReplies.Failure($"The snapshot '{manifest.Snapshot}' is {state ?? "not listed"}. Build it again.");
        }
    }

    private JsonObject RequestFor(string index, bool hidden)
    {
        var settings = manifest.RestoreSettings.DeepClone().AsObject();
        settings[SnapshotLayout.Replicas] = Replicas ?? settings[SnapshotLayout.Replicas]?.DeepClone() ?? 1;
        if (hidden)
        {
            settings["index.hidden"] = true;
        }

        var request = new JsonObject
        {
            ["indices"] = manifest.Index,
            ["include_global_state"] = false,
            ["include_aliases"] = false,
            ["rename_pattern"] = "^.+$",
            ["rename_replacement"] = index.Replace("$", @"\$", StringComparison.Ordinal),
            ["index_settings"] = settings,
        };
        if (!settings.ContainsKey(SnapshotLayout.RefreshInterval))
        {
            request["ignore_index_settings"] = new JsonArray(SnapshotLayout.RefreshInterval);
        }

        return request;
    }

    private async Task FinishOrDeleteAsync(string index, CancellationToken ct)
    {
        try
        {
            await WaitForPrimariesAsync(index, ct);
            var (expected, counted) = (manifest.Documents.Values.Sum(), await client.CountAsync(index, null, ct));
            if (counted != expected)
            {
                throw SnapshotReplies.Failure($"The restored index has {counted} documents, and the build had {expected}. "
                    + "Check that the cluster reads the same repository as Flint does.");
            }
        }
        catch
        {
            if (!await client.TryDeleteAsync($"/{OpenSearchClient.Segment(index)}"))
            {
                report($"The unfinished index '{index}' could not be deleted. Delete it by hand.");
            }

            throw;
        }
    }

    // Health is no guide: it is yellow while primaries restore, and never green on one node.
    private async Task WaitForPrimariesAsync(string index, CancellationToken ct)
    {
        var path = $"/_cat/shards/{OpenSearchClient.Segment(index)}"
            + "?format=json&h=shard,prirep,state,unassigned.reason&s=shard,prirep";
        var reported = -1;
        for (var pause = TimeSpan.FromMilliseconds(20); ; pause = pause * 2 < LongestPause ? pause * 2 : LongestPause)
        {
            var reply = await client.SendAsync(HttpMethod.Get, path, ct);
            var shards = JsonNode.Parse(reply.Require($"list the shards of '{index}'").Body) as JsonArray
                ?? throw reply.Unexpected();
            var primaries = shards.Where(shard => $"{shard!["prirep"]}" == "p").ToLookup(shard => $"{shard!["state"]}");
            var started = primaries["STARTED"].Count() + primaries["RELOCATING"].Count();
            if (started != reported)
            {
                report($"{started} of {manifest.Shards} shards restored.");
                reported = started;
            }

            if (started == manifest.Shards)
            {
                return;
            }

            var unassigned = primaries["UNASSIGNED"].OrderBy(shard => $"{shard!["unassigned.reason"]}" != "ALLOCATION_FAILED");
            if (unassigned.FirstOrDefault()?["shard"] is { } waiting)
            {
                await RequireRestorableAsync(index, int.Parse($"{waiting}"), ct);
            }

            await Task.Delay(pause, ct);
        }
    }

    private async Task RequireRestorableAsync(string index, int shard, CancellationToken ct)
    {
        var body = new JsonObject { ["index"] = index, ["shard"] = shard, ["primary"] = true };
        var reply = await client.SendAsync(HttpMethod.Post, "/_cluster/allocation/explain", body, ct);
        var explained = reply.Accepted($"say why shard {shard} of '{index}' waits");
        var history = explained["unassigned_info"];
        if ($"{explained["current_state"]}" == "unassigned"
            && ((int?)history?["failed_allocation_attempts"] >= AllocationAttempts || $"{explained["can_allocate"]}" == "no"))
        {
            var objections = (explained["node_allocation_decisions"] as JsonArray ?? [])
                .SelectMany(node => node?["deciders"] as JsonArray ?? [])
                .Select(decider => $"{decider?["explanation"]}");
            var cause = history?["failed_allocation_attempts"] is null
                ? string.Join("; ", objections.Distinct())
                : $"{history["details"]}".Split("nested: ")[^1].TrimEnd(' ', ';');
            throw SnapshotReplies.Failure(
                $"Shard {shard} could not be restored: {cause}. Check the repository's files and the cluster's disks.");
        }
    }

    private async Task MoveAliasAsync(string alias, string index, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Get, $"/_alias/{OpenSearchClient.Segment(alias)}", ct);
        var holders = reply.Status == 404 ? [] : reply.Accepted($"look for '{alias}'").Select(holder => holder.Key).ToList();
        var actions = new JsonArray([.. holders.Select(holder => Change("remove", holder)), Change("add", index)]);
        reply = await client.SendAsync(HttpMethod.Post, "/_aliases", new JsonObject { ["actions"] = actions }, ct);
        reply.Accepted($"point '{alias}' at the restored '{index}'");
        holders.ForEach(holder => report($"'{alias}' no longer points at '{holder}', which is kept."));

        JsonObject Change(string verb, string target) =>
            new() { [verb] = new JsonObject { ["index"] = target, ["alias"] = alias } };
    }
}

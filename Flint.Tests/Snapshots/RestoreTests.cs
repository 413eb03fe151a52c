using System.Text.Json.Nodes;
using Flint.OpenSearch;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Snapshots;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Sql.Errors;
using Flint.Tests.Hosting;

namespace Flint.Tests.Snapshots;

public sealed class RestoreTests : IDisposable
{
    private const string Restored = "flint-logs-g3";

    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Theory]
    [InlineData("2.19", "2.19/restore")]
    [InlineData("3.9", "3.9/restore")]
    [InlineData("2.19", "3.9/restore-from-2.19")]
    public async Task A_restore_waits_for_its_primaries_counts_and_moves_the_alias(string builtWith, string recording)
    {
        var whole = Recorded.Transcript(recording);
        var polled = Recorded.Transcript($"{recording.Split('/')[0]}/restore-polled");
        var listings = polled.FindAll(step => step.Path.Contains("_cat/shards"));
        var earlier =
            JsonNode.Parse("""{"indices": [{"name": "flint-logs-g1", "aliases": ["flint-logs"]}, {"name": "flint-logs-g2"}]}""");
        var swap = whole.Single(step => step.Path == "/_aliases");
        swap.Body["actions"][1]["add"]["index"] = Restored;
        List<Exchange> transcript =
        [
            new("GET", "/_resolve/index/flint-logs*?expand_wildcards=all", null, 200, earlier),
            .. whole[..3],
            polled[1] with { Path = "/_snapshot/flint-restore/snap/_restore" },
            listings[0],
            listings[^1],
            polled[^2],
            whole[^1],
            whole.Single(step => step.Path == "/_alias/flint-logs"),
            swap,
        ];

        await RunAsync(builtWith, transcript, async restore => Assert.Equal(
            Restored, await restore.RestoreBehindAliasAsync("flint-logs", default)));
    }

    [Theory]
    [InlineData("2.19")]
    [InlineData("3.9")]
    public async Task A_lost_shard_is_explained_and_the_index_is_deleted(string version)
    {
        var broken = Recorded.Transcript($"{version}/restore-missing-blob");
        var transcript = Begun(version, [.. broken[^4..^1]]);
        await RunAsync(
            version, transcript, restore => AssertFailsAsync(restore, "Shard 2 could not be restored: NoSuchFileException"));
    }

    [Fact]
    public async Task A_wrong_count_deletes_the_index()
    {
        var polled = Recorded.Transcript("2.19/restore-polled");
        polled[^2].Response["count"] = 59;
        var transcript = Begun(
            "2.19",
            [polled.Last(
                step => step.Path.Contains("_cat/shards")), polled[^2], Recorded.Transcript("2.19/restore-missing-blob")[^2]]);
        await RunAsync("2.19", transcript, restore => AssertFailsAsync(restore, "has 59 documents, and the build had 60"));
    }

    [Fact]
    public Task A_newer_snapshot_is_refused_before_anything_changes() => RunAsync(
        "3.9", Recorded.Transcript("2.19/restore")[..1], restore => AssertFailsAsync(restore, "built with OpenSearch 3.9.0"));

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public async Task A_folder_that_the_cluster_cannot_reach_is_explained_and_unregistered(int refusal)
    {
        var whole = Recorded.Transcript("2.19/restore");
        var refused = whole[1] with { Status = 500, Response = Recorded.Transcript("2.19/restore-refusals")[refusal].Response };
        await RunAsync(
            "2.19", [whole[0], refused, whole[^1]], restore => AssertFailsAsync(restore, "must be under its path.repo"));
    }

    private static List<Exchange> Begun(string version, List<Exchange> then)
    {
        var whole = Recorded.Transcript($"{version}/restore");
        var start = Recorded.Transcript($"{version}/restore-polled")[1] with { Path = "/_snapshot/flint-restore/snap/_restore" };
        return [.. whole[..3], start, .. then, whole[^1]];
    }

    private static async Task AssertFailsAsync(SnapshotRestore restore, string reason) =>
        Assert.Contains(
            reason, (await Assert.ThrowsAsync<FlintException>(() => restore.RestoreAsync(Restored, false, default))).Message);

    private async Task RunAsync(string builtWith, List<Exchange> transcript, Func<SnapshotRestore, Task> work)
    {
        var repository = new LocalRepositoryFolder(Recorded.Unpack($"{builtWith}/joined", _workspace.Root));
        var manifest = await SnapshotManifest.ReadAsync(repository, SnapshotManifest.OfWhole, default);
        await using var server = await Recorded.ReplayAsync(transcript);
        using var client =
            new OpenSearchClient(new OpenSearchOptions { Url = server.Url, Retry = new RetryOptions { MaxRetries = 0 } });
        await work(new SnapshotRestore(
            client, manifest, "fs", new() { ["location"] = "{repo}" }, _ => { })
        { RepositoryName = "flint-restore" });
        Recorded.AssertHeard(transcript, server);
    }
}

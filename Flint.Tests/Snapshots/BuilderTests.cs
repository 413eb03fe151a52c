using System.Text;
using System.Text.Json.Nodes;
using Flint.OpenSearch;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Snapshots.Builders;
using Flint.Sql.Errors;
using Flint.Tests.Hosting;

namespace Flint.Tests.Snapshots;

public sealed class BuilderTests
{
    [Theory]
    [InlineData("2.19", "a", 1, 3)]
    [InlineData("2.19", "c", 2)]
    [InlineData("3.9", "b", 0, 4)]
    public async Task The_conversation_is_the_recorded_one(string version, string part, params int[] shards)
    {
        using var workspace = new Workspace();
        var transcript = Recorded.Transcript($"{version}/builder-{part}");
        var expected = JsonNode.Parse(
            File.ReadAllText(Path.Combine(Recorded.Unpack($"{version}/part-{part}", workspace.Root), "part.json"))).AsObject();
        expected.Remove("build");
        expected.Remove("files");
        Mark(expected["mappings"]);
        Mark(transcript[1].Body["mappings"]);
        Mark(transcript.Single(
            step => step.Path.EndsWith("flat_settings=true", StringComparison.Ordinal)).Response["flint-build"]["mappings"]);
        await using var server = await Recorded.ReplayAsync(transcript);
        using var builder = new Builder(server.Url, Layout());

        var found = await builder.ReadVersionAsync(default);
        await builder.CreateAsync(default);
        foreach (var bulk in transcript.Where(step => step.Path.EndsWith("_bulk", StringComparison.Ordinal)))
        {
            Assert.Empty((await builder.WriteAsync(RequestOf(bulk), default)).Rejected);
        }

        Recorded.AssertSame(expected, await builder.SealAsync(shards, found, default));
        await builder.SnapshotAsync("{repo}", default);
        await builder.DeleteAsync();
        Recorded.AssertHeard(transcript, server);
    }

    [Theory]
    [InlineData("2.19")]
    [InlineData("3.9")]
    public async Task A_full_disk_is_reported_and_not_waited_for(string version)
    {
        var full = Recorded.Transcript($"{version}/builder-disk-full");
        var create = full[4] with { Path = "/flint-build?wait_for_active_shards=all" };
        List<Exchange> transcript = [.. full[..4], create, full[5] with { Path = full[3].Path }];
        await using var server = await Recorded.ReplayAsync(transcript);
        using var builder = new Builder(server.Url, Layout());
        Func<Task>[] steps =
        [
            () => builder.SnapshotAsync("{repo}", default),
            () => builder.WriteAsync(RequestOf(full[3]), default),
            () => builder.CreateAsync(default),
            () => builder.WriteAsync(RequestOf(full[3]), default),
        ];

        foreach (var step in steps)
        {
            Assert.Equal("DISK_FULL", (await Assert.ThrowsAsync<FlintException>(step)).Code);
        }

        Assert.Equal(transcript.Count, server.Requests.Count);
    }

    [Fact]
    public async Task Replays_are_done_and_bad_or_misplaced_documents_are_noticed()
    {
        var other = Recorded.Transcript("2.19/builder-other");
        var merge = Recorded.Transcript("2.19/builder-a").Single(step => step.Path.Contains("_forcemerge"));
        await using var server = await Recorded.ReplayAsync([other[5], other[7], merge, other[8], other[9]]);
        using var builder = new Builder(server.Url, Layout());

        var receipt = await builder.WriteAsync(RequestOf(other[5]), default);
        Assert.Equal((1, 2), (receipt.Written, receipt.Rejected.Count));
        var refusal = await Assert.ThrowsAsync<FlintException>(() => builder.SealAsync([1], "2.19.6", default));
        Assert.Contains("outside shard 1", refusal.Message);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Only_an_index_that_a_build_left_is_replaced(bool isLeftOver)
    {
        var good = Recorded.Transcript("2.19/builder-a");
        var described = good.Single(step => step.Path.Contains("flat_settings"));
        if (isLeftOver)
        {
            Mark(described.Response["flint-build"]["mappings"]);
        }

        await using var server =
            await Recorded.ReplayAsync([Recorded.Transcript("2.19/builder-other")[3], described, good[^1], good[1]]);
        using var builder = new Builder(server.Url, Layout());

        var fault = await Record.ExceptionAsync(() => builder.CreateAsync(default));
        Assert.Equal((isLeftOver, isLeftOver), (fault is null, server.Requests.Any(request => request.Method == "DELETE")));
    }

    private static void Mark(JsonNode mappings) => mappings["_meta"][SnapshotLayout.Mark] = true;

    private static SnapshotLayout Layout() =>
        SnapshotLayout.Of("flint-build", "snap", 5, [], Recorded.Transcript("2.19/builder-a")[1].Body["mappings"].AsObject());

    private static BulkRequest RequestOf(Exchange bulk)
    {
        var request = new BulkBuilder(new OpenSearchOptions());
        foreach (var lines in ((string)bulk.Body).TrimEnd('\n').Split('\n').Chunk(2))
        {
            var action = JsonNode.Parse(lines[0])["index"];
            request.Index(
                Encoding.UTF8.GetBytes((string)action["_id"]), (long)action["version"], Encoding.UTF8.GetBytes(lines[1]), 0);
        }

        return request.Take();
    }
}

using System.Text.Json.Nodes;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Streams.Snapshots;
using Flint.Tests.Hosting;
using Flint.Tests.Sources;

namespace Flint.Tests.Snapshots;

public sealed class JoinTests : IDisposable
{
    private readonly Workspace _workspace = new();

    private string Target => Path.Combine(_workspace.Root, "target");

    public void Dispose() => _workspace.Dispose();

    [Theory]
    [InlineData("2.19", "abc")]
    [InlineData("3.9", "cab")]
    public async Task Parts_join_into_the_repository_that_a_real_cluster_restored(string version, string order)
    {
        var parts = Parts(order, version);
        _workspace.Write("target/indices/left/0/__blob", "of a join that was cut short");
        _workspace.Write("target/snap-left.dat", "");
        (await JoinAsync(parts)).Success();
        File.Delete(Path.Combine(Target, "index.latest"));
        (await JoinAsync(parts)).Success();

        await AssertJoinedAsync(Recorded.Unpack($"{version}/joined", _workspace.Root), new LocalRepositoryFolder(Target));
    }

    [Theory]
    [InlineData("ab", "has shard 2")]
    [InlineData("abca", "overlap in shards 1,3")]
    public async Task Every_shard_needs_one_owner(string order, string reason) =>
        await AssertRefusedAsync(Parts(order), reason, "part-a");

    [Fact]
    public async Task Versions_cannot_be_mixed() =>
        await AssertRefusedAsync([.. Parts("ab"), .. Parts("c", "3.9")], "\"2.19.6\" against \"3.9.0\"", "part-c");

    [Theory]
    [InlineData("part.json", "\"integer\"", "\"long\"", "properties.status.type")]
    [InlineData("part.json", "logs-7c1e", "logs-0000", "differ in their build")]
    [InlineData("part.json", "\"snap\"", "\"other\"", "snapshot name")]
    [InlineData("part.json", "\"-1\"", "\"5s\"", "index.refresh_interval")]
    [InlineData("part.json", "\"format\"", "\"format\": 2, \"was\"", "has format 2")]
    [InlineData("part.json", "\"documents\"", "\"documents\": {\"7\": 0}, \"was\"", "owns shard 7")]
    [InlineData("part.json", "\"documents\"", "\"was\"", "damaged")]
    [InlineData("part.json", "\"files\"", "", "not valid JSON")]
    [InlineData("part.json", "/2/__", "/9/__", "does not list the data of shard 2")]
    [InlineData("part.json", "/meta-", "/was-", "does not list the index's metadata")]
    [InlineData("part.json", "\"meta-", "\"was-", "does not list meta-")]
    [InlineData("index-0", "\"shard_path_type\":0", "\"shard_path_type\":1", "shard_path_type 1")]
    public async Task A_part_that_differs_is_refused_by_name(string file, string before, string after, string reason)
    {
        var parts = Parts("abc");
        var path = Path.Combine(parts[2], file);
        File.WriteAllText(path, File.ReadAllText(path).Replace(before, after));
        await AssertRefusedAsync(parts, reason, "part-c");
    }

    [Fact]
    public async Task A_changed_missing_or_unfinished_file_leaves_no_snapshot()
    {
        var parts = Parts("abc");
        var blob = Directory.EnumerateFiles(parts[2], "__*", SearchOption.AllDirectories).First();
        File.WriteAllBytes(blob, new byte[new FileInfo(blob).Length]);
        await AssertRefusedAsync(parts, "has changed", "part-c");
        File.Delete(blob);
        await AssertRefusedAsync(parts, "is missing", "part-c");
        File.Delete(Path.Combine(parts[2], "part.json"));
        await AssertRefusedAsync(parts, "not a finished part", "part-c");
    }

    [Fact]
    public async Task A_second_join_notices_that_the_first_has_lost_a_file()
    {
        var parts = Parts("abc");
        (await JoinAsync(parts)).Success();
        File.Delete(Directory.EnumerateFiles(Target, "__*", SearchOption.AllDirectories).First());

        var again = await JoinAsync(parts);
        Assert.Equal(1, again.ExitCode);
        Assert.Contains("Delete its index-0 and join again", again.Error);

        File.Delete(Path.Combine(Target, "index-0"));
        (await JoinAsync(parts)).Success();
        await AssertJoinedAsync(Recorded.Unpack("2.19/joined", _workspace.Root), new LocalRepositoryFolder(Target));
    }

    [Theory]
    [InlineData("join --into {dir} --force {dir}-a", "Unknown option '--force'")]
    [InlineData("join --into {dir} {archive}", "must be unpacked")]
    [InlineData("join --into hdfs:///snapshots {dir}", "HDFS")]
    [InlineData("build --query VALUES(1) --shards 1 --repository {dir} --opensearch-home {dir}", "--index")]
    [InlineData("build --query VALUES(1) --shards 1 --repository {dir} --index one --opensearch-home ", "is empty")]
    public async Task Bad_usage_ends_with_exit_code_2(string arguments, string reason)
    {
        var words = arguments.Split(' ')
            .Select(word => word.Replace("{dir}", Target).Replace("{archive}", Recorded.PathOf("2.19/part-a.tar.gz")));
        var outcome = await _workspace.RunAsync(["snapshot", .. words]);
        Assert.Contains(reason, outcome.Error);
        Assert.Equal(2, outcome.ExitCode);
    }

    [Fact]
    public async Task Another_repository_is_left_alone()
    {
        var blob = _workspace.Write("target/indices/theirs/0/__blob", "kept");
        _workspace.Write("target/index-4", "{}");
        await AssertRefusedAsync(Parts("abc"), "already holds another snapshot", "target");
        Assert.True(File.Exists(blob));
    }

    internal static async Task AssertJoinedAsync(string expected, IRepositoryFolder actual)
    {
        var names = (await new LocalRepositoryFolder(expected).ListAsync(default)).Order().ToList();
        Assert.Equal(names, (await actual.ListAsync(default)).Order());
        foreach (var name in names)
        {
            using var content = new MemoryStream();
            await actual.ReadIntoAsync(name, content, null, default);
            var recorded = File.ReadAllBytes(Path.Combine(expected, name));
            if (name is "index-0" or "joined.json")
            {
                Recorded.AssertSame(JsonNode.Parse(recorded), JsonNode.Parse(content.ToArray()));
            }
            else
            {
                Assert.Equal(recorded, content.ToArray());
            }
        }
    }

    private string[] Parts(string order, string version = "2.19") =>
        [.. order.Select(part => Recorded.Unpack($"{version}/part-{part}", _workspace.Root))];

    private Task<Outcome> JoinAsync(string[] parts) => _workspace.RunAsync(["snapshot", "join", "--into", Target, .. parts]);

    private async Task AssertRefusedAsync(string[] parts, string reason, string named)
    {
        var outcome = await JoinAsync(parts);
        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains(reason, outcome.Error);
        Assert.Contains(named, outcome.Error);
        Assert.False(File.Exists(Path.Combine(Target, "index-0")));
    }
}

[Collection(nameof(S3Server))]
public sealed class S3JoinTests(S3Server server)
{
    [SkippableFact]
    public async Task Parts_are_uploaded_and_joined_in_S3()
    {
        using var workspace = new Workspace();
        using var locations = new RepositoryLocations(server.Options, workspace.Root);
        var repository = locations.Open($"s3://{await server.NewBucketAsync()}/snapshots/logs");
        var parts = new List<IRepositoryFolder>();
        foreach (var name in "abc")
        {
            var local = locations.Open(Recorded.Unpack($"2.19/part-{name}", workspace.Root));
            var manifest = await local.ReadJsonAsync("part.json", default);
            await local.DeleteAsync("part.json", default);
            parts.Add(name == 'a' ? locations.Open($"{repository.Location}-a") : locations.Open($"{local.Location}-copy"));
            await SnapshotPart.WriteAsync(parts[^1], manifest, [local], default);
        }

        await SnapshotJoin.RunAsync(parts, repository, default);
        await JoinTests.AssertJoinedAsync(Recorded.Unpack("2.19/joined", workspace.Root), repository);
        Assert.Empty(Directory.GetFiles(workspace.Root));
    }
}

using System.Text.Json.Nodes;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Sql.Errors;
using Flint.Streams.Snapshots;
using Flint.Tests.Hosting;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using Flint.Tests.Sources;

namespace Flint.Tests.Snapshots;

/// <summary>Builds and restores through the real service, against <see cref="SnapshotDouble"/>.</summary>
public sealed class BuildTests(BuildTests.Cluster cluster) : IClassFixture<BuildTests.Cluster>, IAsyncLifetime
{
    private const string Counts = """
        CREATE MATERIALIZED VIEW counts AS
        SELECT minute(window.start) AS minute, count(*) AS n FROM logs GROUP BY TUMBLE(time, '1 minute')
        WITH (auto_refresh = true, watermark_delay = '0 seconds', output_mode = '{mode}')
        """;

    private readonly List<string> _warnings = [];
    private SnapshotDouble _builder;

    private TestFlint Flint => cluster.Flint;

    private LocalRepositoryFolder Repository => new(Path.Combine(Flint.Folder, "repository"));

    private SnapshotLog Log => new(_ => { }, _warnings.Add);

    public async Task InitializeAsync()
    {
        _builder = await SnapshotDouble.StartAsync();
        await Flint.UseNewDatabaseAsync();
        WriteLogs("first", Enumerable.Range(0, 20));
        await Flint.SqlAsync("CREATE TABLE logs (time TIMESTAMP, n INT) USING json LOCATION '{dir}/logs'");
    }

    public async Task DisposeAsync() => await _builder.DisposeAsync();

    [Theory]
    [InlineData("SELECT concat('é\"', n) AS _id, n FROM logs WHERE n < 2", "{\"n\":0} {\"n\":1}", "é\"0 é\"1")]
    [InlineData("SELECT n, n AS _id, n AS m FROM logs WHERE n = 3", "{\"n\":3,\"m\":3}", "3")]
    [InlineData("SELECT n % 2 AS n, max(n) AS _id FROM logs GROUP BY 1", "{\"n\":0} {\"n\":1}", "18 19")]
    [InlineData("SELECT 1 AS n FROM logs WHERE n < 3;", "{\"n\":1} {\"n\":1} {\"n\":1}", null)]
    [InlineData("SELECT count(*) AS n FROM logs GROUP BY n % 2", "{\"n\":10} {\"n\":10}", null)]
    public async Task A_query_is_built_in_parts_and_restored(string sql, string documents, string? ids)
    {
        await BuildAsync(Request(sql));
        var restored = await RestoreQueryAsync();

        Assert.Equal(3, _builder.Snapshots);
        Assert.Equal(documents, string.Join(' ', restored.Values.Order(StringComparer.Ordinal)));
        Assert.True(ids is null || ids == string.Join(' ', restored.Keys));
        Assert.False(Directory.Exists(Path.Combine(Repository.Location, "parts")));
    }

    [Fact]
    public async Task An_interrupted_build_resumes_with_the_input_that_it_pinned()
    {
        var request = Request("SELECT n FROM logs");
        _builder.Room = 2;
        Assert.Equal("DISK_FULL", (await Assert.ThrowsAsync<FlintException>(() => BuildAsync(request))).Code);
        Assert.Null(await SnapshotJoin.FindWholeAsync(Repository, default));
        var changed = await Assert.ThrowsAsync<FlintException>(() => BuildAsync(request with { Sql = "SELECT time FROM logs" }));
        Assert.Equal("SNAPSHOT_PLAN_DIFFERS", changed.Code);

        WriteLogs("later", [20]);
        _builder.Room = int.MaxValue;
        await BuildAsync(request);
        await BuildAsync(request);

        Assert.Equal(3, _builder.Snapshots);
        Assert.Equal(20, (await RestoreQueryAsync()).Count);
    }

    [Fact]
    public async Task Parts_that_were_pinned_apart_join_only_if_their_input_was_the_same()
    {
        Task<string> PartAsync(string machine, params int[] shards) =>
            BuildAsync(Request("SELECT n FROM logs") with { Repository = Repository.Subfolder(machine), OnlyShards = shards });
        Task JoinAsync(params string[] parts) =>
            SnapshotJoin.RunAsync([.. parts.Select(part => new LocalRepositoryFolder(part))], Repository, default);

        var (first, second) = (await PartAsync("a", 0, 2), await PartAsync("b", 1));
        WriteLogs("later", [20]);
        var late = await PartAsync("c", 1);
        Assert.Equal(second, await PartAsync("b", 1));

        Assert.Contains(
            "differ in their build", (await Assert.ThrowsAsync<FlintException>(() => JoinAsync(first, late))).Message);
        await JoinAsync(first, second);
        Assert.Equal(4, _builder.Snapshots);
        Assert.Equal(20, (await RestoreQueryAsync()).Count);
    }

    [Theory]
    [InlineData("SELECT n FROM logs LIMIT 20", "no _id")]
    [InlineData("SELECT uuid() AS _id, n FROM logs", "is random")]
    public async Task Ids_that_could_differ_allow_only_one_part(string sql, string reason)
    {
        var refusal = await Assert.ThrowsAsync<FlintException>(() => BuildAsync(Request(sql) with { OnlyShards = [0] }));
        Assert.Contains(reason, refusal.Message);

        await BuildAsync(Request(sql));
        Assert.Equal((1, 20), (_builder.Snapshots, (await RestoreQueryAsync()).Count));
    }

    [Theory]
    [InlineData("append", "[0,6] [1,6] [2,6]", "[0,6] [1,6] [2,6] [3,4]")]
    [InlineData("update", "[0,6] [1,6] [2,6] [3,2]", "[0,6] [1,6] [2,6] [3,4] [4,1]")]
    public async Task Auto_refresh_goes_on_from_the_open_windows_of_the_build(string mode, string built, string continued)
    {
        await BuildAsync(Request(Counts.Replace("{mode}", mode)) with { Index = $"build-{Flint.Database}" });
        Assert.Empty(await Flint.PhysicalIndexesAsync("counts"));
        await RestoreAsync();
        Directory.Delete(Repository.Location, recursive: true);
        Assert.Equal(built, string.Join(' ', await Flint.RowsAsync("SELECT * FROM counts")));

        WriteLogs("later", [20, 21, 25]);
        await RestartAsync(runJobs: true);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(23, (await Flint.StatusAsync("counts")).Counters.RowsRead));
        await RestartAsync(runJobs: false);

        Assert.Equal(continued, string.Join(' ', await Flint.RowsAsync("SELECT * FROM counts")));
    }

    [Fact]
    public async Task A_snapshot_replaces_a_live_generation_and_keeps_its_dead_letters()
    {
        Flint.Write("logs/broken.json", "not json");
        await Flint.SqlAsync("CREATE INDEX latest ON logs (n) WITH (incremental_refresh = true, id_expression = 'n % 2')");
        await BuildAsync(
            Request(null) with { FlintIndex = Flint.IndexName("logs_latest_index"), Index = $"build-{Flint.Database}" });
        await RestoreAsync();
        WriteLogs("later", [40]);
        await Flint.SqlAsync("REFRESH INDEX latest ON logs");

        Assert.Equal(["{\"n\":40}", "{\"n\":19}"], (await Flint.DocumentsAsync("logs_latest_index")).Values);
        Assert.Equal([Flint.IndexName("logs_latest_index-g2")], await Flint.PhysicalIndexesAsync("logs_latest_index"));
        Assert.Contains(_warnings, warning => warning.Contains("broken.json"));
        Assert.Equal(
            "not json", Assert.Single(await Flint.Service.GetDeadLettersAsync(Flint.IndexName("logs_latest_index"), 9)).Payload);
    }

    [Fact]
    public async Task Every_part_joins_with_the_lookup_as_it_was_pinned()
    {
        Flint.Write("names/all.json", """{"parity": 0, "name": "even"}""", """{"parity": 1, "name": "odd"}""");
        await Flint.SqlAsync("CREATE TABLE names (parity INT, name STRING) USING json LOCATION '{dir}/names'");
        var request = Request("SELECT name FROM logs JOIN names ON n % 2 = parity");
        _builder.Room = 1;
        await Assert.ThrowsAsync<FlintException>(() => BuildAsync(request));
        Flint.Write("names/all.json", """{"parity": 0, "name": "changed"}""");
        _builder.Room = int.MaxValue;
        await BuildAsync(request);

        Assert.Equal([10, 10], (await RestoreQueryAsync()).Values.CountBy(document => document).Select(count => count.Value));
    }

    [Fact]
    public async Task Rejected_documents_fail_a_query_and_are_dead_letters_of_an_index()
    {
        const string Mappings = """{"properties": {"n": {"type": "byte"}}}""";
        const string Query = "SELECT n * 10 AS n FROM logs";
        var failure = await Assert.ThrowsAsync<FlintException>(() => BuildAsync(Request(Query) with { Mappings = Mappings }));
        Assert.Contains("The builder rejected", failure.Message);

        await BuildAsync(Request($"CREATE MATERIALIZED VIEW small AS {Query} WITH (index_mappings = '{Mappings}')") with
        {
            Repository = Repository.Subfolder("view"),
        });
        await RestoreAsync(Repository.Subfolder("view"));

        Assert.Equal(13, (await Flint.DocumentsAsync("small")).Count);
        Assert.Equal(7, (await Flint.Service.GetDeadLettersAsync(Flint.IndexName("small"), 99)).Count);
        Assert.Equal(7, (await Flint.StatusAsync("small")).Counters.DeadLetters);
    }

    [Theory]
    [InlineData("SELECT n FROM logs", "not json", "in place of the query")]
    [InlineData("SELECT assert_true(n < 99) IS NULL AS small FROM logs", "{\"n\": 99}", "in place of the query")]
    [InlineData("CREATE INDEX numbers ON logs (n)", "not json", "to the index's options")]
    public async Task Mostly_bad_rows_fail_with_a_remedy_that_fits_a_build(string sql, string line, string remedy)
    {
        Flint.Write("logs/bad.json", Enumerable.Repeat(line, 1100));
        var failure = await Assert.ThrowsAsync<FlintException>(() => BuildAsync(Request(sql)));

        Assert.Contains("rows could not be indexed", failure.Message);
        Assert.Contains(remedy, failure.Message);
        Assert.DoesNotContain("ALTER", failure.Message);
    }

    [Fact]
    public async Task A_part_is_refused_if_another_build_replaced_its_index()
    {
        var answer = _builder.Proxy.Choose;
        ProxiedRequest creation = null;
        _builder.Proxy.Choose = request => async (_, forward) =>
        {
            creation ??= request.Method == "PUT" ? request : null;
            if (request.Target.EndsWith("/_refresh", StringComparison.Ordinal))
            {
                await forward(creation with { Method = "DELETE", Target = creation.Target.Split('?')[0], Body = "" });
                await forward(creation);
            }

            return await answer(request)(request, forward);
        };

        var failure = await Assert.ThrowsAsync<FlintException>(() => BuildAsync(Request("SELECT n AS _id, n FROM logs")));
        Assert.Contains("was replaced during the load", failure.Message);
        Assert.Empty(await Repository.Subfolder("parts").ListAsync(default));
    }

    [Fact]
    public async Task A_join_that_was_cut_short_is_not_restored()
    {
        await BuildAsync(Request("SELECT n FROM logs"));
        await Repository.DeleteAsync("index-0", default);

        Assert.Contains("it has no index-0", (await Assert.ThrowsAsync<FlintException>(RestoreAsync)).Message);
    }

    [Fact]
    public async Task A_skipping_index_goes_on_with_the_next_file()
    {
        await BuildAsync(Request("CREATE SKIPPING INDEX ON logs (n MIN_MAX) WITH (incremental_refresh = true)"));
        await RestoreAsync();
        WriteLogs("later", [40]);
        await Flint.SqlAsync("REFRESH SKIPPING INDEX ON logs");

        Assert.Equal(2, (await Flint.DocumentsAsync("logs_skipping_index")).Count);
        Assert.Equal(["[3]", "[40]"], await Flint.RowsAsync("SELECT n FROM logs WHERE n IN (3, 40)"));
    }

    [Fact]
    public async Task An_index_over_Kafka_goes_on_from_the_pinned_offsets()
    {
        using var kafka = new KafkaBroker(ownCluster: true);
        await kafka.SendAsync("""{"n": 1}""", partition: 0);
        await kafka.SendAsync("""{"n": 2}""", partition: 1);
        await Flint.SqlAsync($"""
            CREATE TABLE events (n INT) USING kafka
            OPTIONS (kafka.bootstrap.servers '{kafka.Servers}', subscribe '{kafka.Topic}', startingOffsets 'earliest')
            """);
        await BuildAsync(Request("CREATE MATERIALIZED VIEW copy AS SELECT n FROM events WITH (incremental_refresh = true)"));
        await kafka.SendAsync("""{"n": 3}""", partition: 0);
        await RestoreAsync();
        Assert.Equal(["[1]", "[2]"], await Flint.RowsAsync("SELECT n FROM copy"));

        await Flint.SqlAsync("REFRESH MATERIALIZED VIEW copy");
        Assert.Equal(["[1]", "[2]", "[3]"], await Flint.RowsAsync("SELECT n FROM copy"));
        Assert.Equal(3, (await Flint.StatusAsync("copy")).Counters.RowsRead);
    }

    [Fact]
    public async Task A_damaged_checkpoint_leaves_the_live_generation_in_place()
    {
        var view = Counts.Replace("{mode}", "update");
        await Flint.SqlAsync(view);
        await BuildAsync(Request(view));
        File.WriteAllText(Directory.GetFiles(PartCheckpoint.FolderOf(Repository, 0).Location, "*.parquet").Single(), "damaged");

        Assert.Equal("SNAPSHOT_DAMAGED", (await Assert.ThrowsAsync<FlintException>(RestoreAsync)).Code);
        Assert.Equal([Flint.IndexName("counts-g1")], await Flint.PhysicalIndexesAsync("counts"));
        await Flint.SqlAsync("REFRESH MATERIALIZED VIEW counts");
        Assert.Equal(["[20]"], await Flint.RowsAsync("SELECT sum(n) FROM counts"));
    }

    [Fact]
    public async Task A_snapshot_of_another_definition_is_refused()
    {
        await BuildAsync(Request(Counts.Replace("{mode}", "update")) with { Index = $"build-{Flint.Database}" });
        await Flint.SqlAsync(Counts.Replace("{mode}", "append"));

        Assert.Equal("SNAPSHOT_DOES_NOT_FIT", (await Assert.ThrowsAsync<FlintException>(RestoreAsync)).Code);
        Assert.Single(await Flint.PhysicalIndexesAsync("counts"));
    }

    [Fact]
    public async Task The_commands_build_and_restore_a_configured_job()
    {
        using var workspace = new Workspace();
        var job = $"job_{Flint.Database}";
        var location = JsonValue.Create(Flint.Expand("{dir}/logs")).ToJsonString();
        var config = workspace.Write("flint.conf", $$"""
            flint.opensearch.url = "{{cluster.Live.Proxy.Url}}"
            flint.tables.logs { format = json, location = {{location}}, schema = "n INT" }
            flint.jobs.{{job}} { kind = materialized-view, query = "SELECT n FROM logs", options.auto_refresh = true }
            """);
        string[] common = ["--config", config, "--repository", Repository.Location];
        string[] builder = ["--builder", $"{_builder.Proxy.Url}", "--builder-folder", workspace.Root];
        var name = $"flint_spark_catalog_default_{job}";

        var build =
            await workspace.RunAsync(["snapshot", "build", "--flint-index", name, "--shards", "2", .. builder, .. common]);
        Assert.Equal(Repository.Location, build.Success().TrimEnd());
        Assert.Contains("20 documents in 2 shards", build.Error);
        Assert.Equal(name, (await workspace.RunAsync(["snapshot", "restore", .. common])).Success().TrimEnd());
        WriteLogs("later", [20]);
        var run = await workspace.RunAsync("run", "--once", "--config", config);

        Assert.Contains("21 rows read so far", run.Error);
        Assert.Equal(21, (int)(await Flint.OpenSearchAsync(HttpMethod.Get, $"{name}-g1/_count")).Body["count"]);
        Assert.Equal(2, (await workspace.RunAsync("snapshot", "restore", "--repository", Repository.Location)).ExitCode);
    }

    private Task RestartAsync(bool runJobs)
    {
        Flint.Options = Flint.Options with { RunJobs = runJobs, Sources = new() { SettleTime = TimeSpan.Zero } };
        return Flint.RestartAsync();
    }

    private void WriteLogs(string name, IEnumerable<int> numbers) => Flint.Write(
        $"logs/{name}.json", numbers.Select(n => $$"""{"time": "2024-01-01T00:0{{n / 6}}:{{n % 6}}0Z", "n": {{n}}}"""));

    private BuildRequest Request(string sql) => new(Repository, 3)
    {
        Sql = sql,
        Database = Flint.Database,
        Index = Flint.IndexName("query"),
        Builders = [new(_builder.Proxy.Url, Flint.Folder, Flint.Folder)],
    };

    private async Task<string> BuildAsync(BuildRequest request) =>
        await (await Flint.Service.OpenSnapshotsAsync([], default)).BuildAsync(request, Log, default);

    private Task RestoreAsync() => RestoreAsync(Repository);

    private async Task RestoreAsync(IRepositoryFolder repository) =>
        await (await Flint.Service.OpenSnapshotsAsync([], default)).RestoreAsync(new RestoreRequest(repository), Log, default);

    private async Task<SortedDictionary<string, string>> RestoreQueryAsync()
    {
        await RestoreAsync();
        return await Flint.DocumentsAsync("query");
    }

    public sealed class Cluster : IAsyncLifetime
    {
        internal SnapshotDouble Live { get; private set; }

        internal TestFlint Flint { get; private set; }

        public async Task InitializeAsync()
        {
            Live = await SnapshotDouble.StartAsync();
            Flint = await TestFlint.StartAsync(
                options => options with { RunJobs = false, OpenSearch = new() { Url = Live.Proxy.Url } });
        }

        public async Task DisposeAsync()
        {
            await Flint.DisposeAsync();
            await Live.DisposeAsync();
        }
    }
}

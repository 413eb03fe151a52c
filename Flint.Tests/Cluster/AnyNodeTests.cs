using Flint.Catalog;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Streams.Cluster;
using Flint.Streams.Runtime;
using Flint.Tests.Hosting;
using Flint.Tests.Indexes;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Cluster;

/// <summary>Two nodes for all tests of a class.</summary>
public sealed class SharedCluster : IAsyncLifetime
{
    private readonly PostgresServer _postgres = new();
    private TestCluster _cluster;

    public Task InitializeAsync() => _postgres.InitializeAsync();

    public async Task DisposeAsync()
    {
        await (_cluster?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _postgres.DisposeAsync();
    }

    internal async Task<TestCluster> InNewDatabaseAsync()
    {
        _cluster ??= new TestCluster(await _postgres.NewDatabaseAsync(), TestCluster.NeverSuspecting);
        await _cluster.GrowToAsync(2);
        await _cluster.First.UseNewDatabaseAsync();
        _cluster.Nodes[1].UseDatabaseOf(_cluster.First);
        return _cluster;
    }
}

public sealed class AnyNodeTests(SharedCluster shared) : IClassFixture<SharedCluster>
{
    [SkippableFact]
    public async Task A_node_answers_for_an_index_that_another_owns()
    {
        var cluster = await shared.InNewDatabaseAsync();
        cluster.First.Write("t/broken.json", "{\"n\": ");
        await cluster.First.CreateViewAsync("incremental_refresh = true, max_bad_row_ratio = 1");
        var owner = await cluster.OwnerOfAsync("v");
        var other = cluster.Nodes.Single(node => node != owner);

        var refreshed = await other.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Contains(refreshed.Warnings, warning => warning.Contains("1 dead letter"));
        Assert.Equal(new[] { 1 }, await other.NumbersAsync());
        Assert.Equivalent(await owner.StatusAsync("v"), await other.StatusAsync("v"));
        Assert.Single(await other.Service.GetDeadLettersAsync(other.IndexName("v"), limit: 10));
        var verified = await other.RowsAsync("VERIFY MATERIALIZED VIEW v");
        Assert.Equal(await owner.RowsAsync("VERIFY MATERIALIZED VIEW v"), verified);
        Assert.Equal(["t"], await cluster.Nodes[1].Service.AskCatalogAsync(new ListTables("spark_catalog", other.Database)));

        await other.SqlAsync("ALTER MATERIALIZED VIEW v WITH (auto_refresh = true, incremental_refresh = false)");
        cluster.First.Deliver(2);
        await other.HoldsEventuallyAsync(1, 2);
        await other.SqlAsync("DROP MATERIALIZED VIEW v");
        await other.SqlAsync("VACUUM MATERIALIZED VIEW v");
        Assert.Empty(await other.PhysicalIndexesAsync("v"));
    }

    [SkippableFact]
    public async Task Queries_on_every_node_use_the_indexes()
    {
        var cluster = await shared.InNewDatabaseAsync();
        cluster.First.Deliver(1);
        cluster.First.Deliver(50);
        await cluster.First.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'");
        await cluster.Nodes[1].SqlAsync("CREATE SKIPPING INDEX ON t (n MIN_MAX)");
        await cluster.Nodes[1].SqlAsync("REFRESH SKIPPING INDEX ON t");

        var plans = await Task.WhenAll(cluster.Nodes.Select(node => node.RowsAsync("EXPLAIN SELECT n FROM t WHERE n = 50")));

        Assert.Equal(plans[0], plans[1]);
        Assert.Contains("Files read: 1 of 2", string.Concat(plans[0]));
    }

    [SkippableTheory]
    [InlineData("CREATE MATERIALIZED VIEW v AS SELECT n FROM t", "INDEX_ALREADY_EXISTS")]
    [InlineData("VACUUM MATERIALIZED VIEW v", "WRONG_INDEX_STATE")]
    [InlineData("CREATE TABLE v (n INT) USING json LOCATION '{dir}/t'", "TABLE_OR_VIEW_ALREADY_EXISTS")]
    public async Task An_error_is_the_same_on_every_node(string sql, string code)
    {
        var cluster = await shared.InNewDatabaseAsync();
        await cluster.First.CreateViewAsync("incremental_refresh = true");

        var (one, other) = (await cluster.First.RefusalAsync(sql), await cluster.Nodes[1].RefusalAsync(sql));

        Assert.Equal((code, ErrorKind.Conflict, one.Message), (other.Code, other.Kind, other.Message));
        Assert.Equal((code, ErrorKind.Conflict), (one.Code, one.Kind));
    }

    [SkippableFact]
    public async Task A_session_goes_on_at_another_node()
    {
        var cluster = await shared.InNewDatabaseAsync();
        var (one, other) = (cluster.First, cluster.Nodes[1]);
        one.Deliver(7);

        await InSessionAsync(one, "USE {db}");
        await InSessionAsync(other, "CREATE TEMPORARY VIEW files USING json OPTIONS (path '{dir}/t')");
        await InSessionAsync(one, "CREATE TEMPORARY VIEW Doubled (m) AS SELECT 2 * n FROM files");
        await InSessionAsync(other, "SET spark.flint.optimizer.enabled = false");
        await InSessionAsync(other, "CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'");

        Assert.Equal("[14]", await InSessionAsync(other, "SELECT m FROM doubled"));
        Assert.Equal(["[7]"], await one.RowsAsync("SELECT n FROM {db}.t"));
        Assert.Contains("false", await InSessionAsync(one, "SET spark.flint.optimizer.enabled"));
        Assert.Equal("TABLE_OR_VIEW_NOT_FOUND", (await one.RefusalAsync("SELECT * FROM doubled")).Code);
        await InSessionAsync(one, "DROP VIEW DOUBLED");
        await Assert.ThrowsAsync<SqlException>(() => InSessionAsync(other, "SELECT * FROM doubled"));

        async Task<string> InSessionAsync(TestFlint node, string sql)
        {
            var result = await node.Service.ExecuteAsync(new SqlRequest(one.Expand(sql)) { Session = one.Database });
            return string.Concat(await result.ReadRowsAsync().Select(row => row.GetRawText()).ToListAsync());
        }
    }

    [SkippableFact]
    public async Task Requests_and_replies_may_be_far_larger_than_a_frame()
    {
        var (caller, callee) = await NodesAsync();
        var reverse = new NodeService<byte[], byte[]>("reverse");
        callee.Serve(reverse, (bytes, _) => Task.FromResult(Enumerable.Reverse(bytes).ToArray()));
        var request = new byte[5_000_000];
        new Random(1).NextBytes(request);

        var reply = await caller.AskAsync(callee.Self, reverse, request, default);

        Assert.True(Enumerable.Reverse(request).SequenceEqual(reply));
    }

    [SkippableFact]
    public async Task A_long_call_runs_once_until_its_caller_cancels_it()
    {
        var (caller, callee) = await NodesAsync();
        var wait = new NodeService<int, bool>("wait");
        var runs = new List<CancellationToken>();
        callee.Serve(wait, async (_, cancellation) =>
        {
            runs.Add(cancellation);
            await Task.Delay(Timeout.Infinite, cancellation);
            return true;
        });
        using var patience = new CancellationTokenSource();

        var call = caller.AskAsync(callee.Self, wait, 0, patience.Token);
        await Patiently.UntilAsync(() => runs.Count > 0);
        await Task.Delay(2.2 * Flint.Streams.Cluster.Calls.OutgoingCall.RepeatAfter);
        Assert.False(Assert.Single(runs).IsCancellationRequested);
        await patience.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call);
        await Patiently.UntilAsync(() => runs[0].IsCancellationRequested);
    }

    [SkippableFact]
    public async Task A_mistake_in_SQL_keeps_its_position()
    {
        var (caller, callee) = await NodesAsync();
        var fail = new NodeService<int, int>("fail");
        var mistake = new SqlException("WRONG", new TextPosition(2, 3), "It is wrong.", ErrorKind.NotFound);
        callee.Serve(fail, (_, _) => throw mistake);

        var received = await Assert.ThrowsAsync<SqlException>(() => caller.AskAsync(callee.Self, fail, 0, default));

        Assert.Equal((mistake.Code, mistake.Kind, mistake.Message), (received.Code, received.Kind, received.Message));
    }

    [SkippableFact]
    public async Task No_message_can_name_a_type_to_build()
    {
        var node = (await shared.InNewDatabaseAsync()).First;
        var message = """{"$type": "System.Text.StringBuilder, System.Private.CoreLib"}"""u8.ToArray();

        var refusal = Assert.ThrowsAny<Exception>(() => node.Actors.Serialization.Deserialize(message, 1, ""));

        Assert.Contains("was refused", refusal.ToString());
    }

    [SkippableFact]
    public async Task A_checkpoint_in_a_data_directory_is_refused()
    {
        var cluster = await shared.InNewDatabaseAsync();
        await cluster.First.CreateViewAsync("incremental_refresh = true");
        var own = Path.Combine((await cluster.OwnerOfAsync("v")).Options.DataDirectory, "mine");

        var refusal = await cluster.First.RefusalAsync($"""
            CREATE OR REPLACE MATERIALIZED VIEW v AS SELECT n FROM t WITH (auto_refresh = true, checkpoint_location = '{own}')
            """);

        Assert.Equal("CHECKPOINT_NOT_SHARED", refusal.Code);
    }

    private async Task<(IClusterNodes Caller, IClusterNodes Callee)> NodesAsync()
    {
        var cluster = await shared.InNewDatabaseAsync();
        var nodes = cluster.Nodes.ConvertAll(node => node.Services.GetRequiredService<FlintRuntime>());
        return (nodes[0].Nodes, nodes[1].Nodes);
    }
}

using Flint.Tests.Cluster;
using Flint.Tests.Hosting;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Flint.Tests.Spreading;

/// <summary>Real nodes, each of which reaches OpenSearch through a proxy of its own.</summary>
public sealed class SpreadClusterTests(PostgresServer postgres) : IClassFixture<PostgresServer>
{
    private const int Rows = 1200;
    private const int Ids = 100;

    [SkippableFact]
    public async Task Other_nodes_do_part_of_a_batch_and_losing_one_in_the_midst_changes_nothing()
    {
        var (journal, store) = (await postgres.NewDatabaseAsync(), await TestStore.UrlAsync());
        await using var first = await FaultProxy.StartAsync(store);
        await using var second = await FaultProxy.StartAsync(store);
        await using var third = await FaultProxy.StartAsync(store);
        await using var cluster = new TestCluster(
            journal, options => options with { Spread = new() { MinBatchBytes = 1000, Patience = Patiently.Limit } });
        var proxies = new Dictionary<TestFlint, FaultProxy>();
        foreach (var proxy in new[] { first, second, third })
        {
            proxies[await cluster.AddAsync(options => options with { OpenSearch = new() { Url = proxy.Url } })] = proxy;
        }

        var flint = cluster.First;
        await Patiently.UntilAsync(() => cluster.Nodes.TrueForAll(SeesAllUp));
        flint.Write("t/1.csv", Enumerable.Range(0, Rows).Select(row => $"{row % Ids},{row}"));
        await flint.SqlAsync("CREATE TABLE t (id INT, n INT) USING csv LOCATION '{dir}/t'");

        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW sums AS SELECT id % 2 AS odd, sum(n) AS n FROM t GROUP BY 1
            WITH (incremental_refresh = true, output_mode = 'update')
            """);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW sums");
        Assert.Equal(["[0,359400]", "[1,360000]"], await flint.RowsAsync("SELECT * FROM sums"));
        Assert.Equal([true, true, true], (await flint.StatusAsync("sums")).Spread.Nodes.Select(node => node.Done > 0));

        await flint.SqlAsync(
            "CREATE MATERIALIZED VIEW latest AS SELECT * FROM t WITH (incremental_refresh = true, id_expression = 'id')");
        var owner = await cluster.OwnerOfAsync("latest");
        var victim = cluster.Nodes.Last(node => node != owner);
        var victimAddress = TestCluster.AddressOf(victim);
        var release = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var delivered = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var earlier = proxies[victim].Requests.Count;
        proxies[victim].FailNext(ProxyFaults.HoldUntil(release.Task, delivered));
        var refresh = flint.SqlAsync("REFRESH MATERIALIZED VIEW latest");
        await Patiently.UntilAsync(() => proxies[victim].Requests.Skip(earlier).Any(request => request.IsBulk));

        AkkaCluster.Get(owner.Actors).Down(AkkaCluster.Get(victim.Actors).SelfAddress);
        await refresh.WaitAsync(Patiently.Limit);
        release.SetResult();
        await delivered.Task.WaitAsync(Patiently.Limit);

        Assert.Equal(
            Enumerable.Range(Rows - Ids, Ids).Select(row => $$"""{"id":{{row % Ids}},"n":{{row}}}""").Order(),
            (await flint.DocumentsAsync("latest")).Values.Order());
        var status = await flint.StatusAsync("latest");
        Assert.Equal((1, Rows, Rows), (status.Counters.Batches, status.Counters.RowsRead, status.Counters.DocumentsWritten));
        Assert.All(status.Spread.Nodes, node =>
            Assert.Equal((node.Node != victimAddress, node.Node == victimAddress), (node.Done > 0, node.Fault is not null)));
        Assert.Empty(Directory.GetFiles(flint.Options.CheckpointRoot, "*.share-v1", SearchOption.AllDirectories));
    }

    private static bool SeesAllUp(TestFlint node) =>
        AkkaCluster.Get(node.Actors).State.Members.Count(member => member.Status == Akka.Cluster.MemberStatus.Up) == 3;
}

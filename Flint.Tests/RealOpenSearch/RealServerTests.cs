using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Streams.Snapshots;
using Flint.Tests.Service;

namespace Flint.Tests.RealOpenSearch;

[Collection(nameof(RealNode))]
public sealed class RealServerTests(RealNode node)
{
    private static readonly SnapshotLog Log = new(_ => { }, Assert.Fail);

    [SkippableFact]
    public async Task A_view_is_built_on_a_private_node_restored_and_continued()
    {
        await using var flint = await StartOverLogsAsync();
        var repository = new LocalRepositoryFolder(Path.Combine(node.Repositories, flint.Database));
        var snapshots = await flint.Service.OpenSnapshotsAsync([], default);
        var request = new BuildRequest(repository, 3)
        {
            Sql = "CREATE MATERIALIZED VIEW hosts AS SELECT host, count(*) AS n FROM logs GROUP BY host "
                + "WITH (incremental_refresh = true, output_mode = 'complete')",
            Database = flint.Database,
            OpenSearchHome = node.Home,
            Heap = RealNode.Heap,
        };

        await snapshots.BuildAsync(request, Log, default);
        await snapshots.RestoreAsync(new RestoreRequest(repository) { Replicas = 0 }, Log, default);
        flint.Write("logs/later.json", Enumerable.Range(0, 101).Select(n => $$"""{"host": {{n}}}"""));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW hosts");

        Assert.Equal(["[1,1]", "[11,100]"], await flint.RowsAsync("SELECT n, count(*) FROM hosts GROUP BY n"));
    }

    [SkippableFact]
    public async Task A_query_is_built_on_a_given_node_and_each_document_is_found_by_its_id()
    {
        await using var flint = await StartOverLogsAsync();
        var repository = new LocalRepositoryFolder(Path.Combine(node.Repositories, flint.Database));
        var snapshots = await flint.Service.OpenSnapshotsAsync([], default);
        var request = new BuildRequest(repository, 2)
        {
            Sql = "SELECT concat('é', host) AS _id, count(*) AS n FROM logs GROUP BY host",
            Index = flint.Database,
            Database = flint.Database,
            Builders = [new(node.Url, node.Repositories, node.Repositories)],
        };

        await snapshots.BuildAsync(request, Log, default);
        await snapshots.RestoreAsync(new RestoreRequest(repository), Log, default);

        foreach (var host in Enumerable.Range(0, 100))
        {
            var (_, document) = await flint.OpenSearchAsync(HttpMethod.Get, $"{flint.Database}/_source/é{host}");
            Assert.Equal("""{"n":10}""", document.ToJsonString());
        }
    }

    private async Task<TestFlint> StartOverLogsAsync()
    {
        var flint = await node.StartFlintAsync(options => options with { RunJobs = false });
        flint.Write("logs/first.json", Enumerable.Range(0, 1000).Select(n => $$"""{"host": {{n % 100}}}"""));
        await flint.SqlAsync("CREATE TABLE logs (host INT) USING json LOCATION '{dir}/logs'");
        return flint;
    }
}

using Flint.OpenSearch.Snapshots.Builders;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Streams.Snapshots;
using Flint.Tests.Service;

namespace Flint.Tests.Snapshots;

public sealed class RealServerTests
{
    [SkippableFact]
    public async Task A_view_is_built_restored_and_continued_on_real_nodes()
    {
        var home = Environment.GetEnvironmentVariable("FLINT_TEST_OPENSEARCH_HOME");
        Skip.If(string.IsNullOrEmpty(home), "Set FLINT_TEST_OPENSEARCH_HOME to an unpacked OpenSearch distribution.");
        await using var live = await PrivateNode.StartAsync(home, Path.GetTempPath(), "512m", default);
        await using var flint = await TestFlint.StartAsync(
            options => options with { RunJobs = false, OpenSearch = new() { Url = live.Address.Url } });
        flint.Write("logs/first.json", Enumerable.Range(0, 1000).Select(n => $$"""{"host": {{n % 100}}}"""));
        await flint.SqlAsync("CREATE TABLE logs (host INT) USING json LOCATION '{dir}/logs'");
        var repository = new LocalRepositoryFolder(Path.Combine(live.Address.Folder, "hosts"));
        var snapshots = await flint.Service.OpenSnapshotsAsync([], default);
        var log = new SnapshotLog(_ => { }, Assert.Fail);
        var request = new BuildRequest(repository, 3)
        {
            Sql = "CREATE MATERIALIZED VIEW hosts AS SELECT host, count(*) AS n FROM logs GROUP BY host "
                + "WITH (incremental_refresh = true, output_mode = 'complete')",
            Database = flint.Database,
            OpenSearchHome = home,
            Heap = "512m",
        };

        await snapshots.BuildAsync(request, log, default);
        await snapshots.RestoreAsync(new RestoreRequest(repository) { Replicas = 0 }, log, default);
        flint.Write("logs/later.json", Enumerable.Range(0, 101).Select(n => $$"""{"host": {{n}}}"""));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW hosts");

        Assert.Equal(["[1,1]", "[11,100]"], await flint.RowsAsync("SELECT n, count(*) FROM hosts GROUP BY n"));
    }
}

using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Streams.Snapshots;
using Flint.Tests.Sources;

namespace Flint.Tests.Snapshots;

[Collection(nameof(S3Server))]
public sealed class S3RepositoryTests(S3Server server, BuildTests.Cluster cluster) : IClassFixture<BuildTests.Cluster>
{
    [SkippableFact]
    public async Task A_view_is_built_into_S3_and_restored_from_there_with_its_state()
    {
        var flint = cluster.Flint;
        using var locations = new RepositoryLocations(server.Options, flint.Folder);
        var bucket = await server.NewBucketAsync();
        var repository = locations.Open($"s3://{bucket}/snapshots/hosts/");
        cluster.Live.FetchFromS3 = async settings =>
        {
            var source = locations.Open($"s3://{settings["bucket"]}/{settings["base_path"]}");
            var copy = new LocalRepositoryFolder(Path.Combine(flint.Folder, "fetched"));
            foreach (var name in await source.ListAsync(default))
            {
                await source.CopyAsync(name, copy, name, expected: null, default);
            }

            return copy.Location;
        };
        await using var builder = await SnapshotDouble.StartAsync();
        flint.Write("logs/first.json", Enumerable.Range(0, 6).Select(n => $$"""{"host": {{n % 3}}}"""));
        await flint.SqlAsync("CREATE TABLE logs (host INT) USING json LOCATION '{dir}/logs'");
        var snapshots = await flint.Service.OpenSnapshotsAsync([], default);
        var log = new SnapshotLog(_ => { }, Assert.Fail);
        var request = new BuildRequest(repository, 2)
        {
            Sql = "CREATE MATERIALIZED VIEW hosts AS SELECT host, count(*) AS n FROM logs GROUP BY host "
                + "WITH (incremental_refresh = true, output_mode = 'complete')",
            Database = flint.Database,
            Builders = [new(builder.Proxy.Url, flint.Folder, flint.Folder)],
        };

        await snapshots.BuildAsync(request, log, default);
        await snapshots.RestoreAsync(new RestoreRequest(repository), log, default);
        flint.Write("logs/later.json", """{"host": 1}""");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW hosts");

        Assert.Equal(["[0,2]", "[1,3]", "[2,2]"], await flint.RowsAsync("SELECT * FROM hosts"));
        Assert.Empty(await server.KeysAsync(bucket, "snapshots/hosts/parts/"));
        Assert.Equal(
            $$$"""{"type":"s3","settings":{"bucket":"{{{bucket}}}","base_path":"snapshots/hosts","readonly":true}}""",
            cluster.Live.Proxy.Requests.First(sent => sent.Target.StartsWith("/_snapshot/", StringComparison.Ordinal)).Body);
    }
}

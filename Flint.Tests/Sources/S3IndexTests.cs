using Amazon.Runtime;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Sources;

/// <summary>Indexes over S3, through the whole service.</summary>
[Collection(nameof(S3Server))]
public sealed class S3IndexTests(S3Server s3)
{
    [SkippableFact]
    public async Task A_view_keeps_its_open_windows_in_an_s3_checkpoint_across_a_crash()
    {
        var bucket = await s3.NewBucketAsync();
        await using var flint = await StartAsync();
        await flint.SqlAsync(
            $"CREATE TABLE t (time TIMESTAMP) USING json PARTITIONED BY (zone STRING) LOCATION 's3a://{bucket}/t'");
        await flint.SqlAsync($"""
            CREATE MATERIALIZED VIEW v AS SELECT zone, count(*) AS n FROM t GROUP BY TUMBLE(time, '1 hour'), zone
            WITH (incremental_refresh = true, watermark_delay = '1 minute', checkpoint_location = 's3://{bucket}/state')
            """);
        await s3.PutAsync(bucket, "t/zone=a/1.json.gz", SourceBench.Gzip("""{"time":"2024-03-01T00:10:00Z"}"""));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.NotEmpty(await s3.KeysAsync(bucket, "state/"));

        await flint.CrashAsync();
        await flint.SqlAsync(
            "INSERT INTO t VALUES (TIMESTAMP '2024-03-01 00:20:00', 'a'), (TIMESTAMP '2024-03-01 02:00:00', 'b')");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(["""["a",2]"""], await flint.RowsAsync("SELECT * FROM v"));

        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
        await flint.SqlAsync("VACUUM MATERIALIZED VIEW v");
        Assert.Empty(await s3.KeysAsync(bucket, "state/"));
    }

    [SkippableFact]
    public async Task A_running_index_finds_new_objects_and_its_status_names_one_uploaded_again()
    {
        var bucket = await s3.NewBucketAsync();
        await using var flint = await StartAsync();
        await flint.SqlAsync($"CREATE TABLE t (id INT) USING csv LOCATION 's3://{bucket}'");
        await flint.SqlAsync("CREATE INDEX ix ON t (id) WITH (auto_refresh = true)");
        foreach (var (id, key) in new[] { (1, "m.csv"), (2, "a.csv"), (3, "m.csv") })
        {
            await s3.PutAsync(bucket, key, $"{id}");
            await TestFlint.EventuallyAsync(async () => Assert.Equal(id, (await flint.DocumentsAsync("t_ix_index")).Count));
        }

        Assert.Matches("replaced.*m.csv", Assert.Single((await flint.StatusAsync("t_ix_index")).Notices));
    }

    [Fact]
    public async Task A_checkpoint_on_hdfs_is_refused_with_the_alternatives()
    {
        await using var flint = await TestFlint.StartAsync();
        await flint.SqlAsync("CREATE TABLE t (id INT) USING json LOCATION '{dir}'");
        var refusal = await flint.RefusalAsync(
            "CREATE INDEX ix ON t (id) WITH (auto_refresh = true, checkpoint_location = 'hdfs://nn/ix')");
        Assert.Matches("HDFS.*local folder.*S3", refusal.Message);
    }

    /// <summary>The keys come through dependency injection.</summary>
    private Task<TestFlint> StartAsync() => TestFlint.StartAsync(
        options => options with
        {
            Sources = new() { ListingInterval = TimeSpan.FromMilliseconds(100), S3 = new() { Endpoint = s3.Options.Endpoint } },
        },
        services => services.AddSingleton<AWSCredentials>(new BasicAWSCredentials(s3.Options.AccessKey, s3.Options.SecretKey)));
}

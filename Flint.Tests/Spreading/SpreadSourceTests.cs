using Flint.Tests.Sources;

namespace Flint.Tests.Spreading;

[Collection(nameof(S3Server))]
public sealed class SpreadSourceTests(SharedTwins shared, S3Server s3) : IClassFixture<SharedTwins>
{
    private const string Incremental = "incremental_refresh = true";

    [Fact]
    public async Task One_parquet_file_is_cut_by_its_rows()
    {
        var twins = await shared.InNewDatabaseAsync();
        await twins.Flint.SqlAsync("CREATE TABLE stored (id INT, n BIGINT) USING parquet LOCATION '{dir}/t'");
        await twins.Flint.SqlAsync("INSERT INTO stored SELECT id, if(id % 9 = 4, 1e10, id) FROM range(30)");
        await twins.CreateAsync(
            "(id INT, n INT) USING parquet LOCATION '{dir}/t'",
            "SELECT n, CASE WHEN id = 20 THEN raise_error('no') ELSE id END AS id FROM t WITH (incremental_refresh = true)");

        await twins.RefreshAsync("worker");

        var status = await twins.StatusAsync();
        Assert.Equal((30, 3, 1), (status.Counters.RowsRead, status.Counters.Misfits, status.Counters.FailedInExpression));
        await AssertSharedAsync(twins, shares: 8);
    }

    [Theory]
    [InlineData($"SELECT * FROM t WITH ({Incremental}, id_expression = 'id')")]
    [InlineData($"""
        SELECT count(*) AS n FROM t GROUP BY TUMBLE(time, '10 minutes') WITH ({Incremental}, watermark_delay = '0 seconds')
        """)]
    public async Task Kafka_ranges_are_cut_by_offset_with_their_tombstones_and_event_times(string view)
    {
        var twins = await shared.InNewDatabaseAsync();
        using var kafka = new KafkaBroker(ownCluster: true);
        await Task.WhenAll(Enumerable.Range(0, 40).Select(record =>
        {
            var (id, partition) = (record % 6, record % 2);
            var row = $$"""{"id":{{id}},"time":"2024-03-01T0{{partition}}:{{record:00}}:00Z"}""";
            return kafka.SendAsync(record % 7 == 3 ? null : record == 20 ? "{oops" : row, partition, key: $"{id}");
        }));
        var options = string.Join(", ", kafka.TableOptions.Select(option => $"'{option.Replace("=", "' '")}'"));
        await twins.CreateAsync($"(id INT, time TIMESTAMP) USING kafka OPTIONS ({options})", view);

        await twins.RefreshAsync("worker");

        Assert.Equal(40, (await twins.StatusAsync()).Counters.RowsRead);
        await AssertSharedAsync(twins, shares: 8);
    }

    [SkippableFact]
    public async Task S3_objects_are_cut_and_what_passed_through_an_s3_checkpoint_is_removed_everywhere()
    {
        var bucket = await s3.NewBucketAsync();
        await using var twins = await Twins.StartAsync(options => options with
        {
            Sources = new() { S3 = s3.Options },
            CheckpointRoot = $"s3://{bucket}/state",
        });
        await s3.PutAsync(bucket, "t/1.csv", string.Concat(Enumerable.Range(0, 99).Select(row => $"{row % 5},{row}x\n")));
        await s3.PutAsync(bucket, "t/2.csv.gz", SourceBench.Gzip("1,2\n"));
        await twins.CreateAsync(
            $"(k INT, n INT) USING csv LOCATION 's3://{bucket}/t'",
            $"SELECT k, count(*) AS n, max(n) AS m FROM t GROUP BY k WITH ({Incremental}, output_mode = 'update')");

        await twins.RefreshAsync("worker");

        Assert.Equal(100, (await twins.StatusAsync()).Counters.RowsRead);
        await AssertSharedAsync(twins, shares: 8);
        Assert.Equal([".parquet", ".parquet"], (await s3.KeysAsync(bucket, "state/")).Select(Path.GetExtension));
    }

    [Fact]
    public async Task Small_batches_stay_local_and_the_limit_of_a_batch_grows_with_the_nodes()
    {
        await using var twins = await Twins.StartAsync(options => options with
        {
            Spread = options.Spread with { MinBatchBytes = 200 },
            Sources = new() { MaxBatchBytes = 100 },
        });
        twins.Flint.Write("t/1.csv", Enumerable.Repeat("123456789", 15));
        await twins.CreateAsync("(id INT) USING csv LOCATION '{dir}/t'", $"(id) WITH ({Incremental})");
        await twins.RefreshSharedAsync(Twins.Workers(2));
        Assert.Null((await twins.StatusAsync()).Spread);

        twins.Flint.Write("t/2.csv", Enumerable.Repeat("123456789", 30));
        await twins.RefreshSharedAsync(Twins.Workers(2));

        var status = await twins.StatusAsync();
        Assert.Equal((2, 2, 45), (status.Counters.Batches, status.Spread.Batch, status.Counters.DocumentsWritten));
    }

    private static async Task AssertSharedAsync(Twins twins, int shares)
    {
        var spread = (await twins.StatusAsync()).Spread;
        Assert.All(spread.Nodes, node => Assert.Null(node.Fault));
        Assert.All(spread.Nodes, node => Assert.NotEqual(0, node.Done));
        Assert.Equal((shares, shares), (spread.Shares, spread.Nodes.Sum(node => node.Done)));
        Assert.Empty(twins.FindShareFiles());
    }
}

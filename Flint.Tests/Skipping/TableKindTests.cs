using Flint.Tests.Service;

namespace Flint.Tests.Skipping;

public sealed class TableKindTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [InlineData("parquet")]
    [InlineData("json OPTIONS (compression 'gzip')")]
    [InlineData("csv OPTIONS (header 'true')")]
    public async Task Partitions_and_both_indexes_work_together_in_each_format(string format)
    {
        const string Needle = "SELECT n, zone FROM t WHERE price = 2.5";
        var flint = await shared.InNewDatabaseAsync();
        await flint.RunAsync(
            $"CREATE TABLE t (n INT, price DECIMAL(30,2), zone INT) USING {format} PARTITIONED BY (zone) LOCATION '{{dir}}/t'",
            "INSERT INTO t VALUES (1, 1.5, 1), (2, 2.5, 2), (3, 3.5, 3)");
        Assert.Equal(2, await flint.FilesReadAsync("SELECT n FROM t WHERE zone % 2 = 1"));

        await flint.RunAsync(
            "CREATE SKIPPING INDEX ON t (price BLOOM_FILTER, zone PARTITION) WITH (incremental_refresh = true)",
            "REFRESH SKIPPING INDEX ON t");
        Assert.Equal(1, await flint.FilesReadAsync(Needle));
        Assert.Equal(["[0]"], await flint.RowsAsync("SELECT count(*) FROM t WHERE price = 9"));

        await flint.RunAsync(
            "CREATE INDEX ix ON t (n, price, zone)", "REFRESH INDEX ix ON t", "INSERT INTO t VALUES (4, 2.5, 1)");
        Assert.Contains("ix_index is used", await flint.ExplainAsync(Needle));
        Assert.Equal(["[2,2]", "[4,1]"], await flint.RowsAsync(Needle));

        await flint.RunAsync("INSERT OVERWRITE t VALUES (5, 2.5, 1), (6, 1, 2)", "REFRESH SKIPPING INDEX ON t");
        Assert.Equal(["[5,1]"], await flint.SameRowsAsync(Needle));
        Assert.Equal(1, await flint.FilesReadAsync(Needle));
    }

    [Fact]
    public async Task A_batch_that_a_crash_interrupts_leaves_the_same_summaries_and_counts()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var flint = proxied.Flint;
        foreach (var n in Enumerable.Range(0, 40))
        {
            flint.Write($"t/{n}.csv", $"{n}");
        }

        await flint.RunAsync(
            "CREATE TABLE t (n INT) USING csv LOCATION '{dir}/t'",
            "CREATE SKIPPING INDEX ON t (n MIN_MAX) WITH (incremental_refresh = true)");
        Assert.True(await proxied.CrashAtAsync("REFRESH SKIPPING INDEX ON t", 2, applied: true, request => request.IsBulk));
        Assert.Equal(["[7]"], await flint.RowsAsync("SELECT n FROM t WHERE n = 7"));

        await flint.SqlAsync("REFRESH SKIPPING INDEX ON t");
        Assert.Equal(2, await flint.FilesReadAsync("SELECT n FROM t WHERE n IN (0, 39)"));
        Assert.Equal(40, (await flint.StatusAsync("t_skipping_index")).Counters.RowsRead);
        Assert.Equal(["[40,0,0,0]"], await flint.RowsAsync("VERIFY SKIPPING INDEX ON t"));
    }

    [Fact]
    public async Task A_filter_that_reads_a_table_is_refused()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.SqlAsync("CREATE TABLE t (n INT) USING csv LOCATION '{dir}/t'");

        var refusal = await flint.RefusalAsync("CREATE SKIPPING INDEX ON t (n MIN_MAX) WHERE n IN (SELECT n FROM t)");
        Assert.Equal("UNSUPPORTED_SKIPPING_INDEX", refusal.Code);
    }
}

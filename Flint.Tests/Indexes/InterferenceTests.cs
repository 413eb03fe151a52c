using System.Globalization;
using System.Text.Json.Nodes;
using Flint.Sql.Errors;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Indexes;

/// <summary>What others do to an index while Flint keeps it.</summary>
public sealed class InterferenceTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Fact]
    public async Task A_running_job_waits_for_a_dropped_table_and_fails_if_it_comes_back_elsewhere()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = true");
        await flint.HoldsEventuallyAsync(1);

        await flint.SqlAsync("DROP TABLE t");
        flint.Deliver(2);
        await TestFlint.EventuallyAsync(async () => Assert.Contains("does not exist", (await flint.StatusAsync("v")).LastError));
        await flint.SqlAsync("CREATE TABLE t (n INT, host STRING) USING json LOCATION '{dir}/t'");
        await flint.HoldsEventuallyAsync(1, 2);

        await flint.SqlAsync("DROP TABLE t");
        await flint.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}/elsewhere'");
        flint.Deliver(3);
        await TestFlint.EventuallyAsync(async () => Assert.Equal("failed", (await flint.StatusAsync("v")).State));
        Assert.Contains("FULL", (await flint.StatusAsync("v")).LastError);
    }

    [Fact]
    public async Task A_folder_that_is_away_neither_drops_joined_rows_nor_empties_a_rebuilt_index()
    {
        await using var flint = await TestFlint.StartAsync(options => options with { StatementPatience = TimeSpan.Zero });
        flint.Deliver(1);
        flint.Write("known/1.json", """{"n": 1}""", """{"n": 2}""");
        await flint.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync("CREATE TABLE known (n INT) USING json LOCATION '{dir}/known'");
        await flint.SqlAsync(
            "CREATE MATERIALIZED VIEW v AS SELECT n FROM t JOIN known USING (n) WITH (incremental_refresh = true)");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        flint.Deliver(2);

        foreach (var (folder, refresh) in new[] { ("known", ""), ("t", "FULL") })
        {
            Directory.Move(Path.Combine(flint.Folder, folder), Path.Combine(flint.Folder, "away"));
            Assert.Equal("PATH_NOT_FOUND", (await flint.RefusalAsync($"REFRESH MATERIALIZED VIEW v {refresh}")).Code);
            Directory.Move(Path.Combine(flint.Folder, "away"), Path.Combine(flint.Folder, folder));
        }

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(new[] { 1, 2 }, await flint.NumbersAsync());
    }

    [Fact]
    public async Task Recover_puts_back_an_alias_that_was_removed_by_hand()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("incremental_refresh = true");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        var alias = new JsonObject { ["index"] = (await flint.PhysicalIndexesAsync("v"))[0], ["alias"] = flint.IndexName("v") };
        await flint.OpenSearchAsync(
            HttpMethod.Post, "_aliases", new JsonObject { ["actions"] = new JsonArray(new JsonObject { ["remove"] = alias }) });
        await flint.RefusalAsync("SELECT * FROM v");

        await flint.SqlAsync($"RECOVER INDEX JOB {flint.IndexName("v")}");

        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());
    }

    [Fact]
    public async Task Readers_get_every_row_while_full_refreshes_swap_the_index()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");
        flint.Deliver(2, 3);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        var refreshing = Task.WhenAll(Enumerable.Range(0, 25).Select(_ => flint.SqlAsync("REFRESH MATERIALIZED VIEW v")));
        do
        {
            Assert.Equal(new[] { 1, 2, 3 }, await flint.NumbersAsync());
        }
        while (!refreshing.IsCompleted);

        await refreshing;
    }

    [Fact]
    public async Task A_create_whose_alias_is_refused_leaves_nothing()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        proxy.Choose = request => request.Body.Contains($"\"alias\":\"{flint.IndexName("v")}\"")
            ? ProxyFaults.Status(400, """{"error": {"type": "odd", "reason": "no aliases here"}}""")
            : null;

        var refusal = await Assert.ThrowsAsync<FlintException>(() => flint.CreateViewAsync("auto_refresh = false"));

        Assert.Contains("no aliases here", refusal.Message);
        Assert.Empty(await flint.Service.GetIndexesAsync());
        Assert.Empty(await flint.PhysicalIndexesAsync("v"));
    }

    [Fact]
    public async Task The_culture_of_an_embedding_application_changes_nothing()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", """{"time": "1969-01-01T00:00:00Z", "x": 1.5}""", """{"time": "1969-01-02T00:00:00Z"}""");
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat =
            new NumberFormatInfo { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "~" };
        CultureInfo.CurrentCulture = culture;

        await flint.SqlAsync("CREATE TABLE t (time TIMESTAMP, x DOUBLE) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT CAST(sum(x) * -0.5 AS STRING) AS y FROM t GROUP BY TUMBLE(time, '1.5 seconds')
            WITH (incremental_refresh = true, watermark_delay = '0 seconds', max_bad_row_ratio = 0.5)
            """);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(["[\"-0.75\",-1.5]"], await flint.RowsAsync("SELECT y, y * 2 FROM v"));
    }
}

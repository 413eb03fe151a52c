using Flint.Checkpoint.Batches;
using Flint.Tests.Indexes;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Streaming;

/// <summary>Groups whose result gives no document, although each of their rows is sound.</summary>
public sealed class FailedGroupTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Refresh = "REFRESH MATERIALIZED VIEW v";
    private const string Checked = "CASE WHEN sum(n) < 0 THEN raise_error('overdrawn') ELSE sum(n) END";
    private const string Complete = "WITH (incremental_refresh = true, output_mode = 'complete')";
    private const string Updating = "WITH (incremental_refresh = true, output_mode = 'update')";

    [Theory]
    [InlineData($"SELECT host, {Checked} AS total FROM t GROUP BY host {Updating}")]
    [InlineData($"SELECT host, {Checked} AS total FROM t GROUP BY host {Complete}")]
    [InlineData($"SELECT host, sum(n) AS total FROM t GROUP BY host HAVING {Checked} > 0 {Updating}")]
    [InlineData($"SELECT host, {Checked} AS total FROM t GROUP BY host")]
    public async Task A_group_on_which_an_expression_fails_is_a_dead_letter_until_later_rows_mend_it(string view)
    {
        var flint = await CreateAsync(view);
        await DeliverAsync(flint, new LogRow(0, "a", 1), new LogRow(0, "b", 2));

        await DeliverAsync(flint, new LogRow(0, "a", -5), new LogRow(0, "b", 1), new LogRow(0, "c", 4));

        Assert.Equal(["""["b",3]""", """["c",4]"""], await flint.RowsAsync("SELECT * FROM v"));
        var letter = Assert.Single(await flint.Service.GetDeadLettersAsync(flint.IndexName("v"), 10));
        Assert.Equal((DeadLetterStage.Expression, """["a"]""", null), (letter.Stage, letter.Payload, letter.Source));
        Assert.Contains("overdrawn", letter.Reason);
        var counters = (await flint.StatusAsync("v")).Counters;
        Assert.Equal((5, 1, 1), (counters.RowsProcessed, counters.FailedInExpression, counters.DeadLetters));
        Assert.Equal(["[2,0,0,0]"], await flint.RowsAsync("VERIFY MATERIALIZED VIEW v"));

        await DeliverAsync(flint, new LogRow(0, "a", 10));
        Assert.Equal(["""["a",6]""", """["b",3]""", """["c",4]"""], await flint.RowsAsync("SELECT * FROM v"));
    }

    [Fact]
    public async Task A_closed_window_that_fails_and_a_row_that_fails_are_told_apart_in_one_batch()
    {
        var flint = await CreateAsync($"""
            SELECT minute(window.start) AS m, {Checked} AS total FROM t
            WHERE CASE WHEN host = 'bad' THEN raise_error('bad host') ELSE true END GROUP BY TUMBLE(time, '1 minute')
            WITH (incremental_refresh = true, watermark_delay = '0 seconds')
            """);

        await DeliverAsync(
            flint, new LogRow(0, "a", -1), new LogRow(60, "a", 2), new LogRow(61, "bad", 4), new LogRow(120, "a", 8));

        Assert.Equal(["[1,2]"], await flint.RowsAsync("SELECT * FROM v"));
        var letters = await flint.Service.GetDeadLettersAsync(flint.IndexName("v"), 10);
        Assert.Equal([true, false], letters.Select(letter => letter.Reason.Contains("overdrawn")));
    }

    [Fact]
    public async Task An_aggregate_over_everything_can_fail_too()
    {
        var flint = await CreateAsync($"SELECT {Checked} AS total FROM t {Updating}");
        await DeliverAsync(flint, new LogRow(0, "a", 1));
        await DeliverAsync(flint, new LogRow(0, "a", -2));
        Assert.Empty(await flint.RowsAsync("SELECT * FROM v"));
        Assert.Equal(1, (await flint.StatusAsync("v")).Counters.DeadLetters);
    }

    [Fact]
    public async Task An_expression_that_fails_on_most_groups_fails_the_refresh()
    {
        var flint = await CreateAsync($"SELECT host, {Checked} AS total FROM t GROUP BY host {Updating}");
        flint.Write("t/1.json", Enumerable.Range(0, 1000).Select(host => new LogRow(0, $"{host:d3}", host - 501).ToString()));
        Assert.Matches("^501 of 1000 documents .*overdrawn", (await flint.RefusalAsync(Refresh)).Message);
    }

    [Fact]
    public async Task A_top_n_has_no_group_to_blame_and_fails_the_refresh()
    {
        var flint = await CreateAsync($"SELECT host, {Checked} AS total FROM t GROUP BY host ORDER BY total LIMIT 1 {Complete}");
        flint.Write("t/1.json", new LogRow(0, "a", -1).ToString());
        Assert.Contains("overdrawn", (await flint.RefusalAsync(Refresh)).Message);
    }

    [Theory]
    [InlineData("GROUP BY host")]
    [InlineData("")]
    public async Task A_sum_that_becomes_NaN_does_not_leave_its_earlier_value(string grouping)
    {
        var flint = await CreateAsync($"SELECT sum(sqrt(n)) AS total FROM t {grouping} {Updating}");
        await flint.SqlAsync(Refresh);

        // Without groups, the earlier document is that of a batch with no input, and has the version just before.
        await (grouping == "" ? Task.CompletedTask : DeliverAsync(flint, new LogRow(0, "a", 4)));
        Assert.Single(await flint.DocumentsAsync("v"));

        await DeliverAsync(flint, new LogRow(0, "a", -1));

        Assert.Empty(await flint.DocumentsAsync("v"));
        Assert.Contains("NaN", Assert.Single(await flint.Service.GetDeadLettersAsync(flint.IndexName("v"), 10)).Payload);
    }

    [Fact]
    public async Task A_rejected_group_takes_its_place_again_when_its_dead_letter_is_retried()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        await CreateAsync($"SELECT host, sum(n) AS total FROM t GROUP BY host {Updating}", flint);
        await DeliverAsync(flint, new LogRow(0, "a", 1));
        proxy.FailNext(ProxyFaults.Items(_ => 400, "mapper_parsing_exception"));
        await DeliverAsync(flint, new LogRow(0, "a", 2));
        Assert.Empty(await flint.DocumentsAsync("v"));

        await flint.SqlAsync($"RETRY DEAD LETTERS FOR {flint.IndexName("v")}");

        Assert.Equal(["""["a",3]"""], await flint.RowsAsync("SELECT * FROM v"));
    }

    private static async Task DeliverAsync(TestFlint flint, params LogRow[] rows)
    {
        flint.Write($"t/{Guid.NewGuid():N}.json", rows.Select(row => row.ToString()));
        await flint.SqlAsync(Refresh);
    }

    private async Task<TestFlint> CreateAsync(string view, TestFlint flint = null)
    {
        flint ??= await shared.InNewDatabaseAsync();
        Directory.CreateDirectory(Path.Combine(flint.Folder, "t"));
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} LOCATION '{{dir}}/t'");
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS {view}");
        return flint;
    }
}

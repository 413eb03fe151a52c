using Flint.Streams;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using FsCheck;
using FsCheck.Xunit;

namespace Flint.Tests.Indexes;

public sealed class StatusTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Refresh = "REFRESH MATERIALIZED VIEW v";

    [Fact]
    public async Task A_view_counts_the_windows_that_wait_for_the_watermark()
    {
        var flint = await CreateAsync(
            "SELECT window.start, count(*) FROM t GROUP BY TUMBLE(time, '1 minute')", ", watermark_delay = '150 seconds'");
        Assert.StartsWith("Empty until its first REFRESH", (await flint.StatusAsync("v")).Activity);
        Assert.StartsWith("No input yet", await RefreshAsync(flint));

        Assert.StartsWith("1 window waits for the watermark, now 10:01:40 UTC on 2024-05-01", await RefreshAsync(flint, 250));
        Assert.StartsWith("3 windows wait for the watermark, now 10:04:30", await RefreshAsync(flint, 255, 310, 420));
        Assert.StartsWith("1 window waits", await RefreshAsync(flint, 3600));
    }

    [Fact]
    public async Task Windows_beyond_those_that_the_journal_lists_are_not_counted_as_if_they_were_known()
    {
        var flint = await CreateAsync(
            "SELECT window.start, count(*) FROM t GROUP BY TUMBLE(time, '1 second')", ", watermark_delay = '1 hour'");

        Assert.StartsWith("At least 65 windows wait", await RefreshAsync(flint, [.. Enumerable.Range(0, 100)]));
    }

    [Theory]
    [InlineData("SELECT n FROM t WHERE n < 0", "Empty, because its query filtered out every row (2 rows read).")]
    [InlineData("SELECT n FROM t WHERE string(raise_error(string(n))) = ''", "Empty, because every row became a dead letter")]
    [InlineData("SELECT n FROM t", "Holds its input as of ")]
    public async Task A_view_says_what_became_of_its_rows(string query, string sentence) =>
        Assert.StartsWith(sentence, await RefreshAsync(await CreateAsync(query, ", max_bad_row_ratio = 1"), 1, 2));

    [Theory]
    [InlineData("", "t/2024/a.json", "No input yet. Subfolders are not read without OPTIONS (recursiveFileLookup 'true'): ")]
    [InlineData("OPTIONS (pathGlobFilter '*.log')", "t/a.json", "No input yet. The pathGlobFilter matches none of the files")]
    public async Task A_view_without_input_names_the_option_that_keeps_its_files_out(string options, string file, string sentence)
    {
        var flint = await CreateAsync("SELECT n FROM t", "", options);
        flint.Write(file, """{"n": 1}""");
        Assert.StartsWith(sentence, await RefreshAsync(flint));

        flint.Write("t/b.log", """{"n": 2}""");

        Assert.StartsWith("Holds its input", await RefreshAsync(flint));
        Assert.DoesNotContain((await flint.StatusAsync("v")).Notices, notice => notice.Contains("pathGlobFilter"));
    }

    [Fact]
    public async Task Milliseconds_that_are_read_as_seconds_are_blamed_for_windows_that_never_close()
    {
        var flint = await CreateAsync(
            "SELECT window.start, count(*) FROM t GROUP BY TUMBLE(time, '1 minute')", ", watermark_delay = '1 minute'");
        flint.Write("t/a.json", """{"time": 1714557600000}""");

        Assert.Matches("^Every event time is .* ahead of the clock.*epoch_millis", await RefreshAsync(flint));
        Assert.StartsWith("2 windows wait", await RefreshAsync(flint, 1));
    }

    [Theory]
    [InlineData("append", "2 rows")]
    [InlineData("update", "1 row", "WHERE n > 1")]
    public async Task A_batch_of_only_late_rows_is_told_of_until_a_row_is_in_time(string mode, string late, string filter = "")
    {
        var flint = await CreateAsync(
            $"SELECT window.start, count(*) FROM t {filter} GROUP BY TUMBLE(time, '1 minute')",
            $", watermark_delay = '1 minute', output_mode = '{mode}'");
        await RefreshAsync(flint, 600);

        Assert.Equal(
            $"Its latest batch added nothing: {late} came too late for the watermark, now 10:09:00 UTC on 2024-05-01.",
            await RefreshAsync(flint, 1, 2));
        Assert.DoesNotContain("too late", await RefreshAsync(flint, 3, 601));
    }

    [Fact]
    public async Task A_stopped_view_gives_the_statement_that_recovers_it_and_its_own_name_does_too()
    {
        var flint = await shared.InNewDatabaseAsync();
        var junk = flint.Write("t/0.json", Enumerable.Repeat("not JSON", 1000));
        await flint.CreateViewAsync("auto_refresh = true");
        await SaysEventuallyAsync(
            flint, $"Stopped by an error. Once its cause is fixed, RECOVER INDEX JOB {flint.IndexName("v")} goes on.");
        File.Delete(junk);
        await flint.SqlAsync("ALTER MATERIALIZED VIEW v WITH (on_lost_input = 'skip')");

        Assert.Empty((await flint.SqlAsync("RECOVER INDEX JOB v")).Warnings);

        await flint.HoldsEventuallyAsync(1);
        Assert.Empty(await flint.RowsAsync("SHOW DEAD LETTERS FOR {db}.V"));
        Assert.StartsWith("Index t doesn't exist", Assert.Single((await flint.SqlAsync("RECOVER INDEX JOB t")).Warnings));
    }

    [Fact]
    public async Task A_job_that_is_behind_says_why_and_its_history_shows_the_lag()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        proxy.Choose = request => request.IsBulk ? ProxyFaults.Status(503) : null;
        await flint.CreateViewAsync("auto_refresh = true");
        await SaysEventuallyAsync(flint, "Waiting for OpenSearch");
        var behind = await flint.StatusAsync("v");
        Assert.Equal((9, 9), (behind.Progress.Total, behind.Backlog));

        proxy.Heal();
        await SaysEventuallyAsync(flint, "Waiting for new input.");
        var batch = Assert.Single((await (await flint.Service.OpenIndexAsync(behind.Name)).GetHistoryAsync()).Batches);
        Assert.Equal((1, 1, 1, 0), (batch.Number, batch.Rows, batch.Documents, batch.DeadLetters));
        Assert.InRange(behind.LagSeconds.Value, 0.001, batch.LagSeconds.Value);

        var release = new TaskCompletionSource();
        proxy.FailNext(ProxyFaults.HoldUntil(release.Task));
        flint.Deliver(2, 3);
        await SaysEventuallyAsync(flint, "Working through a backlog: ");
        release.SetResult();
    }

    [Fact]
    public async Task A_full_refresh_that_is_given_up_leaves_no_backlog()
    {
        var flint = await CreateAsync("SELECT n FROM t", "");
        await RefreshAsync(flint, 1);
        flint.Write("t/1.json", Enumerable.Repeat("not JSON", 1000));

        await flint.RefusalAsync($"{Refresh} FULL");

        Assert.Equal(0, (await flint.StatusAsync("v")).Backlog);
    }

    [Property(Replay = "1,3", MaxTest = 30)]
    public void History_is_bounded_and_its_timeline_loses_no_recent_row(NonEmptyArray<byte> pauses)
    {
        var at = DateTimeOffset.UnixEpoch;
        var batches = Enumerable.Repeat(pauses.Get, 60).SelectMany(seconds => seconds)
            .Select((pause, number) => new BatchSummary(number, at = at.AddSeconds(pause % 8), 1, pause, 0, 0, null))
            .ToList();

        var history = batches.Aggregate(IndexHistory.Empty, (before, batch) => before.Add(batch));

        Assert.Equal(batches.TakeLast(IndexHistory.MostBatches), history.Batches);
        Assert.InRange(history.Timeline.Count, 1, IndexHistory.Reach / IndexHistory.Step);
        var since = history.Timeline[^1].At + IndexHistory.Step - IndexHistory.Reach;
        Assert.Equal(batches.Where(batch => batch.At >= since).Sum(batch => batch.Rows), history.Timeline.Sum(step => step.Rows));
    }

    private async Task<TestFlint> CreateAsync(string query, string options, string tableOptions = "")
    {
        var flint = await shared.InNewDatabaseAsync();
        Directory.CreateDirectory(Path.Combine(flint.Folder, "t"));
        await flint.SqlAsync($"CREATE TABLE t (time TIMESTAMP, n INT) USING json {tableOptions} LOCATION '{{dir}}/t'");
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS {query} WITH (incremental_refresh = true{options})");
        return flint;
    }

    /// <param name="seconds">One row for each, that long after ten o'clock.</param>
    private static async Task<string> RefreshAsync(TestFlint flint, params int[] seconds)
    {
        var ten = new DateTime(2024, 5, 1, 10, 0, 0, DateTimeKind.Utc);
        if (seconds.Length > 0)
        {
            flint.Write($"t/{seconds[0]}.json", seconds.Select(n => $$"""{"time": "{{ten.AddSeconds(n):s}}", "n": {{n}}}"""));
        }

        await flint.SqlAsync(Refresh);
        return (await flint.StatusAsync("v")).Activity;
    }

    private static Task SaysEventuallyAsync(TestFlint flint, string sentence) =>
        TestFlint.EventuallyAsync(async () => Assert.StartsWith(sentence, (await flint.StatusAsync("v")).Activity));
}

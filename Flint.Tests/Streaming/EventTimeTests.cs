using System.IO.Compression;
using System.Text;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Streaming;

public sealed class EventTimeTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string PerMinute = "SELECT minute(window.start) AS m, count(*) AS n FROM t GROUP BY TUMBLE(time, '1 minute')";
    private const string OneFilePerBatch = """extra_options = '{"t": {"maxFilesPerTrigger": "1"}}'""";

    [Fact]
    public async Task Quiet_input_closes_the_last_windows_but_none_that_starts_after_the_clock()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", At(10), At(70), """{"time": "2099-01-01T00:30:00Z"}""");
        await CreateAsync(flint, "auto_refresh = true, watermark_delay = '1 hour', idle_timeout = '200 milliseconds'");

        await TestFlint.EventuallyAsync(async () => Assert.Equal(["[0,1]", "[1,1]"], await flint.RowsAsync("SELECT * FROM v")));
        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
        Assert.True((await flint.StatusAsync("v")).StateBytes > 0);
    }

    [Fact]
    public async Task The_idle_timeout_does_not_fire_while_a_backlog_is_unread()
    {
        var clock = new ShiftedClock();
        await using var flint = await TestFlint.StartAsync(services: services => services.AddSingleton<TimeProvider>(clock));
        flint.Write("t/1.json", At(10));
        await CreateAsync(
            flint, $"incremental_refresh = true, watermark_delay = '1 hour', idle_timeout = '1 hour', {OneFilePerBatch}");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        flint.Write("t/2.json", At(20));
        flint.Write("t/3.json", At(30));
        clock.Advance(TimeSpan.FromHours(2));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Empty(await flint.RowsAsync("SELECT * FROM v"));

        clock.Advance(TimeSpan.FromHours(2));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(["[0,3]"], await flint.RowsAsync("SELECT * FROM v"));
    }

    [Fact]
    public async Task A_backlog_whose_file_times_run_against_its_event_times_has_no_late_row()
    {
        var flint = await shared.InNewDatabaseAsync();
        for (var file = 0; file < 40; file++)
        {
            var path = flint.Write($"t/{file:D2}.json", At((39 - file) * 30));
            File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddHours(file - 100));
        }

        await CreateAsync(flint, $"incremental_refresh = true, watermark_delay = '0 seconds', {OneFilePerBatch}");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(["[19,38]"], await flint.RowsAsync("SELECT count(*), sum(n) FROM v"));
        var counters = (await flint.StatusAsync("v")).Counters;
        Assert.Equal((40, 0), (counters.Batches, counters.Late));
    }

    [Fact]
    public async Task A_row_dated_years_ahead_is_reported_and_makes_no_other_late()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", At(10), """{"time": "2099-01-01T00:00:00Z"}""");
        await CreateAsync(flint, "incremental_refresh = true, watermark_delay = '0 seconds'");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        flint.Write("t/2.json", At(20), At(61));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        var status = await flint.StatusAsync("v");
        Assert.Equal(["[0,2]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Equal((1, 0), (status.Counters.AheadOfClock, status.Counters.Late));
        Assert.Equal(LogRow.Midnight.AddSeconds(61), status.Watermark);
        Assert.Contains(status.Notices, notice => notice.Contains("max_clock_skew"));
    }

    [Fact]
    public async Task Late_rows_that_share_a_key_are_each_counted_and_kept()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", At(10), At(200));
        await CreateAsync(flint, "incremental_refresh = true, watermark_delay = '0 seconds'");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        flint.Write("t/2.json", At(5), At(5), At(5));
        var refresh = await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        var letters = await flint.Service.GetDeadLettersAsync(flint.IndexName("v"), 10);
        Assert.Equal(3, (await flint.StatusAsync("v")).Counters.Late);
        Assert.Equal([At(5), At(5), At(5)], letters.Select(letter => letter.Payload));
        Assert.Equal(3, letters.DistinctBy(letter => letter.Position).Count());
        Assert.Contains(
            refresh.Warnings, warning => warning.Contains("left 3 dead letters"));
    }

    [Fact]
    public async Task A_filter_on_the_current_time_is_refused_with_the_reason()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} LOCATION '{{dir}}'");

        var refusal = await flint.RefusalAsync(
            "CREATE MATERIALIZED VIEW v AS SELECT host FROM t WHERE time > now() WITH (auto_refresh = true)");

        Assert.Contains("time", refusal.Message);
        Assert.Empty(await flint.RowsAsync("SHOW FLINT INDEXES"));
    }

    [Fact]
    public async Task A_full_refresh_of_a_stream_takes_in_late_rows_and_keeps_its_windows_open()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", At(10), At(70));
        await CreateAsync(flint, "incremental_refresh = true, watermark_delay = '0 seconds'");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        flint.Write("t/2.json", At(20));

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v FULL");
        Assert.Equal(["[0,2]"], await flint.RowsAsync("SELECT * FROM v"));

        flint.Write("t/3.json", At(80), At(130));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(["[0,2]", "[1,2]"], await flint.RowsAsync("SELECT * FROM v"));
    }

    [Fact]
    public async Task A_file_that_is_still_settling_holds_back_the_watermark_and_the_idle_timeout()
    {
        var clock = new ShiftedClock();
        await using var flint = await TestFlint.StartAsync(
            options => options with { Sources = new() { SettleTime = TimeSpan.FromMinutes(10) } },
            services => services.AddSingleton<TimeProvider>(clock));
        flint.Write("t/app.json", At(1800));
        await using (var older = new GZipStream(
            File.Create(Path.Combine(flint.Folder, "t", "app.1.json.gz")), CompressionLevel.Fastest))
        {
            older.Write(Encoding.UTF8.GetBytes(At(10) + "\n"));
        }

        await CreateAsync(flint, "auto_refresh = true, watermark_delay = '0 seconds', idle_timeout = '1 millisecond'");
        await TestFlint.EventuallyAsync(
            async () => Assert.Contains("still being written", (await flint.StatusAsync("v")).Activity));
        Assert.Null((await flint.StatusAsync("v")).Watermark);

        clock.Advance(TimeSpan.FromMinutes(11));
        flint.Write("t/more.json", At(1801));

        await TestFlint.EventuallyAsync(async () => Assert.Equal(["[0,1]", "[30,2]"], await flint.RowsAsync("SELECT * FROM v")));
    }

    [Fact]
    public async Task Quiet_input_makes_no_batches_for_windows_that_cannot_close_yet()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", At(10), """{"time": "2099-01-01T00:30:00Z"}""");
        await CreateAsync(flint, "incremental_refresh = true, watermark_delay = '1 month', idle_timeout = '0 seconds'");

        for (var refresh = 0; refresh < 4; refresh++)
        {
            await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        }

        Assert.Equal(["[0,1]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Equal(2, (await flint.StatusAsync("v")).Counters.Batches);
    }

    private static string At(int second) => new LogRow(second, "a", 1).ToString();

    private static async Task CreateAsync(TestFlint flint, string options)
    {
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} LOCATION '{{dir}}/t'");
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS {PerMinute} WITH ({options})");
    }
}

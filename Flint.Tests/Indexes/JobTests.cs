using Flint.Sql.Errors;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Indexes;

public sealed class JobTests
{
    private static readonly TimeSpan Soon = TimeSpan.FromMilliseconds(100);

    [Fact]
    public async Task A_job_waits_out_an_outage_that_no_statement_would_says_why_and_resumes_unaided()
    {
        await using var proxied = await ProxiedFlint.StartAsync(
            options => options with { StatementPatience = TimeSpan.FromMilliseconds(1) });
        var (flint, proxy) = proxied;
        await flint.CreateViewAsync("auto_refresh = true");
        await flint.HoldsEventuallyAsync(1);

        proxy.Choose = _ => ProxyFaults.Status(503);
        flint.Deliver(2);
        await TestFlint.EventuallyAsync(async () => Assert.Contains("503", (await flint.StatusAsync("v")).LastError));
        await TestFlint.EventuallyAsync(async () => Assert.InRange((await flint.StatusAsync("v")).Retries, 3, int.MaxValue));
        Assert.Equal("refreshing", Assert.Single((await flint.SqlAsync("SHOW FLINT INDEXES")).Rows)[6].GetString());

        proxy.Heal();
        await flint.HoldsEventuallyAsync(1, 2);
        await TestFlint.EventuallyAsync(async () => Assert.Null((await flint.StatusAsync("v")).LastError));
    }

    [Fact]
    public async Task A_statement_gives_up_on_an_outage_and_can_be_run_again()
    {
        await using var proxied = await ProxiedFlint.StartAsync(options => options with { StatementPatience = Soon });
        var (flint, proxy) = proxied;
        await flint.CreateViewAsync("incremental_refresh = true");

        proxy.Choose = request => request.IsBulk ? ProxyFaults.Reset : null;
        Assert.Equal(ErrorKind.Unavailable, (await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v")).Kind);
        Assert.NotNull((await flint.StatusAsync("v")).LastError);

        proxy.Heal();
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());
        Assert.Null((await flint.StatusAsync("v")).LastError);
    }

    [Theory]
    [InlineData("internal")]
    [InlineData("external")]
    public async Task An_idle_job_that_loses_its_index_says_so_and_recover_rebuilds_it(string scheduler)
    {
        await using var flint = await TestFlint.StartAsync(options => options with { MonitorInterval = Soon });
        await flint.CreateViewAsync($"auto_refresh = true, scheduler_mode = '{scheduler}'");

        await flint.DeleteIndexByHandAsync("v");
        await TestFlint.EventuallyAsync(async () => Assert.Equal("failed", (await flint.StatusAsync("v")).State));
        Assert.Contains("is gone from OpenSearch", (await flint.StatusAsync("v")).LastError);
        Assert.Empty(await flint.PhysicalIndexesAsync("v"));

        await flint.SqlAsync($"RECOVER INDEX JOB {flint.IndexName("v")}");
        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());
        Assert.NotEqual("failed", (await flint.StatusAsync("v")).State);
    }

    [Fact]
    public async Task Readers_see_the_old_index_until_a_replacement_is_whole_and_drop_does_not_wait_for_it()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        await flint.CreateViewAsync("auto_refresh = false");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        flint.Deliver(2, 3, 4, 5, 6);
        var (release, bulks) = (new TaskCompletionSource(), 0);
        proxy.Choose = request => request.IsBulk && ++bulks > 1 ? ProxyFaults.HoldUntil(release.Task) : null;

        var replacing = flint.SqlAsync("CREATE OR REPLACE MATERIALIZED VIEW v AS SELECT n * 10 AS n FROM t");
        await TestFlint.EventuallyAsync(() => Task.Run(() => Assert.Equal(2, bulks)));
        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());

        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
        release.SetResult();
        Assert.Equal("INTERRUPTED", (await Assert.ThrowsAsync<FlintException>(() => replacing)).Code);
        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());
        Assert.Single(await flint.PhysicalIndexesAsync("v"));
    }

    [Fact]
    public async Task A_schedule_runs_on_its_interval_and_survives_a_restart()
    {
        var clock = new ShiftedClock();
        await using var flint = await TestFlint.StartAsync(
            options => options with { MonitorInterval = Soon }, services => services.AddSingleton<TimeProvider>(clock));
        await flint.CreateViewAsync("auto_refresh = true, scheduler_mode = 'external', refresh_interval = '1 hour'");
        clock.Advance(TimeSpan.FromMinutes(40));
        await flint.RestartAsync();
        await TestFlint.EventuallyAsync(
            async () => Assert.Matches(@"^Waiting for its next run, at [\d:]{8} UTC", (await flint.StatusAsync("v")).Activity));
        Assert.Empty(await flint.NumbersAsync());

        clock.Advance(TimeSpan.FromMinutes(21));

        await flint.HoldsEventuallyAsync(1);
        await TestFlint.EventuallyAsync(async () => Assert.Equal("active", (await flint.StatusAsync("v")).State));
    }

    [Fact]
    public async Task A_job_that_meets_a_lasting_fault_fails_and_goes_on_after_recover()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        proxy.Choose = request => request.IsBulk
            ? ProxyFaults.Status(400, """{"error": {"type": "odd", "reason": "no thanks"}}""")
            : null;
        await flint.CreateViewAsync("auto_refresh = true");
        await TestFlint.EventuallyAsync(async () => Assert.Equal("failed", (await flint.StatusAsync("v")).State));
        await flint.RestartAsync();
        Assert.Contains("no thanks", Assert.Single((await flint.SqlAsync("SHOW FLINT INDEXES EXTENDED")).Rows)[7].GetString());

        proxy.Heal();
        await flint.SqlAsync($"RECOVER INDEX JOB {flint.IndexName("v")}");

        await flint.HoldsEventuallyAsync(1);
    }

    [Fact]
    public async Task A_full_refresh_that_fails_leaves_a_running_job_without_an_error()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        await flint.CreateViewAsync("auto_refresh = true");
        await flint.HoldsEventuallyAsync(1);

        proxy.FailNext(ProxyFaults.Status(400), when: request => request.Method == "PUT" && request.Target.Contains("-g2"));
        await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v FULL");
        flint.Deliver(2);

        await flint.HoldsEventuallyAsync(1, 2);
        Assert.Null((await flint.StatusAsync("v")).LastError);
    }

    [Fact]
    public async Task An_extra_option_that_nothing_reads_draws_a_warning()
    {
        await using var flint = await TestFlint.StartAsync();
        await flint.CreateViewAsync("incremental_refresh = true");

        var created = await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW w AS SELECT n FROM t
            WITH (incremental_refresh = true, extra_options = '{"t": {"maxFilePerTrigger": "1", "LATESTFIRST": "true"}}')
            """);

        Assert.EndsWith("The nearest option that has is maxFilesPerTrigger.", Assert.Single(created.Warnings));
    }

    [Fact]
    public async Task A_process_that_runs_no_jobs_brings_them_up_to_date_when_asked()
    {
        await using var flint = await TestFlint.StartAsync(options => options with { RunJobs = false });
        await flint.CreateViewAsync("auto_refresh = true");
        Assert.Empty(await flint.NumbersAsync());

        await flint.Service.RefreshAllAsync();

        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());
    }
}

using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Indexes;

public sealed class PauseTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Table = "CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'";
    private const string Job = "CREATE MATERIALIZED VIEW v AS SELECT n FROM t WITH (auto_refresh = true)";

    [Fact]
    public async Task A_configured_job_stays_paused_through_a_crash_and_a_changed_declaration_and_then_catches_up()
    {
        await using var flint = await TestFlint.StartAsync();
        flint.Deliver(1);
        await DeclareAsync(flint, Job);
        await flint.HoldsEventuallyAsync(1);

        await (await OpenAsync(flint)).PauseAsync();
        flint.Deliver(2);
        await flint.CrashAsync();
        await DeclareAsync(flint, Job);
        await DeclareAsync(flint, Job.Replace("SELECT n", "SELECT n * 10 AS n"));

        Assert.Contains("is paused", Assert.Single(await flint.Service.RefreshAllAsync()));
        var status = await flint.StatusAsync("v");
        Assert.Equal((true, "active"), (status.Paused, status.State));
        Assert.StartsWith("Paused at ", status.Activity);
        Assert.True(status.LagSeconds > 0);
        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());

        await (await OpenAsync(flint)).ResumeAsync();
        await flint.HoldsEventuallyAsync(10, 20);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(0, (await flint.StatusAsync("v")).LagSeconds));
    }

    [Fact]
    public async Task Pausing_lets_the_running_batch_commit()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        var release = new TaskCompletionSource();
        proxy.FailNext(ProxyFaults.HoldUntil(release.Task));
        await flint.CreateViewAsync("auto_refresh = true");
        await TestFlint.EventuallyAsync(() => Task.Run(() => Assert.Contains(proxy.Requests, request => request.IsBulk)));

        var pausing = (await OpenAsync(flint)).PauseAsync();
        Assert.False((await flint.StatusAsync("v")).Paused);
        release.SetResult();
        await pausing;

        var status = await flint.StatusAsync("v");
        Assert.Equal((true, 1), (status.Paused, status.Counters.RowsRead));
    }

    [Fact]
    public async Task A_paused_index_can_be_refreshed_by_hand_and_asking_twice_changes_nothing()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = true");
        var view = await OpenAsync(flint);
        await view.ResumeAsync();
        await view.PauseAsync();
        await view.PauseAsync();
        flint.Deliver(2);

        await view.RefreshAsync();

        Assert.Equal(new[] { 1, 2 }, await flint.NumbersAsync());
        Assert.True((await view.GetStatusAsync()).Paused);
    }

    [Theory]
    [InlineData("ALTER MATERIALIZED VIEW v WITH (auto_refresh = false, incremental_refresh = true)")]
    [InlineData("DROP MATERIALIZED VIEW v")]
    public async Task The_pause_ends_with_the_job_and_what_has_no_job_cannot_be_paused(string statement)
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = true");
        var view = await OpenAsync(flint);
        await view.PauseAsync();

        await flint.SqlAsync(statement);

        Assert.False((await view.GetStatusAsync()).Paused);
        Assert.Equal("WRONG_INDEX_STATE", (await Assert.ThrowsAsync<FlintException>(() => view.PauseAsync())).Code);
    }

    private static Task<FlintIndex> OpenAsync(TestFlint flint) => flint.Service.OpenIndexAsync(flint.IndexName("v"));

    private static Task<IReadOnlyList<string>> DeclareAsync(TestFlint flint, string job) => flint.Service.ApplyAsync(
        [new Declaration("test", flint.Expand($"{Table}; {job}")) { Database = flint.Database }], CancellationToken.None);
}

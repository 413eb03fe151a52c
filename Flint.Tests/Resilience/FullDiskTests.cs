using Flint.LocalStore;
using Flint.OpenSearch;
using Flint.Sql.Errors;
using Flint.Tests.Indexes;
using Flint.Tests.Service;

namespace Flint.Tests.Resilience;

public sealed class FullDiskTests
{
    private const string Table = "CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'";
    private const string Total = "CREATE MATERIALIZED VIEW v AS SELECT CAST(sum(n) AS INT) AS n FROM t";

    [SkippableFact]
    public async Task A_job_waits_for_room_for_its_checkpoint_and_leaves_no_remains()
    {
        using var disk = new SmallDisk(megabytes: 1);
        await using var flint = await TestFlint.StartAsync();
        await StartTotalAsync(flint, $", checkpoint_location = '{disk.Root}/checkpoint'");

        disk.Fill();
        flint.Deliver(2);
        await ShowsAsync(flint, "No space left");
        await ShowsAsync(flint, $"{disk.Root}/checkpoint");
        disk.Free();

        await FinishesAsync(flint);
        Assert.Equal(3, Directory.GetFiles(disk.Root, "*", SearchOption.AllDirectories).Length);
    }

    [SkippableTheory]
    [InlineData(true, "No space left")]
    [InlineData(false, "disk is full")]
    public async Task A_job_waits_for_room_in_the_data_directory(bool hasState, string cause)
    {
        using var disk = new SmallDisk(megabytes: 8);
        await using var flint = await TestFlint.StartAsync(options => options with { DataDirectory = $"{disk.Root}/data" });
        await StartTotalAsync(flint, "");

        // With a little room the journal takes the plan, and it is the batch's scratch file that does not fit.
        disk.Fill(bytesLeft: hasState ? 1 << 20 : 0);
        await (hasState ? ManyGroupsAsync(flint) : Task.CompletedTask);
        flint.Deliver(2);
        await ShowsAsync(flint, cause, hasState ? "groups" : "v");
        disk.Free();

        await FinishesAsync(flint);
        await TestFlint.EventuallyAsync(async () => Assert.All(
            await flint.Service.GetIndexesAsync(), status => Assert.True(status is { LastError: null, Counters.Batches: > 0 })));
    }

    [SkippableFact]
    public async Task A_job_waits_for_room_in_the_embedded_store()
    {
        using var disk = new SmallDisk(megabytes: 8);
        await using var store = await LocalStoreServer.StartAsync($"{disk.Root}/store", 0, CancellationToken.None);
        await using var flint = await TestFlint.StartAsync(
            options => options with { OpenSearch = new OpenSearchOptions { Url = store.Url } });
        await flint.CreateViewAsync("auto_refresh = true");
        await flint.HoldsEventuallyAsync(1);

        disk.Fill();
        flint.Deliver([.. Enumerable.Range(2, 999)]);
        await ShowsAsync(flint, "No space left");
        disk.Free();

        await flint.HoldsEventuallyAsync([.. Enumerable.Range(1, 1000)]);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(1000, (await flint.StatusAsync("v")).Counters.RowsProcessed));
    }

    [SkippableFact]
    public async Task A_query_without_room_to_spill_says_so_and_runs_once_there_is_room()
    {
        const string Large = "SELECT count(*) FROM (SELECT DISTINCT concat(id, repeat('x', 100)) FROM range(700000))";
        using var disk = new SmallDisk(megabytes: 400);
        await using var flint = await TestFlint.StartAsync(
            options => options with { DataDirectory = $"{disk.Root}/data", MemoryLimitBytes = 64 << 20 });

        disk.Fill(bytesLeft: 100_000);
        var refusal = await flint.RefusalAsync(Large);
        disk.Free();

        Assert.Equal((ErrorKind.Unavailable, "DISK_FULL"), (refusal.Kind, refusal.Code));
        Assert.Equal(["[700000]"], await flint.RowsAsync(Large));
    }

    private static async Task StartTotalAsync(TestFlint flint, string options)
    {
        flint.Deliver(1);
        await flint.SqlAsync(Table);
        await flint.SqlAsync($"{Total} WITH (auto_refresh = true, output_mode = 'complete'{options})");
        await TestFlint.EventuallyAsync(async () => Assert.Equal(1, (await flint.StatusAsync("v")).Counters.RowsRead));
    }

    private static async Task ManyGroupsAsync(TestFlint flint)
    {
        flint.Write("keys/1.txt", Enumerable.Range(0, 60_000).Select(_ => Guid.NewGuid().ToString("N")));
        await flint.SqlAsync("CREATE TABLE keys USING text LOCATION '{dir}/keys'");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW groups AS SELECT value FROM keys GROUP BY value HAVING count(*) > 1
            WITH (auto_refresh = true, output_mode = 'update')
            """);
    }

    private static Task ShowsAsync(TestFlint flint, string cause, string view = "v") =>
        TestFlint.EventuallyAsync(async () => Assert.Contains(cause, (await flint.StatusAsync(view)).LastError));

    private static async Task FinishesAsync(TestFlint flint)
    {
        await TestFlint.EventuallyAsync(async () => Assert.Equal(2, (await flint.StatusAsync("v")).Counters.RowsRead));
        flint.Deliver(4);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(3, (await flint.StatusAsync("v")).Counters.RowsRead));
        await flint.HoldsEventuallyAsync(7);
    }
}

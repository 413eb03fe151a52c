using Flint.Checkpoint.Storage;
using Flint.Sql.Errors;
using Flint.Tests.Hosting;
using Flint.Tests.Indexes;
using Flint.Tests.Service;

namespace Flint.Tests.Resilience;

public sealed class DamagedStorageTests
{
    [Fact]
    public async Task State_that_is_damaged_under_a_running_job_stops_it_and_serves_again_once_restored()
    {
        await using var flint = await TestFlint.StartAsync();
        flint.Deliver(1);
        await flint.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT CAST(sum(n) AS INT) AS n FROM t
            WITH (auto_refresh = true, output_mode = 'complete', checkpoint_location = '{dir}/checkpoint')
            """);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(1, (await flint.StatusAsync("v")).Counters.RowsRead));

        using (StorageFaults.DamageState(Path.Combine(flint.Folder, "checkpoint")))
        {
            flint.Deliver(2);
            await TestFlint.EventuallyAsync(async () => Assert.Equal("failed", (await flint.StatusAsync("v")).State));
            Assert.Contains("is damaged. Restore it", (await flint.StatusAsync("v")).LastError);
        }

        await flint.SqlAsync($"RECOVER INDEX JOB {flint.IndexName("v")}");
        await flint.HoldsEventuallyAsync(3);
    }

    [Fact]
    public async Task A_checkpoint_file_of_a_newer_format_is_refused()
    {
        using var workspace = new Workspace();
        var folder = new CheckpointFolder(new LocalCheckpointStore(workspace.DataDirectory), workspace.DataDirectory, epoch: 1);
        var file = await folder.AddAsync(workspace.Write("draft", "state"), "state-v2.parquet", default);

        var refusal = await Assert.ThrowsAsync<FlintException>(() => folder.FetchAsync(file, default));

        Assert.Equal("CHECKPOINT_TOO_NEW", refusal.Code);
    }

    [Fact]
    public async Task A_job_waits_for_a_journal_that_cannot_be_written_and_resumes_unaided()
    {
        await using var flint = await TestFlint.StartAsync();
        await flint.CreateViewAsync("auto_refresh = true");
        await flint.HoldsEventuallyAsync(1);

        using (StorageFaults.RefuseJournalWrites(flint.Options.DataDirectory))
        {
            flint.Deliver(2);
            await TestFlint.EventuallyAsync(async () => Assert.Contains("I/O error", (await flint.StatusAsync("v")).LastError));
            Assert.Equal("JOURNAL_UNAVAILABLE", (await flint.RefusalAsync("CREATE DATABASE more")).Code);
        }

        await TestFlint.EventuallyAsync(async () => Assert.Equal(2, (await flint.DocumentsAsync("v")).Count));
    }

    [Fact]
    public async Task The_log_names_a_fault_of_the_journal_in_one_plain_line()
    {
        using var workspace = new Workspace();
        (await workspace.RunAsync("sql", "-e", "CREATE DATABASE kept")).Success();
        using var fault = StorageFaults.RefuseJournalWrites(workspace.DataDirectory);
        await using var service = new FlintProcess(workspace, ["run", .. workspace.SharedArguments]);
        await workspace.RunAsync("sql", "--server", await service.UrlAsync(), "-e", "CREATE DATABASE more");

        await TestFlint.EventuallyAsync(
            () => Task.Run(() => Assert.Matches("error: The journal of .* failed: .*disk I/O error", service.Log)));
    }

    [Theory]
    [InlineData("DELETE FROM journal WHERE {v} AND sequence_number > 200 AND manifest LIKE 'batch-%'", "JOURNAL_DAMAGED")]
    [InlineData("DELETE FROM snapshot WHERE {v}; DELETE FROM journal WHERE {v} AND sequence_number > 200", "JOURNAL_DAMAGED")]
    [InlineData("DELETE FROM snapshot WHERE {v}", "JOURNAL_DAMAGED")]
    [InlineData("DELETE FROM journal WHERE ordering = (SELECT max(ordering) FROM journal WHERE {v})", "JOURNAL_DAMAGED")]
    [InlineData("UPDATE snapshot SET snapshot = substr(snapshot, 1, 100) WHERE {v}", "JOURNAL_DAMAGED")]
    [InlineData("UPDATE snapshot SET manifest = 'index-state/99' WHERE {v}", "JOURNAL_TOO_NEW")]
    public async Task An_index_whose_journal_is_not_whole_refuses_to_go_on_and_others_are_not_affected(string harm, string code)
    {
        await using var flint = await TestFlint.StartAsync(options => options with { RunJobs = false });
        await flint.CreateViewAsync("incremental_refresh = true");
        var ofView = $"persistence_id = 'index-{flint.IndexName("v")}'";
        while (StorageFaults.CountInJournal(flint.Options.DataDirectory, $"SELECT count(*) FROM snapshot WHERE {ofView}") == 0)
        {
            await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        }

        flint.Deliver(2);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        await flint.CrashAsync(whileDown: () =>
            Assert.NotEqual(0, StorageFaults.ChangeJournal(flint.Options.DataDirectory, harm.Replace("{v}", ofView))));

        // More often than a circuit breaker would bear.
        for (var attempt = 0; attempt < 15; attempt++)
        {
            Assert.Equal(code, (await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v")).Code);
        }

        await flint.SqlAsync("CREATE MATERIALIZED VIEW w AS SELECT n FROM t");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW w");
        Assert.Equal(["[1]", "[2]"], await flint.RowsAsync("SELECT * FROM w"));
    }

    [Fact]
    public async Task A_journal_whose_log_is_cut_short_by_one_bad_bit_is_refused_until_the_index_is_rebuilt()
    {
        using var workspace = new Workspace();
        const string Refresh = "REFRESH MATERIALIZED VIEW v";
        var log = Path.Combine(workspace.DataDirectory, "journal.db-wal");
        long intact;
        await using (var service = new FlintProcess(
            workspace, ["run", "--set", $"flint.files.allowed-roots={workspace.Root}", .. workspace.SharedArguments]))
        {
            string[] remote = ["sql", "--server", await service.UrlAsync(), "-e"];
            workspace.Write("t/1.json", "{}\n");
            (await workspace.RunAsync([.. remote, $"""
                CREATE TABLE t (n INT) USING json LOCATION '{workspace.Root}/t';
                CREATE MATERIALIZED VIEW v AS SELECT count(*) AS n FROM t
                WITH (incremental_refresh = true, output_mode = 'complete'); {Refresh}
                """])).Success();
            intact = new FileInfo(log).Length;
            workspace.Write("t/2.json", "{}\n");
            (await workspace.RunAsync([.. remote, Refresh])).Success();
        }

        var bytes = await File.ReadAllBytesAsync(log);
        bytes[intact + 100] ^= 1;
        await File.WriteAllBytesAsync(log, bytes);

        var refusal = await workspace.RunAsync("sql", "-e", Refresh);
        Assert.Equal(1, refusal.ExitCode);
        Assert.Matches("The journal lacks entries .* REFRESH ... FULL", refusal.Error);
        var rebuilt = await workspace.RunAsync("sql", "--format", "jsonl", "-e", $"{Refresh} FULL; SELECT n FROM v");
        Assert.Equal("""{"n":2}""", rebuilt.Output.Trim());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4096)]
    public async Task A_journal_file_that_is_overwritten_stops_the_start_with_the_remedy(int intactBytes)
    {
        using var workspace = new Workspace();
        (await workspace.RunAsync("sql", "-e", "CREATE DATABASE kept")).Success();
        var journal = Path.Combine(workspace.DataDirectory, "journal.db");
        var bytes = await File.ReadAllBytesAsync(journal);
        bytes.AsSpan(intactBytes).Fill(0x55);
        await File.WriteAllBytesAsync(journal, bytes);

        var outcome = await workspace.RunAsync("sql", "-e", "SHOW DATABASES");

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("from a backup", outcome.Error);
    }
}

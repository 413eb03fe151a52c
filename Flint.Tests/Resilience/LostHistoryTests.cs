using Flint.Tests.Indexes;
using Flint.Tests.Service;
using Flint.Tests.Sources;

namespace Flint.Tests.Resilience;

/// <summary>An index that the journal no longer knows well must not be replaced by an empty one.</summary>
public sealed class LostHistoryTests
{
    private const string Refresh = "REFRESH MATERIALIZED VIEW v";
    private const string Damage = "UPDATE journal SET message = x'0011223344' WHERE manifest LIKE 'build-started/%'";

    [Fact]
    public async Task A_rebuild_refuses_a_folder_that_is_away_and_the_index_can_be_taken_back()
    {
        await using var flint = await TestFlint.StartAsync();
        await flint.CreateViewAsync("incremental_refresh = true");
        await flint.SqlAsync(Refresh);
        await ChangeJournalAsync(flint, Damage);
        var (folder, away) = (Path.Combine(flint.Folder, "t"), Path.Combine(flint.Folder, "away"));
        Directory.Move(folder, away);

        Assert.Equal("PATH_NOT_FOUND", (await flint.RefusalAsync($"{Refresh} FULL")).Code);
        Assert.Single(await flint.DocumentsAsync("v"));

        Directory.Move(away, folder);
        await flint.SqlAsync($"RECOVER INDEX JOB {flint.IndexName("v")}");
        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());
    }

    [Fact]
    public async Task A_rebuild_of_an_index_that_began_at_the_latest_offsets_takes_what_the_topic_holds()
    {
        using var kafka = new KafkaBroker();
        await using var flint = await TestFlint.StartAsync();
        await flint.SqlAsync(
            $"CREATE TABLE t (n INT) USING kafka OPTIONS (kafka.bootstrap.servers '{kafka.Servers}', subscribe '{kafka.Topic}')");
        await flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT n FROM t WITH (incremental_refresh = true)");
        await kafka.SendAsync("""{"n": 1}""");
        await flint.SqlAsync(Refresh);
        await ChangeJournalAsync(flint, Damage);

        await flint.SqlAsync($"{Refresh} FULL");

        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());
    }

    [Fact]
    public async Task A_copy_of_the_journal_is_still_current_after_a_start_that_did_nothing()
    {
        await using var flint = await TestFlint.StartAsync();
        await flint.CreateViewAsync("incremental_refresh = true");
        await flint.SqlAsync(Refresh);
        await flint.RestartAsync();
        await flint.StatusAsync("v");

        await ChangeJournalAsync(flint, "DELETE FROM journal WHERE ordering = (SELECT max(ordering) FROM journal)");
        flint.Deliver(2);
        await flint.SqlAsync(Refresh);

        Assert.Equal(new[] { 1, 2 }, await flint.NumbersAsync());
    }

    private static Task ChangeJournalAsync(TestFlint flint, string sql) =>
        flint.CrashAsync(whileDown: () => Assert.Equal(1, StorageFaults.ChangeJournal(flint.Options.DataDirectory, sql)));
}

using Akka.Actor;
using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.Catalog.Journal;
using Flint.Checkpoint.Journal;
using Flint.Sql.Errors;
using Flint.Tests.Indexes;
using Flint.Tests.Service;
using Microsoft.Data.Sqlite;

namespace Flint.Tests.Checkpoint;

public sealed class JournalTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Fact]
    public void Every_stored_type_has_a_manifest()
    {
        var stored = typeof(CatalogState).Assembly.GetTypes()
            .Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(IJournaled)));

        Assert.Equal(
            stored.Select(type => type.Name).Order(),
            JournalSerializer.Manifests.Values.Distinct().Select(type => type.Name).Order());
    }

    [Fact]
    public async Task A_type_that_has_gained_fields_is_written_under_its_newest_version()
    {
        var serializer = new JournalSerializer((ExtendedActorSystem)(await shared.InNewDatabaseAsync()).Actors);

        Assert.Equal("catalog/2", serializer.Manifest(CatalogState.Empty));
    }

    [Fact]
    public async Task Damaged_entries_and_those_of_a_newer_release_are_refused()
    {
        var serializer = new JournalSerializer((ExtendedActorSystem)(await shared.InNewDatabaseAsync()).Actors);
        var bytes = serializer.ToBinary(new OwnerClaimed(7));
        Assert.Equal(new OwnerClaimed(7), serializer.FromBinary(bytes, "owner-claimed/1"));

        Assert.Equal(
            "JOURNAL_TOO_NEW", Assert.Throws<FlintException>(() => serializer.FromBinary(bytes, "owner-claimed/2")).Code);
        bytes[Array.IndexOf(bytes, (byte)'7')] = (byte)'8';
        Assert.Equal(
            "JOURNAL_DAMAGED", Assert.Throws<FlintException>(() => serializer.FromBinary(bytes, "owner-claimed/1")).Code);
    }

    [Fact]
    public async Task An_index_with_a_damaged_journal_says_so_and_the_others_go_on()
    {
        await using var flint = await TestFlint.StartAsync();
        await flint.CreateViewAsync("incremental_refresh = true");
        await flint.SqlAsync("CREATE MATERIALIZED VIEW w AS SELECT n FROM t");

        await flint.CrashAsync(whileDown: () => Execute(flint,
            $"UPDATE journal SET message = x'0011223344' WHERE persistence_id = 'index-{flint.IndexName("v")}' AND " +
            "sequence_number = 2"));

        Assert.Contains("damaged", (await flint.StatusAsync("v")).LastError);
        Assert.Equal("JOURNAL_DAMAGED", (await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v")).Code);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW w");
        Assert.Equal(["[1]"], await flint.RowsAsync("SELECT * FROM w"));
    }

    [Fact]
    public async Task A_deposed_owner_cannot_write_even_after_the_journal_was_compacted()
    {
        await using var deposed = await TestFlint.StartAsync(options => options with { RunJobs = false });
        await deposed.CreateViewAsync("incremental_refresh = true");
        await using var owner = await TestFlint.StartAsync(_ => deposed.Options);
        await owner.Service.ExecuteAsync($"REFRESH MATERIALIZED VIEW {deposed.Database}.v");
        Execute(deposed, """
            DELETE FROM journal WHERE persistence_id LIKE 'index-%'
            AND sequence_number < (SELECT max(sequence_number) FROM journal WHERE persistence_id LIKE 'index-%')
            """);
        deposed.Deliver(2);

        var refusal = await deposed.RefusalAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Contains("Another owner", refusal.Message);
        Assert.Equal(new[] { 1 }, await deposed.NumbersAsync());
    }

    private static void Execute(TestFlint flint, string sql)
    {
        using var connection = new SqliteConnection($"Data Source={flint.Options.DataDirectory}/journal.db;Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        Assert.NotEqual(0, command.ExecuteNonQuery());
    }
}

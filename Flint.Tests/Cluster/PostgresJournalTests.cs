using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.Hosting;
using Flint.Tests.Indexes;
using Flint.Tests.Service;

namespace Flint.Tests.Cluster;

public sealed class PostgresJournalTests(PostgresServer postgres) : IClassFixture<PostgresServer>
{
    private const string OfIndexes = "persistence_id LIKE 'index-%'";

    [SkippableFact]
    public async Task A_single_service_goes_on_from_a_compacted_journal()
    {
        var journal = await postgres.NewDatabaseAsync();
        await using var flint = await StartAsync(journal);
        await flint.CreateViewAsync("incremental_refresh = true");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        for (var number = 0; number < 210; number++)
        {
            await flint.SqlAsync($"CREATE DATABASE d{number}");
        }

        await TestFlint.EventuallyAsync(async () =>
            Assert.InRange((long)await PostgresServer.ExecuteAsync(journal, "SELECT count(*) FROM flint_events"), 1, 100));
        await flint.CrashAsync();
        flint.Deliver(2);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(new[] { 1, 2 }, await flint.NumbersAsync());
        Assert.Equal(2, (await flint.StatusAsync("v")).Counters.RowsRead);
        Assert.Equal(212, (await flint.RowsAsync("SHOW DATABASES")).Length);
        Assert.False(File.Exists(Path.Combine(flint.Options.DataDirectory, "journal.db")));
    }

    [SkippableFact]
    public async Task An_owner_cannot_write_past_a_successor_whose_write_is_not_yet_committed()
    {
        var journal = await postgres.NewDatabaseAsync();
        await using var flint = await StartAsync(journal);
        await flint.CreateViewAsync("incremental_refresh = true");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        flint.Deliver(2);
        await using var successor = new Npgsql.NpgsqlConnection($"{journal.ConnectionString};Pooling=false");
        await successor.OpenAsync();

        // The successor has also compacted the journal, so that no row holds the number that the old owner takes next.
        await RunAsync($"BEGIN; UPDATE flint_heads SET sequence_number = sequence_number + 300 WHERE {OfIndexes}");
        var refreshing = flint.RefusalAsync("REFRESH MATERIALIZED VIEW v");
        await Patiently.UntilAsync(
            async () => await PostgresServer.ExecuteAsync(journal, "SELECT pid FROM pg_locks WHERE NOT granted") is not null);
        await RunAsync("COMMIT");

        Assert.Contains("Another owner", (await refreshing).Message);
        Assert.Single(await flint.DocumentsAsync("v"));
        Assert.Contains("lacks entries", (await flint.StatusAsync("v")).LastError);

        async Task RunAsync(string sql)
        {
            await using var command = new Npgsql.NpgsqlCommand(sql, successor);
            await command.ExecuteNonQueryAsync();
        }
    }

    [SkippableFact]
    public async Task A_process_that_was_struck_off_changes_nothing_and_stops()
    {
        var journal = await postgres.NewDatabaseAsync();
        await using var flint = await StartAsync(journal);
        await flint.CreateViewAsync("auto_refresh = true");
        await flint.HoldsEventuallyAsync(1);
        var (actors, client) = (flint.Actors, flint.Service.Client);

        await PostgresServer.ExecuteAsync(journal, "DELETE FROM flint_writers");
        var stored = await PostgresServer.ExecuteAsync(journal, "SELECT count(*) FROM flint_events");
        flint.Deliver(2);
        await actors.WhenTerminated.WaitAsync(Patiently.Limit);

        Assert.Equal(stored, await PostgresServer.ExecuteAsync(journal, "SELECT count(*) FROM flint_events"));
        Assert.Single(await flint.DocumentsAsync("v"));
        var refusal = await Assert.ThrowsAsync<FlintException>(() => client.SetMetadataAsync(flint.IndexName("v"), []));
        Assert.Equal("NODE_DEPOSED", refusal.Code);
    }

    [SkippableFact]
    public async Task Jobs_wait_out_a_stopped_database_and_name_it()
    {
        await using var cluster = new TestCluster(await postgres.NewDatabaseAsync());
        await cluster.GrowToAsync(2);
        var flint = cluster.First;
        await flint.CreateViewAsync("auto_refresh = true");
        await flint.HoldsEventuallyAsync(1);

        await postgres.WhileStoppedAsync(async () =>
        {
            flint.Deliver(2);
            foreach (var node in cluster.Nodes)
            {
                await TestFlint.EventuallyAsync(
                    async () => Assert.Contains("journal in PostgreSQL", (await node.StatusAsync("v")).LastError ?? ""));
                Assert.NotEqual("failed", (await node.StatusAsync("v")).State);
                Assert.Equal("JOURNAL_UNAVAILABLE", (await node.RefusalAsync("CREATE DATABASE later")).Code);
            }
        });

        await TestFlint.EventuallyAsync(async () => Assert.Equal(2, (await flint.DocumentsAsync("v")).Count));
        await TestFlint.EventuallyAsync(async () => Assert.Null((await flint.StatusAsync("v")).LastError));
    }

    [SkippableFact]
    public async Task Commands_take_a_clusters_journal_only_while_no_node_runs()
    {
        var journal = await postgres.NewDatabaseAsync();
        using var workspace = new Workspace();
        var database = $"t{Guid.NewGuid():N}";
        workspace.Write("t/1.json", "{\"n\": 1}\n");
        string[] configured = ["--config", workspace.Write("flint.conf", $$"""
            flint {
              cluster { port = 0, failure-timeout = 10s }
              journal.postgres = "{{journal.ConnectionString}}"
              opensearch.url = "{{await TestStore.UrlAsync()}}"
              checkpoint.root = checkpoints
              tables.t { database = {{database}}, format = json, location = t, schema = "n INT" }
              jobs.v { database = {{database}}, kind = materialized-view, query = "SELECT n FROM t", options.auto_refresh = true }
            }
            """)];
        string[] query = ["sql", "--format", "jsonl", "-e", $"SELECT n FROM {database}.v", .. configured];

        (await workspace.RunAsync(["check", .. configured])).Success();
        Assert.Equal(DBNull.Value, await PostgresServer.ExecuteAsync(journal, "SELECT to_regclass('flint_format')::text"));
        (await workspace.RunAsync(["run", "--once", .. configured])).Success();
        Assert.Equal("{\"n\":1}", (await workspace.RunAsync(query)).Success().Trim());

        using var elsewhere = new Workspace();
        await using var node = elsewhere.Serve(configured);
        await node.UrlAsync();
        (await workspace.RunAsync(["check", .. configured])).Success();
        var refused = await workspace.RunAsync(query);
        Assert.Equal(1, refused.ExitCode);
        Assert.Contains("flint sql --server", refused.Error);
    }

    [SkippableTheory]
    [InlineData("Database=absent", "does not exist")]
    [InlineData("Username=nobody_at_all", "nobody_at_all")]
    public async Task A_wrong_database_or_user_is_named_and_not_waited_for(string setting, string cause)
    {
        var journal = await postgres.NewDatabaseAsync();
        using var workspace = new Workspace();

        var outcome = await workspace.RunAsync(
            "run", "--set", $"flint.journal.postgres={journal.ConnectionString};{setting};Password=hidden");

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains(cause, outcome.Error);
        Assert.DoesNotContain("hidden", outcome.Error);
    }

    [SkippableFact]
    public async Task The_tables_of_a_newer_release_are_refused()
    {
        var journal = await postgres.NewDatabaseAsync();
        await PostgresServer.ExecuteAsync(journal, "CREATE TABLE flint_format AS SELECT 2 AS version");
        using var workspace = new Workspace();

        var outcome = await workspace.RunAsync("run", "--set", $"flint.journal.postgres={journal.ConnectionString}");

        Assert.Contains("A newer release", outcome.Error);
    }

    private static Task<TestFlint> StartAsync(PostgresOptions journal) =>
        TestFlint.StartAsync(options => options with { Postgres = journal });
}

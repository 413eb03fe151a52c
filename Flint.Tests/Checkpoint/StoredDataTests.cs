using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using Flint.LocalStore;
using Flint.OpenSearch;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.Service;
using Flint.Tests.Streaming;
using Microsoft.Data.Sqlite;

namespace Flint.Tests.Checkpoint;

/// <summary>
/// What a release stored (journal, snapshot, state, dead letters, embedded store) must open in every later one.
/// </summary>
public sealed class StoredDataTests : IDisposable
{
    private const string RootMark = "{root}";
    private const string FirstRelease = "0.1.zip";
    private const string Paused = "flint_spark_catalog_kept_paused";

    private static readonly string Recordings = Path.Combine(AppContext.BaseDirectory, "Recordings", "Data");

    private readonly string _root = Directory.CreateTempSubdirectory("flint-stored-").FullName;

    public static TheoryData<string> Releases => [.. Directory.GetFiles(Recordings).Select(Path.GetFileName)];

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Indexes_go_on_from_what_a_release_stored(string release)
    {
        await ZipFile.ExtractToDirectoryAsync(Path.Combine(Recordings, release), _root);
        MoveJournal(RootMark, _root);

        await RunAsync(GoOnAsync);
        await (release == FirstRelease ? Task.CompletedTask : RunAsync(GoOnWithAdditionsAsync));
    }

    [Fact]
    public async Task Indexes_go_on_from_what_this_release_stores()
    {
        await RunAsync(FillAsync);
        await RunAsync(FillAdditionsAsync);
        if (Environment.GetEnvironmentVariable("FLINT_TEST_RECORD_DATA") is { } zip)
        {
            MoveJournal(_root, RootMark);
            await ZipFile.CreateFromDirectoryAsync(_root, zip);
            MoveJournal(RootMark, _root);
        }

        await RunAsync(GoOnAsync);
        await RunAsync(GoOnWithAdditionsAsync);
    }

    public void Dispose() => Directory.Delete(_root, recursive: true);

    private async Task FillAsync(TestFlint flint)
    {
        const string Incremental = "incremental_refresh = true";
        Deliver("1.json", new LogRow(10, "a", 1), new LogRow(70, "a", 2), "broken");
        string[] statements =
        [
            "CREATE DATABASE kept",
            $"CREATE TABLE kept.t {LogRow.Table} LOCATION '{_root}/logs'",
            $"""
            CREATE MATERIALIZED VIEW kept.windows AS
            SELECT minute(window.start) AS m, count(*) AS c, sum(n) AS s, avg(n) AS mean, var_pop(n) AS spread,
                   max_by(host, n) AS top,
                   count(DISTINCT n) AS kinds, approx_count_distinct(n) AS about, percentile_approx(n, 1.0) AS most,
                   sort_array(collect_list(n)) AS sizes, bool_or(n > 3) AS big
            FROM kept.t GROUP BY TUMBLE(time, '1 minute') WITH ({Incremental}, watermark_delay = '0 seconds')
            """,
            $"CREATE MATERIALIZED VIEW kept.hosts AS SELECT host, sum(n) FROM kept.t GROUP BY host WITH ({Incremental}, " +
            "output_mode = 'update')",
            $"CREATE INDEX c ON kept.t (host, n) WHERE n > 0 WITH ({Incremental})",
            $"CREATE SKIPPING INDEX ON kept.t (n MIN_MAX, host BLOOM_FILTER) WITH ({Incremental})",
            "CREATE MATERIALIZED VIEW kept.gone AS SELECT n FROM kept.t",
            "DROP MATERIALIZED VIEW kept.gone",
            "ALTER INDEX c ON kept.t WITH (refresh_interval = '1 minute')",
        ];
        foreach (var statement in statements)
        {
            await flint.SqlAsync(statement);
        }

        await flint.Service.RefreshAllAsync();

        // Enough events for a snapshot.
        for (var refresh = 0; refresh < 100; refresh++)
        {
            await flint.SqlAsync("REFRESH MATERIALIZED VIEW kept.hosts");
        }
    }

    private async Task GoOnAsync(TestFlint flint)
    {
        Deliver("2.json", new LogRow(80, "a", 4), new LogRow(5, "b", 8), new LogRow(130, "a", 16));
        await flint.Service.RefreshAllAsync();

        Assert.Equal(
            ["""[0,1,1,1.0,0.0,"a",1,1,1,[1],false]""", """[1,2,6,3.0,1.0,"a",2,2,4,[2,4],true]"""],
            await flint.RowsAsync("SELECT * FROM kept.windows"));
        Assert.Equal(["""["a",23]""", """["b",8]"""], await flint.RowsAsync("SELECT * FROM kept.hosts"));
        Assert.Equal(["[5,0,0,0]"], await flint.RowsAsync("VERIFY INDEX c ON kept.t"));
        Assert.Equal(["[2]"], await flint.RowsAsync("SELECT n FROM kept.t WHERE host = 'a' AND n = 2"));
        Assert.Equal("deleted", (await flint.Service.GetIndexAsync("flint_spark_catalog_kept_gone")).State);
        var letters = await flint.Service.GetDeadLettersAsync("flint_spark_catalog_kept_windows", 10);
        Assert.Equal([new LogRow(5, "b", 8).ToString(), "broken"], letters.Select(letter => letter.Payload));
    }

    /// <summary>What the first release could not store: a pause, a table that is confined, and a group that failed.</summary>
    private async Task FillAdditionsAsync(TestFlint flint)
    {
        var logs = $"{_root}/logs";
        await flint.Service.ExecuteAsync(
            new SqlRequest($"CREATE TABLE kept.confined {LogRow.Table} LOCATION '{logs}'") { AllowedRoots = [logs] });
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW kept.paused AS
            SELECT host, CASE WHEN sum(n) = 3 THEN raise_error('three') ELSE sum(n) END AS total FROM kept.confined GROUP BY host
            WITH (auto_refresh = true, output_mode = 'update')
            """);
        var index = await flint.Service.OpenIndexAsync(Paused);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(3, (await index.GetStatusAsync()).Counters.RowsRead));
        await index.PauseAsync();
        await index.ResumeAsync();
        await index.PauseAsync();
    }

    private async Task GoOnWithAdditionsAsync(TestFlint flint)
    {
        var index = await flint.Service.OpenIndexAsync(Paused);
        var status = await index.GetStatusAsync();
        Assert.Equal((true, 3, 1), (status.Paused, status.Counters.RowsRead, status.Counters.FailedInExpression));
        await index.ResumeAsync();
        await TestFlint.EventuallyAsync(
            async () => Assert.Equal(["""["a",23]""", """["b",8]"""], await flint.RowsAsync("SELECT * FROM kept.paused")));

        await File.WriteAllTextAsync(Path.Combine(_root, "outside.json"), "{}");
        File.CreateSymbolicLink(Path.Combine(_root, "logs", "link.json"), "../outside.json");
        Assert.Equal(ErrorKind.Forbidden, (await flint.RefusalAsync("SELECT * FROM kept.confined")).Kind);
    }

    private void Deliver(string name, params object[] rows) => File.WriteAllLines(
        Path.Combine(Directory.CreateDirectory(Path.Combine(_root, "logs")).FullName, name), rows.Select(row => row.ToString()));

    private async Task RunAsync(Func<TestFlint, Task> work)
    {
        await using var store = await LocalStoreServer.StartAsync(Path.Combine(_root, "store"), 0, CancellationToken.None);
        await using var flint = await TestFlint.StartAsync(options => options with
        {
            DataDirectory = Path.Combine(_root, "data"),
            OpenSearch = new OpenSearchOptions { Url = store.Url },
        });
        await work(flint);
    }

    /// <summary>A journal holds the absolute paths of its tables, and each test runs in another folder.</summary>
    private void MoveJournal(string from, string to)
    {
        using var connection = new SqliteConnection($"Data Source={_root}/data/journal.db;Pooling=false");
        connection.Open();
        connection.CreateFunction("moved", (byte[] entry) =>
        {
            var json = Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(entry.AsSpan(..^4)).Replace(from, to));
            return (byte[])[.. json, .. Crc32.Hash(json)];
        });
        using var command = new SqliteCommand(
            "UPDATE journal SET message = moved(message); UPDATE snapshot SET snapshot = moved(snapshot); VACUUM", connection);
        command.ExecuteNonQuery();
    }
}

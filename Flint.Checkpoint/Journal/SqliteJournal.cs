using Akka.Hosting;
using Akka.Persistence.Sql.Hosting;
using Microsoft.Data.Sqlite;

namespace Flint.Checkpoint.Journal;

/// <summary>The journal and its snapshots, in one SQLite file in the data directory.</summary>
internal sealed class SqliteJournal(string dataDirectory) : IJournal
{
    private const string FileName = "journal.db";

    private readonly string _connectionString = new SqliteConnectionStringBuilder
    {
        DataSource = Path.Combine(dataDirectory, FileName),
    }.ToString();

    public JournalEnds Ends { get; } = new(Path.Combine(dataDirectory, "journal-ends"));

    public void Configure(AkkaConfigurationBuilder akka)
    {
        Directory.CreateDirectory(dataDirectory);
        CreatePrivately(Path.Combine(dataDirectory, FileName));
        Execute("PRAGMA journal_mode = WAL");
        akka.WithSqlPersistence(
            _connectionString, LinqToDB.ProviderName.SQLiteMS, autoInitialize: true, pluginIdentifier: IJournal.Plugin,
            isDefaultPlugin: false);
        akka.AddHocon(IJournal.WithoutCircuitBreakers, HoconAddMode.Prepend);
    }

    /// <summary>
    /// Makes every write check that its writer is still the owner. A new owner first stores its epoch, which takes the
    /// sequence number that the old owner would use next. The table's key alone would not do, as compaction frees numbers.
    /// </summary>
    /// <remarks>Call it once an actor has recovered: the plugin creates the table on first use.</remarks>
    public void FenceDeposedWriters() => Execute("""
        CREATE TRIGGER IF NOT EXISTS fence_deposed_writers BEFORE INSERT ON journal
        WHEN NEW.sequence_number <= (SELECT max(sequence_number) FROM journal WHERE persistence_id = NEW.persistence_id)
        BEGIN SELECT RAISE(ABORT, 'Another owner has written to this journal since.'); END
        """);

    public Task DiscardAsync(string persistenceId, CancellationToken cancellation) => Task.Run(
        () => Execute(
            "BEGIN; DELETE FROM journal WHERE persistence_id = @id; DELETE FROM snapshot WHERE persistence_id = @id; COMMIT",
            new SqliteParameter("id", persistenceId)),
        cancellation);

    /// <summary>Throws unless the file is still there and takes a write, which changes nothing.</summary>
    public async Task ProbeAsync(CancellationToken cancellation)
    {
        // A pooled connection would go on with a file that has been deleted.
        var existing = new SqliteConnectionStringBuilder(_connectionString)
        {
            Mode = SqliteOpenMode.ReadWrite,
            Pooling = false,
            DefaultTimeout = 2,
        };
        await using var connection = new SqliteConnection(existing.ToString());
        await connection.OpenAsync(cancellation);
        await using var command = connection.CreateCommand();
        command.CommandText = "PRAGMA synchronous = NORMAL; PRAGMA application_id = 0";
        await command.ExecuteNonQueryAsync(cancellation);
    }

    /// <summary>Closes pooled connections, which folds the write-ahead log into the file.</summary>
    public void Close()
    {
        using var connection = new SqliteConnection(_connectionString);
        SqliteConnection.ClearPool(connection);
    }

    private void Execute(string sql, params SqliteParameter[] parameters)
    {
        using var connection = new SqliteConnection(_connectionString);
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        command.Parameters.AddRange(parameters);
        command.ExecuteNonQuery();
    }

    // It holds the passwords of tables and catalogs. SQLite gives the files beside it the same mode.
    private static void CreatePrivately(string path)
    {
        if (!OperatingSystem.IsWindows() && !File.Exists(path))
        {
            var options = new FileStreamOptions
            {
                Mode = FileMode.OpenOrCreate,
                Access = FileAccess.Write,
                Share = FileShare.ReadWrite,
                UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite
                    | UnixFileMode.GroupRead | UnixFileMode.GroupWrite,
            };
            File.Open(path, options).Dispose();
        }
    }
}

using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Hosting;
using Flint.Sql.Errors;

namespace Flint.Checkpoint.Journal.Postgres;

/// <summary>The journal and its snapshots, in tables of a PostgreSQL database that several processes may share.</summary>
/// <remarks>
/// Akka.Persistence.Sql, which keeps the SQLite journal, does not suit writers that can be deposed. It holds a transaction open
/// between round trips, so a frozen node would block its successor; it writes many actors' events in one, so fencing one would
/// fail all; and it cannot make a write depend on the writer's lease.
/// </remarks>
internal sealed class PostgresJournal : Setup, IJournal, IDisposable
{
    private const int Format = 1;

    // The lock is for nodes that start together: IF NOT EXISTS does not hold against a table that is being created.
    private const string Tables = """
        SELECT pg_advisory_xact_lock(8470);
        CREATE TABLE IF NOT EXISTS flint_format (version integer PRIMARY KEY);
        CREATE TABLE IF NOT EXISTS flint_writers (
            id text PRIMARY KEY, place text NOT NULL, address text, lease interval NOT NULL, seen_at timestamptz NOT NULL);
        CREATE TABLE IF NOT EXISTS flint_heads (persistence_id text PRIMARY KEY, sequence_number bigint NOT NULL);
        CREATE TABLE IF NOT EXISTS flint_events (
            persistence_id text, sequence_number bigint, serializer integer NOT NULL, manifest text NOT NULL,
            payload bytea NOT NULL, PRIMARY KEY (persistence_id, sequence_number));
        CREATE TABLE IF NOT EXISTS flint_snapshots (
            persistence_id text, sequence_number bigint, serializer integer NOT NULL, manifest text NOT NULL,
            payload bytea NOT NULL, PRIMARY KEY (persistence_id, sequence_number));
        CREATE TABLE IF NOT EXISTS flint_sessions (id text PRIMARY KEY, items jsonb NOT NULL, expires_at timestamptz NOT NULL);
        INSERT INTO flint_format VALUES (1) ON CONFLICT DO NOTHING
        """;

    public PostgresJournal(string connectionString, string? password, TimeSpan lease)
    {
        Database = new PostgresDatabase(connectionString, password);
        Lease = new WriterLease(Database, lease);
    }

    public PostgresDatabase Database { get; }

    public WriterLease Lease { get; }

    /// <summary>False for a new database that was opened only to be read.</summary>
    public bool HasTables { get; private set; }

    public static PostgresJournal Of(ActorSystem system) => system.Settings.Setup.Get<PostgresJournal>().Value;

    public void Configure(AkkaConfigurationBuilder akka) => akka.AddSetup(this).AddHocon(
        $$"""
        akka.persistence.journal.{{IJournal.Plugin}} {
          class = "{{typeof(PostgresEvents).AssemblyQualifiedName}}"
          replay-filter.mode = off
          recovery-event-timeout = 10m
          circuit-breaker.call-timeout = 10m
        }
        akka.persistence.snapshot-store.{{IJournal.Plugin}} {
          class = "{{typeof(PostgresSnapshots).AssemblyQualifiedName}}"
          circuit-breaker.call-timeout = 10m
        }
        {{IJournal.WithoutCircuitBreakers}}
        """,
        HoconAddMode.Prepend);

    public async Task OpenAsync(bool createsTables, CancellationToken cancellation)
    {
        HasTables = await Database.AnyAsync("SELECT WHERE to_regclass('flint_format') IS NOT NULL", cancellation);
        if (!HasTables && createsTables)
        {
            await Database.ExecuteAsync(Tables, cancellation);
            HasTables = true;
        }

        if (HasTables && await Database.AnyAsync($"SELECT FROM flint_format WHERE version > {Format}", cancellation))
        {
            throw new FlintException(ErrorKind.Failed, "JOURNAL_TOO_NEW",
                $"A newer release wrote the journal in PostgreSQL at {Database.Name}. Run that release or a later one.");
        }
    }

    public Task DiscardAsync(string persistenceId, CancellationToken cancellation)
    {
        const string Own = "WHERE persistence_id = @id AND EXISTS (SELECT FROM flint_writers WHERE id = @writer)";
        return Database.ExecuteAsync(
            $"WITH events AS (DELETE FROM flint_events {Own}), snapshots AS (DELETE FROM flint_snapshots {Own}) " +
            $"DELETE FROM flint_heads {Own}",
            cancellation,
            ("id", persistenceId), ("writer", Lease.Holder));
    }

    public Task ProbeAsync(CancellationToken cancellation) => Lease.RenewAsync(cancellation);

    public Task RequireWriterAsync(CancellationToken cancellation) => Lease.RequireAsync(cancellation);

    public void Dispose()
    {
        Lease.Dispose();
        Database.Dispose();
    }
}

using Akka.Actor;
using Akka.Persistence;
using Akka.Persistence.Snapshot;

namespace Flint.Checkpoint.Journal.Postgres;

/// <summary>
/// Akka's snapshot plugin. It needs no fence: a snapshot is the fold of events that were stored, whoever saves it.
/// </summary>
internal sealed class PostgresSnapshots : SnapshotStore
{
    private const string Chosen = "persistence_id = @id AND sequence_number BETWEEN @from AND @to";

    private readonly ActorSystem _system = Context.System;
    private readonly PostgresJournal _journal = PostgresJournal.Of(Context.System);

    protected override async Task<SelectedSnapshot?> LoadAsync(
        string persistenceId, SnapshotSelectionCriteria criteria, CancellationToken cancellationToken)
    {
        if (!_journal.HasTables)
        {
            return null;
        }

        var newest = await _journal.Database.QueryAsync(
            $"SELECT {StoredPayload.Columns} FROM flint_snapshots WHERE {Chosen} ORDER BY sequence_number DESC LIMIT 1",
            StoredPayload.Read,
            cancellationToken,
            ("id", persistenceId), ("from", criteria.MinSequenceNr), ("to", criteria.MaxSequenceNr));
        return newest is [var stored]
            ? new(new SnapshotMetadata(persistenceId, stored.SequenceNumber, DateTime.UnixEpoch), stored.Content(_system))
            : null;
    }

    protected override Task SaveAsync(SnapshotMetadata metadata, object snapshot, CancellationToken cancellationToken)
    {
        var stored = StoredPayload.Of(_system, metadata.SequenceNr, snapshot);
        return _journal.Database.ExecuteAsync(
            "INSERT INTO flint_snapshots VALUES (@id, @number, @serializer, @manifest, @payload) ON CONFLICT DO NOTHING",
            cancellationToken,
            ("id", metadata.PersistenceId),
            ("number", stored.SequenceNumber),
            ("serializer", stored.Serializer),
            ("manifest", stored.Manifest),
            ("payload", stored.Bytes));
    }

    // Akka asks for this only after a save that failed. One that was stored all the same may be what a successor began from.
    protected override Task DeleteAsync(SnapshotMetadata metadata, CancellationToken cancellationToken) => Task.CompletedTask;

    protected override Task DeleteAsync(
        string persistenceId, SnapshotSelectionCriteria criteria, CancellationToken cancellationToken) =>
        _journal.Database.ExecuteAsync(
            $"DELETE FROM flint_snapshots WHERE {Chosen}",
            cancellationToken,
            ("id", persistenceId), ("from", criteria.MinSequenceNr), ("to", criteria.MaxSequenceNr));
}

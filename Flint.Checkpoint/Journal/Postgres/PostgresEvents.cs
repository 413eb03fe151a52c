using System.Collections.Immutable;
using Akka.Actor;
using Akka.Persistence;
using Akka.Persistence.Journal;
using Flint.Sql.Errors;

namespace Flint.Checkpoint.Journal.Postgres;

/// <summary>
/// Akka's journal plugin. An event is stored only if it moves its actor's head on from the number just before it. A new owner's
/// first event so shuts out the old owner, also while both write at once, and after the events between have been compacted.
/// </summary>
internal sealed class PostgresEvents : AsyncWriteJournal
{
    private const string Append = """
        WITH head AS (
            INSERT INTO flint_heads AS stored SELECT @id, @last WHERE EXISTS (SELECT FROM flint_writers WHERE id = @writer)
            ON CONFLICT (persistence_id) DO UPDATE SET sequence_number = @last WHERE stored.sequence_number = @first - 1
            RETURNING persistence_id)
        INSERT INTO flint_events SELECT * FROM head, unnest(@numbers, @serializers, @manifests, @payloads)
        RETURNING sequence_number
        """;

    private readonly ActorSystem _system = Context.System;
    private readonly PostgresJournal _journal = PostgresJournal.Of(Context.System);

    public override async Task<long> ReadHighestSequenceNrAsync(
        string persistenceId, long fromSequenceNr, CancellationToken cancellationToken)
    {
        const string Head = "SELECT sequence_number FROM flint_heads WHERE persistence_id = @id";
        return _journal.HasTables
            ? (await _journal.Database.QueryAsync(Head, row => row.GetInt64(0), cancellationToken, ("id", persistenceId)))
                .SingleOrDefault()
            : 0;
    }

    public override async Task ReplayMessagesAsync(
        IActorContext context,
        string persistenceId,
        long fromSequenceNr,
        long toSequenceNr,
        long max,
        Action<IPersistentRepresentation> recoveryCallback)
    {
        var events = await _journal.Database.QueryAsync(
            $"""
            SELECT {StoredPayload.Columns} FROM flint_events
            WHERE persistence_id = @id AND sequence_number BETWEEN @from AND @to ORDER BY sequence_number LIMIT @most
            """,
            StoredPayload.Read,
            CancellationToken.None,
            ("id", persistenceId), ("from", fromSequenceNr), ("to", toSequenceNr), ("most", max));
        if (events.Count < Math.Min(max, toSequenceNr - fromSequenceNr + 1))
        {
            throw await ExplainGapAsync(persistenceId, fromSequenceNr);
        }

        foreach (var stored in events)
        {
            recoveryCallback(new Persistent(stored.Content(_system), stored.SequenceNumber, persistenceId));
        }
    }

    protected override async Task<IImmutableList<Exception>> WriteMessagesAsync(
        IEnumerable<AtomicWrite> messages, CancellationToken cancellationToken)
    {
        foreach (var write in messages)
        {
            await AppendAsync(write, cancellationToken);
        }

        // Akka's word for "none was rejected".
        return null!;
    }

    protected override Task DeleteMessagesToAsync(string persistenceId, long toSequenceNr, CancellationToken cancellationToken) =>
        _journal.Database.ExecuteAsync(
            "DELETE FROM flint_events WHERE persistence_id = @id AND sequence_number <= @to",
            cancellationToken,
            ("id", persistenceId), ("to", toSequenceNr));

    // The old owner may compact between the new one's reading of the snapshot and of the events.
    private async Task<FlintException> ExplainGapAsync(string persistenceId, long first) => await _journal.Database.AnyAsync(
        "SELECT FROM flint_snapshots WHERE persistence_id = @id AND sequence_number >= @first",
        CancellationToken.None,
        ("id", persistenceId), ("first", first))
        ? new(ErrorKind.Unavailable, "JOURNAL_UNAVAILABLE", "The journal was compacted while it was read. Try again.")
        : new(ErrorKind.Failed, "JOURNAL_DAMAGED", $"The journal lacks entries of {persistenceId}. Restore it from a backup.");

    private async Task AppendAsync(AtomicWrite write, CancellationToken cancellation)
    {
        var events = ((IEnumerable<IPersistentRepresentation>)write.Payload)
            .Select(change => StoredPayload.Of(_system, change.SequenceNr, change.Payload))
            .ToList();
        var isStored = await _journal.Database.AnyAsync(
            Append,
            cancellation,
            ("id", write.PersistenceId),
            ("writer", _journal.Lease.Holder),
            ("first", write.LowestSequenceNr),
            ("last", write.HighestSequenceNr),
            ("numbers", events.ConvertAll(change => change.SequenceNumber)),
            ("serializers", events.ConvertAll(change => change.Serializer)),
            ("manifests", events.ConvertAll(change => change.Manifest)),
            ("payloads", events.ConvertAll(change => change.Bytes)));
        if (!isStored)
        {
            await _journal.Lease.RenewAsync(cancellation);
            throw new FlintException(
                ErrorKind.Unavailable, "JOURNAL_UNAVAILABLE", "Another owner has written to this journal since. Try again.");
        }
    }
}

using Akka.Actor;
using Akka.Event;
using Akka.Persistence;
using Flint.Sql.Errors;

namespace Flint.Checkpoint.Journal;

/// <summary>State that changes only by events. Applying one is pure, and throws if the event does not fit.</summary>
internal interface IJournaledState<out TState, in TEvent> : IJournaled
{
    TState Apply(TEvent change);

    /// <summary>How many small things it remembers, such as files that were read. A snapshot writes them all.</summary>
    int CountEntries() => 0;
}

/// <summary>An actor whose state is a fold of its events, with the journal compacted behind snapshots.</summary>
internal abstract class JournaledActor<TState, TEvent> : ReceivePersistentActor
    where TState : IJournaledState<TState, TEvent>
    where TEvent : class, IJournaled
{
    private const int EventsPerSnapshot = 200;

    // An event takes about as many bytes as this many entries, so snapshots never cost more than the events between them.
    private const int EntriesPerEvent = 8;

    private readonly Action<Exception> _reportFault;
    private long _lastApplied;
    private long _nextSnapshot = EventsPerSnapshot;

    /// <param name="reportFault">Told why the actor stops when the journal cannot be read or written.</param>
    protected JournaledActor(TState initial, Action<Exception> reportFault)
    {
        State = initial;
        _reportFault = reportFault;
        JournalPluginId = $"akka.persistence.journal.{IJournal.Plugin}";
        SnapshotPluginId = $"akka.persistence.snapshot-store.{IJournal.Plugin}";

        Recover<SnapshotOffer>(offer =>
        {
            State = (TState)offer.Snapshot;
            _lastApplied = offer.Metadata.SequenceNr;
            PlanSnapshot();
        });
        Recover<TEvent>(change =>
        {
            RequireAppliedUpTo(LastSequenceNr - 1);
            State = State.Apply(change);
            _lastApplied = LastSequenceNr;
        });
        Command<SaveSnapshotSuccess>(saved =>
        {
            DeleteMessages(saved.Metadata.SequenceNr);
            DeleteSnapshots(new SnapshotSelectionCriteria(saved.Metadata.SequenceNr - 1));
        });
        Command<SaveSnapshotFailure>(failure => Context.GetLogger().Warning("No snapshot was saved: {0}", failure.Cause.Message));
        Command<DeleteMessagesSuccess>(_ => { });
        Command<DeleteSnapshotsSuccess>(_ => { });
    }

    protected TState State { get; private set; }

    /// <summary>Set where going on from an earlier state would do harm that nobody sees.</summary>
    protected JournalEnds? Ends { get; init; }

    /// <summary>Stores an event, and then goes on. One that does not fit throws at once and is never stored.</summary>
    /// <param name="mayBeLost">Nothing outside follows from it, so a backup from just before it is still current.</param>
    protected void Record(TEvent change, Action then, bool mayBeLost = false)
    {
        RequireAppliedUpTo(LastSequenceNr);
        var next = State.Apply(change);
        Persist(change, _ =>
        {
            State = next;
            _lastApplied = LastSequenceNr;
            if (!mayBeLost || _lastApplied == 1)
            {
                Ends?.Write(PersistenceId, _lastApplied);
            }

            if (_lastApplied >= _nextSnapshot)
            {
                SaveSnapshot(State);
                PlanSnapshot();
            }

            then();
        });
    }

    /// <summary>Call it when recovery is complete. Without any entry there is nothing wrong to go on from.</summary>
    protected void RequireWholeJournal()
    {
        if (_lastApplied > 0)
        {
            RequireAppliedUpTo(Math.Max(_lastApplied, Ends?.Read(PersistenceId) ?? 0));
        }
    }

    protected override void OnRecoveryFailure(Exception reason, object? message = null) => _reportFault(reason);

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) => _reportFault(cause);

    // Akka only logs a rejection, which would leave the caller waiting.
    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr)
    {
        _reportFault(cause);
        Context.Stop(Self);
    }

    protected override void PreRestart(Exception reason, object message)
    {
        _reportFault(reason);
        base.PreRestart(reason, message);
    }

    private void PlanSnapshot() =>
        _nextSnapshot = _lastApplied + Math.Max(EventsPerSnapshot, State.CountEntries() / EntriesPerEvent);

    // Akka replays what it finds, and would pass over a lost snapshot or lost events without a word.
    private void RequireAppliedUpTo(long sequenceNr)
    {
        if (_lastApplied != sequenceNr)
        {
            throw new FlintException(ErrorKind.Failed, "JOURNAL_DAMAGED",
                $"The journal lacks entries {_lastApplied + 1} to {sequenceNr} of {PersistenceId}. Restore it from a backup.");
        }
    }
}

using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using Akka.Persistence;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Journal;
using Flint.Sql.Errors;
using Flint.Streams.Indexes.Lifecycle;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes;

/// <summary>
/// The owner of one index name, and the only writer of its journal. It runs one operation at a time: a caller's command, or
/// else the background job. The job gives way to commands, and picks up from the journal afterwards.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "An operation is disposed when it ends, which may be after its actor has.")]
internal sealed class IndexActor : JournaledActor<IndexState, IndexEvent>
{
    private readonly FlintRuntime _runtime;
    private readonly string _key;
    private readonly JobActivity _activity;
    private readonly List<Request> _waiting = [];
    private Operation? _running;
    private IActorRef? _drainedFor;
    private bool _jobIsDone;

    public IndexActor(FlintRuntime runtime, string key, Action<Exception> reportFault)
        : base(IndexState.Initial, reportFault)
    {
        _runtime = runtime;
        _key = key;
        _activity = new JobActivity(runtime.Time);
        Ends = runtime.Journal.Ends;

        Recover<RecoveryCompleted>(_ =>
        {
            RequireWholeJournal();
            Record(new OwnerClaimed(State.Epoch + 1), StartNext, mayBeLost: true);
        });
        Command<Inspect>(_ => Sender.Tell(new IndexSnapshot(State, _activity.Report) { Node = runtime.Nodes?.Self }));
        Command<Request>(request => Accept(request with { Caller = Sender }));
        Command<Append>(Store);
        Command<Settled<SqlResult>>(End);
        Command<Drain>(BeginDraining);
    }

    public override string PersistenceId => PersistenceIdOf(_key);

    public static string PersistenceIdOf(string key) => $"index-{IndexDirectory.ShortKey(key)}";

    protected override void PostStop()
    {
        _running?.Abandon();
        base.PostStop();
    }

    private void Accept(Request request)
    {
        // Behind another command the state may still change, so this one is judged in its turn. Only DROP does not wait.
        var isNext = _running?.Request is null && _waiting.Count == 0;
        var overtakes = request.Command is Drop && State.Live is not null && _running?.Request?.Command is not (Drop or Vacuum);
        if ((isNext || overtakes) && !Admit(request))
        {
            return;
        }

        _waiting.Insert(overtakes ? 0 : _waiting.Count, request);
        if (isNext && request.Command is Pause)
        {
            _running?.Drain(Pause.Grace);
        }
        else if (isNext || overtakes)
        {
            _running?.Interrupt(new FlintException(
                ErrorKind.Conflict, "INTERRUPTED", $"{request.Command.Name} was dropped while this statement ran."));
        }

        StartNext();
    }

    private bool Admit(Request request)
    {
        try
        {
            request.Cancellation.ThrowIfCancellationRequested();
            if (_drainedFor is not null)
            {
                throw Operation.Stopping();
            }

            if (Admission.Admit(State, request.Command, _runtime.Options.RunJobs))
            {
                return true;
            }

            request.Caller.Tell(SqlResult.Done());
        }
        catch (Exception refusal) when (refusal is FlintException or OperationCanceledException)
        {
            request.Caller.Tell(new Status.Failure(refusal));
        }

        return false;
    }

    private void StartNext()
    {
        while (_running is null && _waiting is [var request, ..])
        {
            _waiting.RemoveAt(0);
            if (Admit(request))
            {
                Start(request);
            }
        }

        if (_running is null && _drainedFor is not null)
        {
            _drainedFor.Tell(new Drained());
        }
        else if (_running is null && _runtime.Options.RunJobs && !_jobIsDone)
        {
            Start(request: null);
        }
    }

    private void Start(Request? request)
    {
        _running = new Operation(_runtime, Self, request);
        _running.RunAsync(_key, State, _activity).PipeTo(Self);
    }

    private void Store(Append append)
    {
        try
        {
            if (append.Epoch != State.Epoch)
            {
                throw new InvalidOperationException($"An operation of epoch {append.Epoch} outlived its owner.");
            }

            Record(append.Change, () => Sender.Tell(State));
        }
        catch (InvalidOperationException misfit)
        {
            Sender.Tell(new Status.Failure(misfit));
        }
    }

    private void End(Settled<SqlResult> outcome)
    {
        var ended = _running!;
        _running = null;
        _jobIsDone = ended.Request is null && outcome.Fault is not OperationCanceledException;
        _activity.Rest();
        ended.Request?.Caller.Tell(outcome.Fault is null ? outcome.Value! : new Status.Failure(ended.Explain(outcome.Fault)));
        ended.Dispose();
        StartNext();
    }

    private void BeginDraining(Drain drain)
    {
        _drainedFor = Sender;
        _running?.Drain(drain.Grace);
        StartNext();
    }

    /// <summary>Answered with an <see cref="IndexSnapshot"/>.</summary>
    public sealed record Inspect;

    public sealed record Request(IndexCommand Command, CancellationToken Cancellation)
    {
        public IActorRef Caller { get; init; } = ActorRefs.Nobody;
    }

    /// <summary>From the running operation. Answered with the new state.</summary>
    public sealed record Append(long Epoch, IndexEvent Change);

    /// <param name="Grace">How long the current batch may take to finish.</param>
    public sealed record Drain(TimeSpan Grace);

    public sealed record Drained;
}

internal sealed record IndexSnapshot(IndexState State, ActivityReport Activity)
{
    public string? Node { get; init; }
}

using Akka.Actor;
using Flint.Catalog.Indexes;
using Flint.Engine;
using Flint.Sql.Errors;
using Flint.Streams.Indexes.Lifecycle;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes;

/// <summary>One run of a command, or of the background job, outside its actor's mailbox, with the means to stop it.</summary>
internal sealed class Operation : IDisposable
{
    private readonly FlintRuntime _runtime;
    private readonly IActorRef _owner;
    private readonly CancellationTokenSource _ownerGone = new();
    private readonly CancellationTokenSource _cancellation;
    private readonly CancellationTokenSource _draining;
    private FlintException? _interruption;

    public Operation(FlintRuntime runtime, IActorRef owner, IndexActor.Request? request)
    {
        _runtime = runtime;
        _owner = owner;
        Request = request;
        _cancellation = CancellationTokenSource.CreateLinkedTokenSource(_ownerGone.Token, request?.Cancellation ?? default);
        _draining = CancellationTokenSource.CreateLinkedTokenSource(_cancellation.Token);
    }

    /// <summary>Null for the background job.</summary>
    public IndexActor.Request? Request { get; }

    public static FlintException Stopping() =>
        new(
            ErrorKind.Unavailable,
            "SERVICE_STOPPING",
            "The service is stopping. Nothing is lost: run the statement again once it is back.");

    public Task<Settled<SqlResult>> RunAsync(string key, IndexState state, JobActivity activity)
    {
        var limit = Request is null ? (TimeSpan?)null : _runtime.Options.StatementPatience;
        var context = new IndexContext(_runtime, key, state, change => RecordAsync(state.Epoch, change))
        {
            Activity = activity,
            Patience = new Patience(_runtime.Time, limit, fault => Report(key, activity, fault), _draining.Token)
            {
                Recovered = waited => JobLog.Recovered(_runtime.Log, key, (long)Math.Ceiling(waited.TotalSeconds)),
            },
            Cancellation = _cancellation.Token,
            Draining = _draining.Token,
            OwnerGone = _ownerGone.Token,
        };
        return Settled.OfAsync(Task.Run(() =>
        {
            InvariantCulture.Use();
            return Request is null ? new BackgroundJob(context).RunAsync() : IndexOperations.RunAsync(context, Request.Command);
        }));
    }

    /// <param name="reason">What its caller is told.</param>
    public void Interrupt(FlintException reason)
    {
        _interruption = reason;
        _ = _cancellation.CancelAsync();
    }

    public void Drain(TimeSpan grace)
    {
        _interruption = Stopping();
        _ = _draining.CancelAsync();
        _cancellation.CancelAfter(grace);
    }

    public void Abandon() => _ = _ownerGone.CancelAsync();

    public Exception Explain(Exception fault) =>
        fault is OperationCanceledException ? _interruption ?? fault : Faults.Explain(fault);

    public void Dispose()
    {
        _draining.Dispose();
        _cancellation.Dispose();
        _ownerGone.Dispose();
    }

    private Task<IndexState> RecordAsync(long epoch, IndexEvent change) =>
        _owner.Ask<IndexState>(new IndexActor.Append(epoch, change), Timeout.InfiniteTimeSpan, _ownerGone.Token);

    private void Report(string key, JobActivity activity, FlintException fault)
    {
        if (activity.Report.Fault is null)
        {
            JobLog.Waiting(_runtime.Log, key, fault.Message);
        }

        activity.WaitingOut(fault);
    }
}

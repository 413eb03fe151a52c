using Akka.Actor;
using Flint.Sql.Errors;

namespace Flint.Checkpoint.Journal;

/// <summary>Keeps a journaled actor running, and answers each caller even when the journal stops the actor.</summary>
/// <param name="subject">Named in errors, such as <c>the catalog</c>.</param>
/// <param name="props">Given where to report a journal fault.</param>
internal sealed class JournaledActorHandle(ActorSystem system, string subject, Func<Action<Exception>, Props> props)
{
    private static readonly TimeSpan RestartDelay = TimeSpan.FromSeconds(5);

    private readonly Lock _gate = new();
    private Incarnation? _current;

    /// <summary>Only the caller's cancellation ends the wait. A <see cref="Status.Failure"/> reply is thrown.</summary>
    public async Task<TReply> AskAsync<TReply>(object message, CancellationToken cancellation)
    {
        var incarnation = Current();
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellation, incarnation.Faulted.Token);
        try
        {
            return await incarnation.Actor.Ask<TReply>(message, Timeout.InfiniteTimeSpan, waiting.Token);
        }
        catch (OperationCanceledException) when (incarnation.Fault is { } fault)
        {
            throw fault.GetBaseException() as FlintException ?? new FlintException(ErrorKind.Unavailable, "JOURNAL_UNAVAILABLE",
                $"The journal of {subject} cannot be used: {fault.GetBaseException().Message} Check the data directory's disk.",
                fault);
        }
    }

    private static FlintException Stopped() => new(ErrorKind.Unavailable, "SERVICE_STOPPING", "The service has stopped.");

    private Incarnation Current()
    {
        lock (_gate)
        {
            if (system.WhenTerminated.IsCompleted)
            {
                throw Stopped();
            }

            if (_current is null)
            {
                var incarnation = new Incarnation();
                incarnation.Actor = system.ActorOf(props(fault => Replace(incarnation, fault)));
                _current = incarnation;
                system.WhenTerminated.ContinueWith(_ => incarnation.End(Stopped()), TaskScheduler.Default);
            }

            return _current;
        }
    }

    private void Replace(Incarnation incarnation, Exception fault)
    {
        lock (_gate)
        {
            if (_current != incarnation)
            {
                return;
            }

            _current = null;
        }

        system.Log.Log(
            Akka.Event.LogLevel.ErrorLevel, null, $"The journal of {subject} failed: {fault.GetBaseException().Message}");
        system.Stop(incarnation.Actor);
        incarnation.End(fault);
        system.Scheduler.Advanced.ScheduleOnce(RestartDelay, () => Current());
    }

    private sealed class Incarnation
    {
        public IActorRef Actor { get; set; } = ActorRefs.Nobody;

        public CancellationTokenSource Faulted { get; } = new();

        public Exception? Fault { get; private set; }

        public void End(Exception fault)
        {
            Fault ??= fault;
            _ = Faulted.CancelAsync();
        }
    }
}

using Akka.Actor;
using Akka.Event;
using Flint.Sql.Errors;

namespace Flint.Checkpoint.Journal;

/// <summary>Keeps a journaled actor running, and answers each caller even when the journal stops the actor.</summary>
internal sealed class JournaledActorHandle
{
    private static readonly TimeSpan RestartDelay = TimeSpan.FromSeconds(5);

    private readonly ActorSystem _system;
    private readonly string _subject;
    private readonly Func<Action<Exception>, Props> _props;
    private readonly object _greeting;
    private readonly Lock _gate = new();
    private Incarnation? _current;
    private string? _reportedFault;
    private bool _isRestartDue;
    private bool _isStopped;

    /// <param name="subject">Named in errors, such as <c>the catalog</c>.</param>
    /// <param name="props">Given where to report a journal fault.</param>
    /// <param name="greeting">Changes nothing, and is answered once the actor has recovered.</param>
    public JournaledActorHandle(ActorSystem system, string subject, Func<Action<Exception>, Props> props, object greeting)
    {
        (_system, _subject, _props, _greeting) = (system, subject, props, greeting);
        system.WhenTerminated.ContinueWith(_ => Stop(), TaskScheduler.Default);
    }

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
                $"The journal of {_subject} cannot be used: {fault.GetBaseException().Message} Check the data directory's disk.",
                fault);
        }
    }

    /// <summary>Starts the actor without waiting for it. A fault is logged, and the start is tried again.</summary>
    public void Wake() => _ = GreetAsync();

    /// <summary>Stops the actor for good.</summary>
    public void Stop()
    {
        lock (_gate)
        {
            _isStopped = true;
            if (_current is { } last)
            {
                _current = null;
                last.End(Stopped());
            }
        }
    }

    private static FlintException Stopped() => new(ErrorKind.Unavailable, "SERVICE_STOPPING", "The service has stopped.");

    private Incarnation Current()
    {
        lock (_gate)
        {
            if (_isStopped || _system.WhenTerminated.IsCompleted)
            {
                throw Stopped();
            }

            if (_current is null)
            {
                var incarnation = new Incarnation();
                incarnation.Actor = _system.ActorOf(_props(fault => Replace(incarnation, fault)));
                _current = incarnation;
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
            incarnation.End(fault);
            if (fault.GetBaseException().Message is var cause && cause != _reportedFault)
            {
                _reportedFault = cause;
                _system.Log.Log(LogLevel.ErrorLevel, null, "The journal of {0} failed: {1}", _subject, cause);
            }

            if (!_isRestartDue)
            {
                _isRestartDue = true;
                _system.Scheduler.Advanced.ScheduleOnce(RestartDelay, Restart);
            }
        }
    }

    private void Restart()
    {
        lock (_gate)
        {
            _isRestartDue = false;
        }

        Wake();
    }

    private async Task GreetAsync()
    {
        Task greeting = AskAsync<object>(_greeting, CancellationToken.None);
        await greeting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (greeting.IsCompletedSuccessfully && Interlocked.Exchange(ref _reportedFault, null) is not null)
        {
            _system.Log.Log(LogLevel.WarningLevel, null, "The journal of {0} answers again.", _subject);
        }
    }

    private sealed class Incarnation
    {
        public IActorRef Actor { get; set; } = ActorRefs.Nobody;

        public CancellationTokenSource Faulted { get; } = new();

        public Exception? Fault { get; private set; }

        public void End(Exception fault)
        {
            Fault = fault;
            (Actor as IInternalActorRef)?.Stop();
            _ = Faulted.CancelAsync();
        }
    }
}

using Akka.Actor;

namespace Flint.Streams.Cluster.Calls;

/// <summary>Runs the calls that other nodes make to this one, each once however often its frames are repeated.</summary>
internal sealed class CallServer : ReceiveActor, IWithTimers
{
    private readonly Dictionary<Guid, Call> _calls = [];
    private readonly Answer _answer;
    private readonly TimeSpan _longestSilence;

    /// <param name="isMember">A node that the cluster has put out gets no answer.</param>
    /// <param name="longestSilence">After this, a caller counts as lost and its call is cancelled.</param>
    public CallServer(Answer answer, Func<Address, bool> isMember, TimeSpan longestSilence)
    {
        _answer = answer;
        _longestSilence = longestSilence;

        Receive<Frame>(frame => frame.Kind == FrameKind.End, frame => End(frame.Call));
        Receive<Frame>(_ => isMember(Sender.Path.Address), Continue);
        Receive<Abandoned>(abandoned => End(abandoned.Call));
        Receive<Answered>(Reply);
    }

    /// <summary>Never fails: a fault is part of the reply.</summary>
    public delegate Task<byte[]> Answer(string service, byte[] request, CancellationToken cancellation);

    public ITimerScheduler Timers { get; set; } = null!;

    /// <summary>Named for the incarnation, so that a restarted node never takes up a call to its forerunner.</summary>
    public static string NameOn(Akka.Cluster.UniqueAddress node) => $"flint-calls-{node.Uid}";

    protected override void PostStop() => _calls.Keys.ToList().ForEach(End);

    private void Continue(Frame frame)
    {
        if (frame is { Kind: FrameKind.Request, Offset: 0 } && !_calls.ContainsKey(frame.Call))
        {
            _calls[frame.Call] = new Call(new byte[frame.Total]);
        }

        if (!_calls.TryGetValue(frame.Call, out var call))
        {
            Sender.Tell(new Frame(FrameKind.Forgotten, frame.Call));
            return;
        }

        Timers.StartSingleTimer(frame.Call, new Abandoned(frame.Call), _longestSilence);
        call.Waiting = Sender;
        if (frame.Kind == FrameKind.Request)
        {
            TakePiece(frame, call);
        }
        else if (call.Reply is { } reply)
        {
            Sender.Tell(new Frame(FrameKind.Reply, frame.Call).WithPieceOf(reply, frame.Offset));
        }
    }

    private void TakePiece(Frame frame, Call call)
    {
        if (frame.Offset == call.Received)
        {
            frame.Piece.CopyTo(call.Request.AsMemory(frame.Offset));
            call.Received += frame.Piece.Length;
            if (call.Received == call.Request.Length)
            {
                var cancellation = call.Cancellation.Token;
                Task.Run(() => _answer(frame.Service, call.Request, cancellation))
                    .PipeTo(Self, success: reply => new Answered(frame.Call, reply));
                return;
            }
        }

        Sender.Tell(new Frame(FrameKind.Received, frame.Call));
    }

    private void Reply(Answered answered)
    {
        if (_calls.TryGetValue(answered.Call, out var call))
        {
            call.Reply = answered.Reply;
            call.Waiting.Tell(new Frame(FrameKind.Reply, answered.Call).WithPieceOf(answered.Reply, 0));
        }
    }

    private void End(Guid id)
    {
        if (_calls.Remove(id, out var call))
        {
            Timers.Cancel(id);
            _ = call.Cancellation.CancelAsync();
        }
    }

    private sealed class Call(byte[] request)
    {
        public byte[] Request => request;

        public CancellationTokenSource Cancellation { get; } = new();

        public int Received { get; set; }

        public byte[]? Reply { get; set; }

        public IActorRef Waiting { get; set; } = ActorRefs.Nobody;
    }

    private sealed record Abandoned(Guid Call);

    private sealed record Answered(Guid Call, byte[] Reply);
}

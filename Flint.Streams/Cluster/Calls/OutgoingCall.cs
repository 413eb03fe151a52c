using Akka.Actor;
using Flint.Sql.Errors;

namespace Flint.Streams.Cluster.Calls;

/// <summary>The caller's side of one call to a <see cref="CallServer"/>.</summary>
/// <param name="isAlive">Whether the other node is still a member. Nothing else ends the wait for it.</param>
internal sealed class OutgoingCall(string node, ICanTell server, Func<bool> isAlive, CancellationToken cancellation)
{
    public const string LostCode = "NODE_LOST";

    public static readonly TimeSpan RepeatAfter = TimeSpan.FromSeconds(1.5);

    private readonly Guid _id = Guid.NewGuid();

    public static FlintException Lost(string node) => new(ErrorKind.Unavailable, LostCode,
        $"Contact with the node {node} was lost before it answered. Its work moves to another node, and no data is lost. "
        + "The statement may have taken effect: look, and run it again if it has not.");

    public async Task<byte[]> RunAsync(string service, byte[] request)
    {
        try
        {
            return await FetchAsync(await SendAsync(service, request));
        }
        finally
        {
            server.Tell(new Frame(FrameKind.End, _id), ActorRefs.NoSender);
        }
    }

    /// <returns>The first piece of the reply.</returns>
    private async Task<Frame> SendAsync(string service, byte[] request)
    {
        var frame = new Frame(FrameKind.Request, _id) { Service = service };
        for (var offset = 0; offset < request.Length; offset += Frame.LargestPiece)
        {
            if (await ExchangeAsync(frame.WithPieceOf(request, offset)) is { Kind: FrameKind.Reply } reply)
            {
                return reply;
            }
        }

        return await ExchangeAsync(new Frame(FrameKind.Fetch, _id));
    }

    private async Task<byte[]> FetchAsync(Frame latest)
    {
        var reply = new byte[latest.Total];
        while (true)
        {
            latest.Piece.CopyTo(reply.AsMemory(latest.Offset));
            var received = latest.Offset + latest.Piece.Length;
            if (received == reply.Length)
            {
                return reply;
            }

            latest = await ExchangeAsync(new Frame(FrameKind.Fetch, _id) { Offset = received });
        }
    }

    private async Task<Frame> ExchangeAsync(Frame frame)
    {
        while (isAlive())
        {
            if (await server.TryAskAsync<Frame>(frame, RepeatAfter, cancellation) is { } answer)
            {
                return answer.Kind == FrameKind.Forgotten ? throw Lost(node) : answer;
            }
        }

        throw Lost(node);
    }
}

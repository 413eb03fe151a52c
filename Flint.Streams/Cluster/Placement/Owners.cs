using System.Diagnostics;
using Akka.Actor;
using Flint.Sql.Errors;
using Flint.Streams.Cluster.Calls;

namespace Flint.Streams.Cluster.Placement;

/// <summary>Sent through the shard region or the singleton's proxy. It starts its receiver if need be.</summary>
internal sealed record Locate(string Key);

internal sealed record Located(string Node);

/// <summary>How a call fares when its owner changes.</summary>
internal enum OnMove
{
    /// <summary>It waits for an owner, and fails if that is lost while it runs.</summary>
    RunOnce,

    /// <summary>It is made again to the next owner.</summary>
    Repeat,

    /// <summary>As <see cref="Repeat"/>, but it does not wait while the cluster makes up its mind about a silent node.</summary>
    Hurry,
}

/// <summary>Calls whichever node owns an index, or the catalog, at the moment.</summary>
/// <param name="locator">Takes <see cref="Locate"/>.</param>
/// <param name="patience">How long a call waits for there to be an owner.</param>
internal sealed class Owners(ClusterNodes nodes, IActorRef locator, TimeSpan patience)
{
    private const string NotHereCode = "NOT_THE_OWNER";

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    /// <summary>What a node answers that no longer owns the thing, and so has done nothing.</summary>
    public static FlintException NotHere() => new(ErrorKind.Unavailable, NotHereCode, "It has moved to another node.");

    public async Task<TReply> AskAsync<TRequest, TReply>(
        string key, NodeService<TRequest, TReply> service, TRequest request, OnMove onMove, CancellationToken cancellation)
    {
        var waiting = Stopwatch.StartNew();
        while (true)
        {
            if (nodes.HasEnded)
            {
                throw Indexes.Operation.Stopping();
            }

            var owner = await locator.TryAskAsync<Located>(new Locate(key), OutgoingCall.RepeatAfter, cancellation);
            if (owner is not null)
            {
                waiting.Stop();
                try
                {
                    return await nodes.AskAsync(owner.Node, service, request, cancellation);
                }
                catch (FlintException moved) when (moved.Code == NotHereCode
                    || (onMove != OnMove.RunOnce && moved.Code is OutgoingCall.LostCode or "SERVICE_STOPPING"))
                {
                    waiting.Start();
                    await Task.Delay(Pause, cancellation);
                }
                catch (FlintException stopped) when (stopped.Code == "SERVICE_STOPPING" && owner.Node != nodes.Self)
                {
                    throw OutgoingCall.Lost(owner.Node);
                }
            }

            if (waiting.Elapsed > patience || (owner is null && onMove == OnMove.Hurry && nodes.SuspectsAny))
            {
                throw new FlintException(ErrorKind.Unavailable, "OWNER_UNAVAILABLE",
                    $"No node answers for {key} at the moment. When a node is lost, another takes over by itself. "
                    + "If this lasts, check that most nodes run and reach each other.");
            }
        }
    }
}

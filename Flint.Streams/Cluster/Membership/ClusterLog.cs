using Microsoft.Extensions.Logging;

namespace Flint.Streams.Cluster.Membership;

internal static partial class ClusterLog
{
    [LoggerMessage(LogLevel.Warning, "Waiting to start. {Cause}")]
    public static partial void Waiting(ILogger log, string cause);

    [LoggerMessage(LogLevel.Information, "This node is {Node}.")]
    public static partial void Named(ILogger log, string node);

    [LoggerMessage(LogLevel.Information, "The node {Node} is in the cluster.")]
    public static partial void Joined(ILogger log, string node);

    [LoggerMessage(LogLevel.Information, "The node {Node} has left the cluster.")]
    public static partial void Left(ILogger log, string node);

    [LoggerMessage(LogLevel.Information, "The catalog runs on this node.")]
    public static partial void HostsCatalog(ILogger log);

    [LoggerMessage(LogLevel.Warning, "The node {Node} does not answer.")]
    public static partial void Unreachable(ILogger log, string node);

    [LoggerMessage(LogLevel.Information, "The node {Node} answers again.")]
    public static partial void Reachable(ILogger log, string node);

    [LoggerMessage(LogLevel.Warning, "The node {Node} was put out of the cluster. Its jobs move to the others.")]
    public static partial void PutOut(ILogger log, string node);

    [LoggerMessage(LogLevel.Error,
        "This node was put out of the cluster, because it was frozen or cut off from most of the others. "
        + "It changes nothing more, and stops. Start it again to rejoin.")]
    public static partial void SelfPutOut(ILogger log);

    [LoggerMessage(LogLevel.Error,
        "Another process took over the journal while this one was frozen or cut off from it. "
        + "This one changes nothing more, and stops.")]
    public static partial void Superseded(ILogger log);

    [LoggerMessage(LogLevel.Warning, "Refused a connection with {Peer}: {Cause}")]
    public static partial void RefusedPeer(ILogger log, string peer, string cause);
}

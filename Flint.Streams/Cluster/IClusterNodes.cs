namespace Flint.Streams.Cluster;

/// <summary>Names something that every node can be asked. Both types travel as JSON, and may be of any size.</summary>
internal sealed record NodeService<TRequest, TReply>(string Name);

/// <summary>The nodes of this service's cluster, and calls between them. A node is named by its <c>host:port</c>.</summary>
internal interface IClusterNodes
{
    string Self { get; }

    /// <summary>The other nodes that are up and reachable now, in a fixed order.</summary>
    IReadOnlyList<string> Others { get; }

    /// <summary>Call it before the node joins. The answer is cancelled when its caller cancels or is lost.</summary>
    void Serve<TRequest, TReply>(NodeService<TRequest, TReply> service, Func<TRequest, CancellationToken, Task<TReply>> answer);

    /// <summary>
    /// The node runs the request at most once. Its errors keep their kind, code and message. If the node is lost first, the
    /// error is <c>NODE_LOST</c>, of kind Unavailable.
    /// </summary>
    Task<TReply> AskAsync<TRequest, TReply>(
        string node, NodeService<TRequest, TReply> service, TRequest request, CancellationToken cancellation);
}

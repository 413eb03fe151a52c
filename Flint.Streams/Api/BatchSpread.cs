namespace Flint.Streams;

/// <summary>How one batch is, or was, shared out among the nodes of a cluster.</summary>
/// <param name="Shares">Into how many it is cut.</param>
/// <param name="Nodes">The nodes that were offered shares, with the index's own last.</param>
public sealed record BatchSpread(long Batch, bool Running, int Shares, IReadOnlyList<NodeShares> Nodes);

/// <param name="Node">Its <c>host:port</c>.</param>
/// <param name="Done">How many shares it has finished.</param>
/// <param name="Fault">Why it gets no more of them, if that is so.</param>
public sealed record NodeShares(string Node, int Done, string? Fault);

namespace Flint.Streams;

/// <summary>How a large batch is shared out among the nodes of a cluster. Outside a cluster it has no effect.</summary>
public sealed record SpreadOptions
{
    /// <summary>Whether this node spreads the batches of the indexes that it runs.</summary>
    public bool Enabled { get; init; } = true;

    /// <summary>A batch with less input stays on its node. A Kafka record counts as 512 bytes.</summary>
    public long MinBatchBytes { get; init; } = 64L << 20;

    /// <summary>How many shares of other nodes' batches this node runs at one time. With 0 it takes none.</summary>
    public int MaxShares { get; init; } = 2;

    /// <summary>How long a share may show no progress on another node before the index's own node runs it too.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(10);
}

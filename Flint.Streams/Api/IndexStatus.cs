namespace Flint.Streams;

/// <summary>Where an index stands.</summary>
public sealed record IndexStatus
{
    /// <summary>The Flint index name.</summary>
    public required string Name { get; init; }

    /// <summary>How statements name it, such as <c>INDEX errors ON spark_catalog.default.logs</c>.</summary>
    public string SqlName { get; init; } = "";

    /// <summary>The query of a materialized view. Null for the other kinds.</summary>
    public string? Query { get; init; }

    /// <summary><c>skipping</c>, <c>covering</c> or <c>mv</c>.</summary>
    public required string Kind { get; init; }

    /// <summary>Flint's name for the state, such as <c>active</c>, <c>refreshing</c> or <c>failed</c>.</summary>
    public required string State { get; init; }

    /// <summary><c>full</c>, <c>incremental</c>, <c>auto</c> or <c>scheduled</c>.</summary>
    public required string RefreshMode { get; init; }

    /// <summary>What it is doing and why, in a sentence.</summary>
    public required string Activity { get; init; }

    /// <summary>The <c>host:port</c> of the node that runs it. Null outside a cluster.</summary>
    public string? Node { get; init; }

    public bool Paused { get; init; }

    /// <summary>
    /// How long ago it was last known to hold all input: 0 while it waits for more. Null unless it refreshes itself.
    /// </summary>
    public double? LagSeconds { get; init; }

    /// <summary>Null unless it is working through input.</summary>
    public RefreshProgress? Progress { get; init; }

    /// <summary>The latest batch that its node has shared out among the nodes of a cluster. Null if there was none.</summary>
    public BatchSpread? Spread { get; init; }

    public DateTimeOffset? Watermark { get; init; }

    /// <summary>Input that has been found and not yet committed: bytes of files, or records of a topic.</summary>
    public long Backlog { get; init; }

    /// <summary><c>bytes</c>, or <c>records</c> if it reads a topic.</summary>
    public string BacklogUnit { get; init; } = "bytes";

    /// <summary>Bytes that cannot be read yet, such as a last line that is still being written.</summary>
    public long PendingBytes { get; init; }

    public long StateBytes { get; init; }

    public IndexCounters Counters { get; init; } = new();

    /// <summary>What deserves a look although the job goes on, such as a file that was replaced after it was read.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];

    public string? LastError { get; init; }

    /// <summary>How many attempts a passing fault has ended, since this process took the index on.</summary>
    public long Retries { get; init; }

    public DateTimeOffset? LastRefresh { get; init; }
}

/// <summary>How far an index has come with the input that it last found.</summary>
/// <param name="RowsRead">Since <paramref name="StartedAt"/>, with those of the running batch.</param>
/// <param name="Total">The input found, in <see cref="IndexStatus.BacklogUnit"/>.</param>
/// <param name="Remaining">What is yet to be read of it.</param>
public sealed record RefreshProgress(DateTimeOffset StartedAt, long RowsRead, long DocumentsWritten, long Total, long Remaining)
{
    /// <summary>Each row gives its own documents, which are written some way behind the reading.</summary>
    public bool RowByRow { get; init; }
}

/// <summary>Totals since the index was last built afresh. They stay exact across restarts.</summary>
public sealed record IndexCounters
{
    public long Batches { get; init; }

    public long RowsRead { get; init; }

    /// <summary>The rows read that gave no dead letter.</summary>
    public long RowsProcessed { get; init; }

    /// <summary>One for each other row, except that each rejected document or failed group is one, whatever its rows.</summary>
    public long DeadLetters { get; init; }

    public long Undecodable { get; init; }

    public long FailedInExpression { get; init; }

    public long NoEventTime { get; init; }

    public long Late { get; init; }

    public long Rejected { get; init; }

    /// <summary>Values that did not fit their column and were read as NULL.</summary>
    public long Misfits { get; init; }

    /// <summary>Rows dated too far ahead of the clock to move the watermark.</summary>
    public long AheadOfClock { get; init; }

    public long DocumentsWritten { get; init; }
}

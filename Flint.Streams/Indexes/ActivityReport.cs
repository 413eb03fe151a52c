using Flint.Checkpoint.Batches;

namespace Flint.Streams.Indexes;

/// <summary>What the last look for input found.</summary>
/// <param name="Unread">Bytes, or the records of topics.</param>
internal sealed record FoundInput(
    DateTimeOffset At, long Unread, bool CountsRecords, long PendingBytes, bool AwaitsSettling, string? MissingLocation)
{
    /// <inheritdoc cref="RefreshProgress.RowByRow"/>
    public bool RowByRow { get; init; }
}

/// <param name="Input">In the unit of <see cref="FoundInput.Unread"/>.</param>
internal sealed record BatchAdvance(long Input, long Rows, long Documents)
{
    public static readonly BatchAdvance None = new(0, 0, 0);
}

/// <summary>What an index is doing at one moment. Plain data, because it is sent between nodes.</summary>
/// <param name="StartedAt">When this process took the index on.</param>
internal sealed record ActivityReport(DateTimeOffset StartedAt, FoundInput Input, IndexHistory History)
{
    public string Description { get; init; } = "";

    /// <summary>The last sign of progress. Null while it waits by choice.</summary>
    public DateTimeOffset? WorkingSince { get; init; }

    /// <summary>The passing fault that is being waited out.</summary>
    public string? Fault { get; init; }

    public string? FaultCode { get; init; }

    public long Retries { get; init; }

    public bool Refreshing { get; init; }

    /// <summary>It holds all input, and will hear of more.</summary>
    public bool Watching { get; init; }

    /// <summary>When it was last known to hold all input.</summary>
    public DateTimeOffset? CurrentAsOf { get; init; }

    /// <summary>What is not yet committed of <see cref="Input"/>.</summary>
    public long Backlog { get; init; }

    /// <summary>Of <see cref="Input"/>.</summary>
    public long RowsCommitted { get; init; }

    public long DocumentsCommitted { get; init; }

    /// <summary>How far the running batch has come.</summary>
    public BatchAdvance Batch { get; init; } = BatchAdvance.None;

    /// <summary>Of the last committed batch that had rows.</summary>
    public RowCounts LatestCounts { get; init; } = RowCounts.Zero;

    public BatchSpread? Spread { get; init; }

    public IReadOnlyList<string> InputNotices { get; init; } = [];

    public IReadOnlyList<string> RowNotices { get; init; } = [];

    public RefreshProgress? Progress() => Backlog > 0 && Description.Length > 0
        ? new RefreshProgress(
            Input.At,
            RowsCommitted + Batch.Rows,
            DocumentsCommitted + Batch.Documents,
            Input.Unread,
            Math.Max(0, Backlog - Batch.Input))
        { RowByRow = Input.RowByRow }
        : null;
}

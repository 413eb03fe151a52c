using Flint.Checkpoint.Input;

namespace Flint.Streams.Sources;

/// <summary>
/// A replayable input: one range always yields the same rows, after any restart. What has been read is the caller's to keep, so
/// discovering twice from the same progress offers the same input twice.
/// </summary>
internal interface ITableSource : IDisposable
{
    /// <summary>The code of the error for a planned range that can no longer be read.</summary>
    const string InputLost = "INPUT_LOST";

    /// <summary>Whether the watermark is the least over <see cref="Backlog.ActivePartitions"/>.</summary>
    bool Partitioned { get; }

    /// <summary>Where a new index starts. Store it at once, so that "latest" keeps its meaning across restarts.</summary>
    Task<InputProgress> StartAsync(CancellationToken cancellation);

    /// <summary>Where a rebuild starts: with all that the earlier generation could read and that still exists.</summary>
    /// <param name="earlier">Where that one started. Without cursors, it read everything.</param>
    Task<InputProgress> StartAgainAsync(InputProgress earlier, CancellationToken cancellation) => StartAsync(cancellation);

    Task<Backlog> DiscoverAsync(InputProgress progress, DiscoveryMode mode, CancellationToken cancellation);

    /// <summary>Range <c>i</c> becomes split <c>firstSplitId + i</c>.</summary>
    Task<OpenInput> OpenAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation);

    /// <summary>Tells outside tools how far the index has come. Nothing depends on it, and it does not fail.</summary>
    Task CommittedAsync(InputProgress progress, CancellationToken cancellation);

    /// <summary>Calls back, on any thread, when input may have arrived, and on a timer as the safety net.</summary>
    IDisposable Watch(Action changed);
}

internal enum DiscoveryMode
{
    /// <summary>Leaves what may still be being written until it has settled.</summary>
    Background,

    /// <summary>A caller waits, so nothing is left to settle. Only JSON that is visibly unfinished stays unread.</summary>
    Manual,

    /// <summary>There is no next time: takes every byte.</summary>
    Query,
}

/// <summary>What one look at a table found.</summary>
/// <param name="Batches">To be committed in order. An empty range only moves its cursor, and must be committed too.</param>
/// <param name="Forgotten">Incarnations whose cursors can go.</param>
/// <param name="Notices">All that holds now, for the status and for warnings. They replace the earlier ones.</param>
/// <param name="PendingBytes">Seen but in no batch, because its writer may not have finished.</param>
/// <param name="ActivePartitions">Incarnations that have unread records, or had some lately.</param>
internal sealed record Backlog(
    IReadOnlyList<IReadOnlyList<InputRange>> Batches,
    IReadOnlyList<string> Forgotten,
    IReadOnlyList<string> Notices,
    long PendingBytes,
    IReadOnlyList<string> ActivePartitions)
{
    /// <summary>Some input was seen and left, and will be taken once it has been still for the settle time.</summary>
    public bool AwaitsSettling { get; init; }

    /// <summary>The table's location, if it does not exist.</summary>
    public string? MissingLocation { get; init; }

    /// <summary>How long an active partition holds the watermark back while none of its rows reaches the aggregate.</summary>
    public TimeSpan PartitionIdleTimeout { get; init; }

    public IEnumerable<InputRange> Ranges => Batches.SelectMany(batch => batch);
}

using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Flint.Checkpoint.Storage;

namespace Flint.Checkpoint.Batches;

/// <summary>Mergeable partial aggregates. A group's value is the merge of its rows in all files.</summary>
/// <param name="FirstEnd">The least window end in the file, in microseconds. Null without windows.</param>
internal sealed record StateFile(StoredFile File, long Rows, long? FirstEnd, long? LastEnd)
{
    public const int MostEnds = 64;

    /// <summary>The latest window ends in the file, in order, so that a status can count windows without reading it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<long>? LatestEnds { get; init; }
}

internal sealed record DeadLetterFile(StoredFile File, int Count);

/// <summary>Event time, in microseconds since 1970.</summary>
/// <param name="Newest">The greatest time seen in each partition. Inputs without partitions share one entry.</param>
/// <param name="SilentSince">
/// For each partition that was read since a row of it last reached the aggregate, when that began.
/// </param>
internal sealed record StreamTime(
    long? Watermark, ImmutableSortedDictionary<string, long> Newest, ImmutableSortedDictionary<string,
    DateTimeOffset> SilentSince)
{
    public static readonly StreamTime Unseen =
        new(null, ImmutableSortedDictionary<string, long>.Empty, ImmutableSortedDictionary<string, DateTimeOffset>.Empty);
}

/// <summary>What a batch leaves behind. It replaces the state, the event time and the dead letters that came before.</summary>
/// <param name="Counts">Of this batch alone.</param>
internal sealed record BatchOutcome(
    RowCounts Counts,
    StreamTime Time,
    IReadOnlyList<StateFile> State,
    IReadOnlyList<DeadLetterFile> DeadLetters)
{
    /// <summary>Identifies how a covering index made rows of its files. Null if input that it had read has changed.</summary>
    public string? Reading { get; init; }
}

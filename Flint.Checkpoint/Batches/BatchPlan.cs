using System.Text.Json.Serialization;
using Flint.Checkpoint.Input;
using Flint.Checkpoint.Storage;

namespace Flint.Checkpoint.Batches;

/// <summary>What a batch reads of one table.</summary>
/// <param name="Forgotten">Incarnations that are gone for good, whose cursors are dropped when the batch commits.</param>
internal sealed record TableInput(string Table, IReadOnlyList<InputRange> Ranges, IReadOnlyList<string> Forgotten);

/// <param name="IdleTimeout">How long it holds the watermark back while none of its rows reaches the aggregate.</param>
internal sealed record ActivePartition(string Incarnation, TimeSpan IdleTimeout);

/// <summary>All that decides a batch's documents. It is stored before any of them is written.</summary>
/// <param name="Lookups">A copy of each lookup table, in the order of the query's lookups.</param>
/// <param name="EndsListing">The watermark moves only then, so the order of a backlog makes no row late.</param>
/// <param name="ActivePartitions">The partitions that hold the watermark back.</param>
/// <param name="Idle">All input has been quiet for <c>idle_timeout</c>, so the last windows close.</param>
internal sealed record BatchPlan(
    long Number,
    DateTimeOffset Now,
    IReadOnlyList<TableInput> Inputs,
    IReadOnlyList<StoredFile> Lookups,
    bool EndsListing,
    IReadOnlyList<ActivePartition> ActivePartitions,
    bool Idle)
{
    /// <summary>A fingerprint of the tables' options that decide which rows the ranges give. Null if it is not known.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Decoding { get; init; }

    /// <summary>Every range, in the order of reading. A range's place here is its split number.</summary>
    public IEnumerable<InputRange> AllRanges() => Inputs.SelectMany(input => input.Ranges);

    /// <summary>How many document versions the batch uses up: one for each position, and one for aggregates.</summary>
    public long CountVersions() => AllRanges().Sum(range => range.Positions) + 1;
}

using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Runtime;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>One attempt at a batch, with its streams and lookups bound in the session.</summary>
/// <param name="Build">As it was before the batch.</param>
/// <param name="StatePaths">Local copies of the state files, in their order.</param>
internal sealed record BatchWork(
    Build Build,
    BatchInput Input,
    IReadOnlyList<string> StatePaths,
    EngineSession Session,
    IDocumentSink Documents,
    ScratchFolder Scratch,
    CancellationToken Cancellation)
{
    public BatchPlan Plan => Input.Plan;

    public Progress Progress => Build.Progress;

    /// <summary>
    /// Takes the place of the event time that the batch would reach. A verification ends where the index stands.
    /// </summary>
    public StreamTime? FinalTime { get; init; }

    /// <summary>In how many parts an aggregate's groups are worked through. A power of two.</summary>
    public int Passes { get; init; } = 1;

    /// <summary>An earlier attempt failed on some group's result. Looking for those costs too much to be done always.</summary>
    public bool SparesFailingGroups { get; init; }
}

/// <summary>Partial aggregates, or summaries of files, in a scratch file.</summary>
internal sealed record NewState(string Path, long Rows, long? FirstEnd, long? LastEnd)
{
    public string Kind { get; init; } = AggregateState.FileKind;

    public IReadOnlyList<long>? LatestEnds { get; init; }
}

/// <summary>What an evaluation found besides its documents.</summary>
/// <param name="Kept">The state files that are still needed.</param>
internal sealed record Evaluated(StreamTime Time, IReadOnlyList<StateFile> Kept, NewState? Added)
{
    public static readonly Evaluated Stateless = new(StreamTime.Unseen, [], null);

    public IReadOnlyList<RecordPosition> Late { get; init; } = [];

    public IReadOnlyList<RecordPosition> Timeless { get; init; } = [];

    public IReadOnlyList<FailedGroup> FailedGroups { get; init; } = [];

    public long AheadOfClock { get; init; }
}

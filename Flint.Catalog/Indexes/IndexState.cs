using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Journal;

namespace Flint.Catalog.Indexes;

/// <summary>Flint's other transient states never last here: each of those changes is one event.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<IndexPhase>))]
internal enum IndexPhase
{
    Empty,
    Creating,
    Active,
    Failed,
    Deleted,
    Vacuuming,
}

/// <summary>All that is known of one index name. It outlives VACUUM, so that generations and epochs never repeat.</summary>
/// <param name="Live">What readers see.</param>
/// <param name="Next">What is being built beside it.</param>
/// <param name="Discarded">Generations and checkpoints that are yet to be deleted.</param>
/// <param name="Published">Whether the alias is known to point to the live generation.</param>
/// <param name="Settled">False from any change that the outside must follow, until it has.</param>
internal sealed record IndexState(
    long Epoch,
    IndexPhase Phase,
    int LastGeneration,
    Build? Live,
    Build? Next,
    ImmutableList<BuildAddress> Discarded,
    bool Published,
    bool Settled,
    string? Error,
    DateTimeOffset? JobStartedAt,
    RefreshFinished? LastRefresh) : IJournaledState<IndexState, IndexEvent>
{
    public static readonly IndexState Initial = new(0, IndexPhase.Empty, 0, null, null, [], false, true, null, null, null);

    public DateTimeOffset? PausedAt { get; init; }

    public IEnumerable<Build> Builds() => new[] { Live, Next }.OfType<Build>();

    public Build BuildOf(int generation) => Builds().Single(build => build.Number == generation);

    public int CountEntries() => Builds().Sum(build => build.Progress.Inputs.Values.Sum(input => input.Cursors.Count));

    public IndexState Apply(IndexEvent change) => change switch
    {
        OwnerClaimed claimed => this with { Epoch = claimed.Epoch },
        BatchPlanned planned => Advance(planned.Generation, progress => progress.Plan(planned.Plan)),
        BatchCommitted done => Advance(done.Generation, progress => progress.Commit(done.Number, done.Outcome)),
        BatchAbandoned abandoned => Advance(abandoned.Generation, progress => progress.Abandon()),
        DeadLettersResent resent => Advance(Live!.Number, progress => progress with
        {
            DeadLetters = resent.Remaining,
            Counts = progress.Counts + resent.Change,
        }),
        IndexSettled when Phase == IndexPhase.Vacuuming => Initial with { Epoch = Epoch, LastGeneration = LastGeneration },
        IndexSettled => this with { Settled = true, Published = Live is not null, Discarded = [] },
        _ => ApplyLifecycle(change).WithoutNeedlessPause() with { Settled = false },
    };

    private IndexState ApplyLifecycle(IndexEvent change) => (change, Phase) switch
    {
        (BuildStarted started, not IndexPhase.Vacuuming) => Start(started),
        (BuildAbandoned, IndexPhase.Creating) => WithoutNext() with { Phase = IndexPhase.Vacuuming },
        (BuildAbandoned, _) => WithoutNext(),
        (BuildCompleted, _) when Next is not null => Discard(Live) with
        {
            Phase = IndexPhase.Active,
            Live = Next,
            Next = null,
            Published = false,
            Error = null,
        },
        (DefinitionAltered altered, _) when Live is not null => Alter(Live, altered),
        (RefreshFinished finished, IndexPhase.Active or IndexPhase.Failed) =>
            this with { Phase = IndexPhase.Active, LastRefresh = finished, Error = null },
        (ErrorMet error, IndexPhase.Active) =>
            this with { Phase = error.Stops ? IndexPhase.Failed : Phase, Error = error.Message },
        (ErrorMet error, _) => this with { Error = error.Message },
        (JobRecovered recovered, _) when Live is not null =>
            this with { Phase = IndexPhase.Active, Published = false, Error = null, JobStartedAt = recovered.At },
        (JobPaused paused, IndexPhase.Active or IndexPhase.Failed) => this with { PausedAt = paused.At },
        (JobResumed, _) => this with { PausedAt = null },
        (IndexDropped, _) when Live is not null => WithoutNext() with { Phase = IndexPhase.Deleted },
        (VacuumStarted, IndexPhase.Deleted) => WithoutNext().Discard(Live) with { Phase = IndexPhase.Vacuuming, Live = null },
        _ => throw new InvalidOperationException($"{change.GetType().Name} cannot happen to an index that is {Phase}."),
    };

    private IndexState Start(BuildStarted started) => WithoutNext() with
    {
        Phase = Live is null ? IndexPhase.Creating : Phase,
        LastGeneration = started.Number,
        JobStartedAt = started.At,
        Next = new Build(started.Number, started.Token, started.Definition, started.Definition.Options.IsStreaming,
            started.Tables, started.Start, Progress.From(started.Start)),
    };

    private IndexState Alter(Build live, DefinitionAltered altered)
    {
        var changed = live with { Definition = altered.Definition };
        return Discard(changed.Address() == live.Address() ? null : live) with { Live = changed, JobStartedAt = altered.At };
    }

    private IndexState WithoutNeedlessPause() =>
        Phase != IndexPhase.Deleted && Live?.Definition.Options.AutoRefresh == true ? this : this with { PausedAt = null };

    private IndexState WithoutNext() => Discard(Next) with { Next = null };

    private IndexState Discard(Build? build) => build is null ? this : this with { Discarded = Discarded.Add(build.Address()) };

    private IndexState Advance(int generation, Func<Progress, Progress> step)
    {
        var build = BuildOf(generation);
        var advanced = build with { Progress = step(build.Progress) };
        return generation == Next?.Number ? this with { Next = advanced } : this with { Live = advanced };
    }
}

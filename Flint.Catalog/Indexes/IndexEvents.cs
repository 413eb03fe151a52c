using System.Collections.Immutable;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Input;
using Flint.Checkpoint.Journal;

namespace Flint.Catalog.Indexes;

internal abstract record IndexEvent : IJournaled;

internal sealed record OwnerClaimed(long Epoch) : IndexEvent;

/// <summary>A generation is about to be made beside the live one. It takes the place of any other that was under way.</summary>
internal sealed record BuildStarted(
    int Number,
    string Token,
    IndexDefinition Definition,
    ImmutableSortedDictionary<string, TableShape> Tables,
    ImmutableSortedDictionary<string, InputProgress> Start,
    DateTimeOffset At) : IndexEvent;

internal sealed record BuildAbandoned : IndexEvent;

/// <summary>The new generation is the live one from here on. The alias follows.</summary>
internal sealed record BuildCompleted : IndexEvent;

/// <summary>A change that leaves the documents right.</summary>
internal sealed record DefinitionAltered(IndexDefinition Definition, DateTimeOffset At) : IndexEvent;

internal sealed record BatchPlanned(int Generation, BatchPlan Plan) : IndexEvent;

internal sealed record BatchCommitted(int Generation, long Number, BatchOutcome Outcome) : IndexEvent;

internal sealed record BatchAbandoned(int Generation) : IndexEvent;

/// <param name="Change">To the counters.</param>
internal sealed record DeadLettersResent(RowCounts Change, IReadOnlyList<DeadLetterFile> Remaining) : IndexEvent;

internal sealed record RefreshFinished(DateTimeOffset StartedAt, DateTimeOffset At) : IndexEvent;

/// <param name="Stops">False if the index goes on as it was, as after a failed manual refresh.</param>
internal sealed record ErrorMet(string Message, bool Stops) : IndexEvent;

internal sealed record JobRecovered(DateTimeOffset At) : IndexEvent;

/// <summary>The background job stands still until it is resumed, or the index no longer has one.</summary>
internal sealed record JobPaused(DateTimeOffset At) : IndexEvent;

internal sealed record JobResumed : IndexEvent;

internal sealed record IndexDropped : IndexEvent;

internal sealed record VacuumStarted : IndexEvent;

/// <summary>OpenSearch, the checkpoint folders and the catalog agree with the journal.</summary>
internal sealed record IndexSettled : IndexEvent;

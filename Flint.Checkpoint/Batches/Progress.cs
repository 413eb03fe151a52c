using System.Collections.Immutable;
using Flint.Checkpoint.Input;
using Flint.Checkpoint.Storage;

namespace Flint.Checkpoint.Batches;

/// <summary>The batch log of one generation, folded: what is committed, and the plan that is still open.</summary>
/// <param name="Inputs">By table.</param>
/// <param name="NextVersion">The first document version of the next batch.</param>
/// <param name="Unjudged">Recent batches that together are still too small a sample for the limit on bad rows.</param>
/// <param name="QuietSince">When input last came, or quiet input last closed windows.</param>
/// <param name="ListingSince">When the first batch was planned that the watermark has yet to follow.</param>
internal sealed record Progress(
    ImmutableSortedDictionary<string, InputProgress> Inputs,
    long Batches,
    long NextVersion,
    StreamTime Time,
    IReadOnlyList<StateFile> State,
    IReadOnlyList<DeadLetterFile> DeadLetters,
    RowCounts Counts,
    RowCounts Unjudged,
    DateTimeOffset? QuietSince,
    DateTimeOffset? ListingSince,
    BatchPlan? Open)
{
    /// <summary>The least number of rows from which the share of bad ones is judged.</summary>
    public const int SampleRows = 1000;

    /// <summary>The <see cref="BatchOutcome.Reading"/> of every batch so far. Null unless they agree.</summary>
    public string? Reading { get; init; }

    public static Progress From(ImmutableSortedDictionary<string, InputProgress> start) =>
        new(start, 0, 1, StreamTime.Unseen, [], [], RowCounts.Zero, RowCounts.Zero, null, null, null);

    public InputProgress Of(string table) => Inputs.GetValueOrDefault(table, InputProgress.None);

    public IEnumerable<StoredFile> NeededFiles() =>
        [.. State.Select(state => state.File), .. DeadLetters.Select(letters => letters.File), .. Open?.Lookups ?? []];

    /// <summary>The open plan is stored again only to give it another <see cref="BatchPlan.Decoding"/>.</summary>
    public Progress Plan(BatchPlan plan) => (Open is null || Open.Decoding != plan.Decoding) && plan.Number == Batches + 1
        ? this with { Open = plan }
        : throw new InvalidOperationException($"Batch {plan.Number} cannot be planned after batch {Open?.Number ?? Batches}.");

    /// <summary>Gives up the open plan. Its versions stay used, as some of its documents may have been written.</summary>
    public Progress Abandon() => Open is { } plan
        ? this with { NextVersion = NextVersion + plan.CountVersions(), Open = null }
        : throw new InvalidOperationException("No batch is open, so none can be given up.");

    public Progress Commit(long number, BatchOutcome outcome)
    {
        if (Open is not { } plan || plan.Number != number)
        {
            throw new InvalidOperationException($"Batch {number} is not open, so it cannot be committed.");
        }

        var moved = plan.Inputs.Select(
            input => KeyValuePair.Create(input.Table, Of(input.Table).After(input.Ranges, input.Forgotten)));
        var sample = Unjudged + outcome.Counts;
        return new Progress(
            Inputs.SetItems(moved),
            number,
            NextVersion + plan.CountVersions(),
            outcome.Time,
            outcome.State,
            outcome.DeadLetters,
            Counts + outcome.Counts,
            sample.Read - sample.Late < SampleRows ? sample : RowCounts.Zero,
            outcome.Counts.Read > 0 || plan.Idle ? plan.Now : QuietSince,
            plan.EndsListing ? null : ListingSince ?? plan.Now,
            Open: null)
        {
            Reading = Batches == 0 || Reading == outcome.Reading ? outcome.Reading : null,
        };
    }
}

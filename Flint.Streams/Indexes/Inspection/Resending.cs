using System.Text;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.OpenSearch.Bulk;

namespace Flint.Streams.Indexes.Inspection;

/// <summary>Sends rejected documents again under their own ids and versions, so that none can undo a newer one.</summary>
internal sealed class Resending(IndexContext context)
{
    public async Task RunAsync()
    {
        var live = context.Live;
        var archive = context.Runtime.DeadLettersIn(context.CheckpointOf(live.Address()));
        var letters = await archive.ReadAsync(live.Progress.DeadLetters, context.Cancellation);
        var refusals = await context.Patience.RunAsync(() => SendAsync(letters));

        var remaining = letters
            .Select((kept, place) => refusals.TryGetValue(place, out var reason)
                ? kept with { Letter = kept.Letter with { Reason = reason } }
                : kept.Letter.Stage == DeadLetterStage.Rejected ? null : kept)
            .OfType<KeptLetter>()
            .ToList();
        var files = await archive.WriteAsync(remaining, context.Cancellation);
        var accepted = letters.Count - remaining.Count;
        var change = new RowCounts
        {
            Written = accepted,
            Rejected = -accepted,
            RejectedRows = CountRejectedRows(remaining) - CountRejectedRows(letters),
        };
        await context.RecordAsync(new DeadLettersResent(change, files));
        if (refusals.Count > 0)
        {
            context.Warnings.Add(
                $"OpenSearch rejected {refusals.Count} again, and they stay dead letters. {refusals.Values.First()}");
        }
    }

    private static int CountRejectedRows(IEnumerable<KeptLetter> letters) => letters
        .Where(kept => kept.Letter is { Stage: DeadLetterStage.Rejected, Position: not null })
        .DistinctBy(kept => (kept.Incarnation, kept.Letter.Position))
        .Count();

    /// <returns>The reason for each that was rejected again, by its place among the letters.</returns>
    private async Task<Dictionary<long, string>> SendAsync(IReadOnlyList<KeptLetter> letters)
    {
        var generation = context.GenerationOf(context.Live.Address());
        var builder = new BulkBuilder(context.Runtime.Options.OpenSearch);
        var refusals = new Dictionary<long, string>();
        foreach (var (place, kept) in letters.Index())
        {
            if (kept.Letter is { DocumentId: { } id, DocumentVersion: { } version })
            {
                builder.Index(Encoding.UTF8.GetBytes(id), version, Encoding.UTF8.GetBytes(kept.Letter.Payload), place);
            }

            if (builder.IsFull || (place == letters.Count - 1 && builder.Count > 0))
            {
                var receipt = await new BulkWriter(context.Runtime.OpenSearch)
                    .WriteAsync(generation, builder.Take(), context.Cancellation);
                foreach (var document in receipt.Rejected)
                {
                    refusals[document.Tag] = document.Reason;
                }
            }
        }

        await context.Runtime.Generations.RefreshAsync(generation, context.Cancellation);
        return refusals;
    }
}

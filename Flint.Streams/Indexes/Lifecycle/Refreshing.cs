using Flint.Catalog.Indexes;
using Flint.Sql.Parsing;
using Flint.Streams.Batches;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Indexes.Lifecycle;

/// <summary>One refresh that ends: for a caller, or for a schedule.</summary>
internal sealed class Refreshing(IndexContext context)
{
    /// <summary>A failure is the caller's to deal with. It is recorded, and the index stays as usable as it was.</summary>
    public async Task RefreshForCallerAsync(bool full)
    {
        var before = context.Live;
        try
        {
            await RefreshAsync(full, DiscoveryMode.Manual);
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            // A running job goes on with the old generation, and shows its own faults.
            if (!(context.Runtime.Options.RunJobs && before.Definition.Options.Mode == RefreshMode.Auto
                && context.State.Phase == IndexPhase.Active))
            {
                await context.RecordAsync(new ErrorMet(Faults.Explain(fault).Message, Stops: false));
            }

            await new Settlement(context).TrySettleAsync();
            throw;
        }

        var (counts, earlier) =
            (context.Live.Progress.Counts, before.Number == context.Live.Number ? before.Progress.Counts : new());
        if (counts.CountLetters() - earlier.CountLetters() is > 0 and var letters)
        {
            var name = SqlText.Identifier(before.Definition.Name.FlintName());
            context.Warnings.Add(
                $"Not everything is in the index: this refresh left {letters} dead letter{(letters == 1 ? "" : "s")}. " +
                $"SHOW DEAD LETTERS FOR {name} says why.");
        }

        context.Warnings.AddRange([.. context.Activity.Report.InputNotices, .. context.Activity.Report.RowNotices]);
    }

    public async Task RefreshAsync(bool full, DiscoveryMode mode)
    {
        var startedAt = context.Now;
        context.Activity.BeginRefresh();
        await new Settlement(context).TryMirrorAsync();

        var rebuilding = new Rebuilding(context);
        if (context.State.Next is not null && !full)
        {
            await rebuilding.ResumeAsync();
        }
        else if (full || !context.Live.Streamed || !context.Live.Definition.Options.IsStreaming || await IsLostAsync(mode)
            || await MustRedoFirstBatchAsync())
        {
            await rebuilding.RunAsync((context.State.Next ?? context.Live).Definition, fill: true);
        }
        else
        {
            await context.Patience.RunAsync(() => CatchUpAsync(mode));
        }

        await context.RecordAsync(new RefreshFinished(startedAt, context.Now));
        context.Activity.CaughtUp(startedAt);
        context.Activity.Rest();
    }

    /// <summary>Whether its table was corrected after the first batch had failed. A rebuild then loses nothing.</summary>
    public async Task<bool> MustRedoFirstBatchAsync()
    {
        if (context.Live.Progress is not { Batches: 0, Open: { } first })
        {
            return false;
        }

        using var sources = await context.Patience.RunAsync(() => context.ResumeSourcesAsync(context.Live));
        return !PlannedDecoding.StillHolds(first, sources);
    }

    // Somebody deleted the index by hand. Only a caller may undo that.
    private async Task<bool> IsLostAsync(DiscoveryMode mode)
    {
        if (await context.Patience.RunAsync(context.LiveIndexExistsAsync))
        {
            return false;
        }

        var lost = IndexOperations.IndexLost(context.Live.Definition.Name);
        context.Warnings.Add(
            mode == DiscoveryMode.Manual ? $"{context.Key} was gone from OpenSearch, and has been rebuilt." : throw lost);
        return true;
    }

    private async Task CatchUpAsync(DiscoveryMode mode)
    {
        using var sources = await context.ResumeSourcesAsync(context.Live);
        await new BatchStream(context, sources, context.Live).CatchUpAsync(mode);
        await context.Runtime.Generations.RefreshAsync(context.GenerationOf(context.Live.Address()), context.Cancellation);
    }
}

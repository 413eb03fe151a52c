using System.Runtime.CompilerServices;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Storage;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Indexes;
using Flint.Streams.Sources;

namespace Flint.Streams.Batches;

/// <summary>Looks for input once, and stores a plan for each batch of it.</summary>
internal sealed class BatchPlanner(IndexContext context, IndexSources sources, int generation, CheckpointFolder checkpoint)
{
    private Build Build => context.State.BuildOf(generation);

    private IndexOptions Options => Build.Definition.Options;

    /// <summary>
    /// The input of each plan, open until the next is asked for. It must be committed by then. The first plan may be one that a
    /// crash left open.
    /// </summary>
    public async IAsyncEnumerable<BatchInput> PlanAsync(
        DiscoveryMode mode, [EnumeratorCancellation] CancellationToken cancellation)
    {
        if (Build.Progress.Open is not null)
        {
            using var replayed = await ReopenAsync(cancellation);
            yield return replayed;
        }

        var listing = await Listing.DiscoverAsync(sources, Build, mode, cancellation);
        context.Activity.Found(listing);

        var idle = listing.IsEmpty && TimeUntilIdle() <= TimeSpan.Zero;
        var batches = listing.IsEmpty && (idle || NeedsBatchWithoutInput(listing)) ? 1 : listing.Batches;
        for (var batch = 0; batch < batches; batch++)
        {
            context.Draining.ThrowIfCancellationRequested();
            var now = context.Runtime.Time.GetUtcNow();
            var lookups = await PinLookupsAsync(now, cancellation);
            var endsListing = batch == batches - 1;
            var plan = new BatchPlan(
                Build.Progress.Batches + 1, now, listing.InputsOf(batch), lookups, endsListing, listing.ActivePartitions, idle);
            using var input = await OpenNewAsync(plan, cancellation);
            await context.RecordAsync(new BatchPlanned(generation, plan));
            yield return input;
        }
    }

    /// <summary>Opens the input of the plan that is stored and not committed.</summary>
    public async Task<BatchInput> ReopenAsync(CancellationToken cancellation)
    {
        try
        {
            return await BatchInput.OpenAsync(sources, Build.Progress.Open!, cancellation);
        }
        catch (FlintException lost) when (lost.Code == ITableSource.InputLost)
        {
            throw new FlintException(ErrorKind.Failed, lost.Code,
                $"An interrupted batch cannot be run again. {lost.Message} REFRESH {Build.Definition.Name} FULL rebuilds it.",
                lost);
        }
    }

    /// <summary>When quiet input will close the open windows. Null if it never will.</summary>
    public TimeSpan? TimeUntilIdle() =>
        Build.Progress.State.Count > 0 && AggregateEvaluator.FollowsWatermark(sources.Plan, Options.OutputMode)
        ? Options.IdleTimeout - (context.Runtime.Time.GetUtcNow() - Build.Progress.QuietSince)
        : null;

    // Opened before the plan is stored: input that changed since the listing then only means listing again.
    private async Task<BatchInput> OpenNewAsync(BatchPlan plan, CancellationToken cancellation)
    {
        try
        {
            return await BatchInput.OpenAsync(sources, plan, cancellation);
        }
        catch (FlintException lost) when (lost.Code == ITableSource.InputLost)
        {
            context.Activity.Note([lost.Message]);
            throw new FlintException(ErrorKind.Unavailable, "INPUT_CHANGED", lost.Message, lost);
        }
    }

    private bool NeedsBatchWithoutInput(Listing listing)
    {
        var progress = Build.Progress;
        if (AggregateEvaluator.FollowsWatermark(sources.Plan, Options.OutputMode))
        {
            // The partition that held the watermark back has gone idle, or a crash cut a listing short.
            var time = Watermarks.Advance(progress.Time, listing.ActivePartitions, Options.WatermarkDelay ?? TimeSpan.Zero);
            return time.Watermark != progress.Time.Watermark;
        }

        // A query without tables, or an aggregate over everything, has a row even before any input.
        return progress.Batches == 0 && (!Build.Streamed || sources.Plan is AggregatePlan { Keys.Count: 0 });
    }

    private async Task<IReadOnlyList<StoredFile>> PinLookupsAsync(DateTimeOffset now, CancellationToken cancellation)
    {
        if (sources.Plan.Lookups.Count == 0)
        {
            return [];
        }

        using var scratch = context.Runtime.Scratch.NewFolder();
        var copies = await LookupCopies.WriteAsync(context.Runtime, sources.Query, now, scratch, cancellation);
        context.Activity.Note(copies.Warnings);
        var pinned = new List<StoredFile>();
        foreach (var path in copies.Paths)
        {
            pinned.Add(await checkpoint.AddAsync(path, LookupCopies.FileKind, cancellation));
        }

        return pinned;
    }
}

using System.Runtime.CompilerServices;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Storage;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Batches.Spreading;
using Flint.Streams.Indexes;
using Flint.Streams.Sources;

namespace Flint.Streams.Batches;

/// <summary>Looks for input once, and stores a plan for each batch of it.</summary>
/// <param name="spreader">Null outside a cluster.</param>
internal sealed class BatchPlanner(
    IndexContext context, IndexSources sources, int generation, CheckpointFolder checkpoint, BatchSpreader? spreader)
{
    private const int SettleTimesToWait = 3;

    private bool _inputIsSettling;

    private Build Build => context.State.BuildOf(generation);

    private IndexOptions Options => Build.Definition.Options;

    /// <summary>
    /// The input of each plan, open until the next is asked for. It must be committed by then. The first plan may be one that a
    /// crash left open.
    /// </summary>
    public async IAsyncEnumerable<BatchInput> PlanAsync(
        DiscoveryMode mode, [EnumeratorCancellation] CancellationToken cancellation)
    {
        using (var replayed = await ReopenAsync(cancellation))
        {
            if (replayed is not null)
            {
                yield return replayed;
            }
        }

        context.Activity.Doing("Looking for input.");
        var listing = await Listing.DiscoverAsync(sources, Build, mode, cancellation);
        RefuseVanished(Build == context.State.Next ? listing.MissingLocation : null, ErrorKind.NotFound);
        context.Activity.Found(listing);

        _inputIsSettling = listing.AwaitsSettling;
        var isWhole = !listing.AwaitsSettling || HasWaitedForSettling();
        var idle = listing.IsEmpty && TimeUntilIdle() <= TimeSpan.Zero;
        var batches = listing.IsEmpty && (idle || (isWhole && NeedsBatchWithoutInput(listing))) ? 1 : listing.Batches;
        for (var batch = 0; batch < batches; batch++)
        {
            context.Draining.ThrowIfCancellationRequested();
            var now = context.Runtime.Time.GetUtcNow();
            var lookups = await PinLookupsAsync(now, cancellation);
            var endsListing = isWhole && batch == batches - 1;
            var plan = new BatchPlan(
                Build.Progress.Batches + 1, now, listing.InputsOf(batch), lookups, endsListing, listing.ActivePartitions, idle)
            {
                Decoding = PlannedDecoding.Of(sources),
            };
            using var input = await OpenNewAsync(plan, cancellation);
            await context.RecordAsync(new BatchPlanned(generation, plan));
            yield return input;
        }
    }

    /// <summary>Opens the input of the plan that is stored and not committed. Null if there is none to run.</summary>
    public async Task<BatchInput?> ReopenAsync(CancellationToken cancellation)
    {
        if (Build.Progress.Open is not { } open)
        {
            return null;
        }

        if (!PlannedDecoding.StillHolds(open, sources))
        {
            return Options.SkipsLostInput
                ? await GiveUpAsync("Its table reads rows differently now.")
                : throw PlannedDecoding.Changed(Build.Definition.Name);
        }

        // What this attempt writes must be protected from the next change in turn.
        if (PlannedDecoding.Of(sources) is var decoding && decoding != open.Decoding)
        {
            open = open with { Decoding = decoding };
            await context.RecordAsync(new BatchPlanned(generation, open));
        }

        try
        {
            return await OpenAsync(open, cancellation);
        }
        catch (FlintException lost) when (lost.Code == ITableSource.InputLost && Options.SkipsLostInput)
        {
            return await GiveUpAsync(lost.Message);
        }
        catch (FlintException lost) when (lost.Code == ITableSource.InputLost)
        {
            var index = Build.Definition.Name;
            throw new FlintException(ErrorKind.Conflict, lost.Code,
                $"An unfinished batch cannot be run again. {lost.Message} REFRESH {index} FULL rebuilds; " +
                $"ALTER {index} WITH (on_lost_input = 'skip') goes on without that input.",
                lost);
        }
    }

    /// <summary>When quiet input will close an open window. Null if it never will.</summary>
    public TimeSpan? TimeUntilIdle()
    {
        if (_inputIsSettling
            || Options.IdleTimeout is not { } timeout
            || !AggregateEvaluator.FollowsWatermark(sources.Plan, Options.OutputMode)
            || Build.Progress.State.Min(file => file.FirstEnd) is not { } firstEnd)
        {
            return null;
        }

        var firstStart = Watermarks.ToTime(firstEnd - ((AggregatePlan)sources.Plan).WindowMicros);
        return new[] { Build.Progress.QuietSince + timeout, firstStart }.Max() - context.Now;
    }

    private async Task<BatchInput?> GiveUpAsync(string cause)
    {
        context.Activity.Note([$"An unfinished batch was given up, and what remains of its input is read anew. {cause}"]);
        await context.RecordAsync(new BatchAbandoned(generation));
        return null;
    }

    // Taken as empty, a folder that is away for a moment would drop joined rows for good, or empty a rebuilt index.
    private void RefuseVanished(string? location, ErrorKind kind)
    {
        var takesOver = context.State.Live is null;
        if (location is not null && (takesOver || context.State.Builds().Any(build => build.Progress.Counts.Read > 0)))
        {
            throw new FlintException(kind, "PATH_NOT_FOUND",
                $"The location '{location}' does not exist. Put it back, or create it empty if it is to have no rows.");
        }
    }

    // Input that is settling belongs to the listing that saw it. The wait is bounded, as a busy writer never lets it settle.
    private bool HasWaitedForSettling() =>
        context.Now - Build.Progress.ListingSince > SettleTimesToWait * context.Runtime.Options.Sources.SettleTime;

    // Opened before the plan is stored: input that changed since the listing then only means listing again.
    private async Task<BatchInput> OpenNewAsync(BatchPlan plan, CancellationToken cancellation)
    {
        try
        {
            return await OpenAsync(plan, cancellation);
        }
        catch (FlintException lost) when (lost.Code == ITableSource.InputLost)
        {
            context.Activity.Note([lost.Message]);
            throw new FlintException(ErrorKind.Unavailable, "INPUT_CHANGED", lost.Message, lost);
        }
    }

    private Task<BatchInput> OpenAsync(BatchPlan plan, CancellationToken cancellation) =>
        spreader?.IsWorthSpreading(plan) == true
            ? BatchInput.OutlineAsync(sources, plan, cancellation)
            : BatchInput.OpenAsync(sources, plan, cancellation);

    private bool NeedsBatchWithoutInput(Listing listing)
    {
        var progress = Build.Progress;
        if (AggregateEvaluator.FollowsWatermark(sources.Plan, Options.OutputMode))
        {
            // The partition that held the watermark back has gone idle, or a crash cut a listing short.
            var delay = Options.WatermarkDelay ?? TimeSpan.Zero;
            var time = Watermarks.Advance(progress.Time, listing.ActivePartitions, delay, context.Now);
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
        RefuseVanished(copies.MissingLocation, ErrorKind.Unavailable);
        context.Activity.Note(copies.Warnings);
        Checkpoints.RequireConfined(context.Runtime, Build.Definition);
        var pinned = new List<StoredFile>();
        foreach (var path in copies.Paths)
        {
            pinned.Add(await checkpoint.AddAsync(path, LookupCopies.FileKind, cancellation));
        }

        return pinned;
    }
}

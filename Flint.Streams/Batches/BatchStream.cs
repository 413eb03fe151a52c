using Akka.Streams.Dsl;
using Akka.Util;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Storage;
using Flint.Engine;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Batches.Spreading;
using Flint.Streams.Indexes;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Batches;

/// <summary>
/// The micro-batches of one generation: discover, plan, read, evaluate, write, commit. It can be cut at any point, as the
/// open plan is then run again and gives the same documents.
/// </summary>
internal sealed class BatchStream
{
    private readonly IndexContext _context;
    private readonly IndexSources _sources;
    private readonly int _generation;
    private readonly CheckpointFolder _checkpoint;
    private readonly BatchSpreader? _spreader;

    public BatchStream(IndexContext context, IndexSources sources, Build build)
    {
        _context = context;
        _sources = sources;
        _generation = build.Number;
        _checkpoint = context.CheckpointOf(build.Address());
        _spreader = context.Runtime.Nodes is { } nodes ? new BatchSpreader(context, sources, nodes) : null;
        Planner = new BatchPlanner(context, sources, build.Number, _checkpoint, _spreader);
    }

    public BatchPlanner Planner { get; }

    private FlintRuntime Runtime => _context.Runtime;

    private Build Build => _context.State.BuildOf(_generation);

    /// <summary>Ends when all input that was there at its start is committed.</summary>
    public async Task CatchUpAsync(DiscoveryMode mode)
    {
        await using var plans = Planner.PlanAsync(mode, _context.Cancellation).GetAsyncEnumerator();

        // Most looks find nothing, and starting a stream costs more than they do.
        InvariantCulture.Use();
        if (!await plans.MoveNextAsync())
        {
            return;
        }

        // Planning and running are one stage, which looks no element ahead: a plan builds on the commit before it.
        await Source.UnfoldAsync(true, StepAsync)
            .RunWith(Sink.LastOrDefault<Settled<bool>>(), Runtime.Materializer)
            .ThrowIfFailedAsync();

        async Task<Option<(bool, Settled<bool>)>> StepAsync(bool hasPlan)
        {
            if (!hasPlan)
            {
                return Option<(bool, Settled<bool>)>.None;
            }

            InvariantCulture.Use();
            var ran = await Settled.OfAsync(RunAndPlanNextAsync(plans));
            return (ran.Value, ran);
        }
    }

    public async Task RunAsync(BatchInput input)
    {
        var plan = input.Plan;
        _context.Activity.BeginBatch(plan);
        var outcome = await WriteAsync(input, _context.Cancellation);
        await _context.RecordAsync(new BatchCommitted(_generation, plan.Number, outcome));
        _context.Patience.NoteProgress();
        _context.Activity.Committed(plan, outcome.Counts, Build.Definition.Options.AutoRefresh);

        await _checkpoint.KeepOnlyAsync(Build.Progress.NeededFiles(), _context.Cancellation);
        foreach (var (table, source) in _sources.Streams.Where(_ => Build.Streamed))
        {
            await source.CommittedAsync(Build.Progress.Of(table), _context.Cancellation);
        }
    }

    private async Task<bool> RunAndPlanNextAsync(IAsyncEnumerator<BatchInput> plans)
    {
        await RunAsync(plans.Current);
        return await plans.MoveNextAsync();
    }

    private async Task<BatchOutcome> WriteAsync(BatchInput input, CancellationToken cancellation)
    {
        var progress = Build.Progress;
        using var scratch = Runtime.Scratch.NewFolder();
        var run = await new BatchRun(Runtime, _sources.Query, Build, scratch)
        {
            Advanced = _context.Activity.Advanced,
            Acknowledged = _context.Activity.Beat,
        }.FetchAsync(_checkpoint, input.Plan, cancellation);
        var (evaluated, tally) = input.IsForSpreading
            ? await _spreader!.RunAsync(run, input, cancellation)
            : await run.RunAsync(input, cancellation);

        await JudgeAsync(tally);
        _context.Activity.Note([.. tally.Warnings(input)]);

        Checkpoints.RequireConfined(Runtime, Build.Definition);
        var archive = Runtime.DeadLettersIn(_checkpoint);
        return new BatchOutcome(
            tally.Counts,
            evaluated.Time,
            await StoreStateAsync(evaluated, cancellation),
            await archive.AddAsync(progress.DeadLetters, tally.Letters, cancellation))
        {
            Reading = TableReading.OfBatch(_sources, Build, input),
        };
    }

    private async Task JudgeAsync(BatchTally tally)
    {
        try
        {
            BadRowLimit.Check(Build.Progress.Unjudged + tally.Counts, Build.Definition.Options.MaxBadRowRatio, tally.Letters);
        }
        catch (TooManyBadRowsException) when (tally.Counts is { Written: 0, Rejected: 0 })
        {
            // It has had no effect, so the table may be corrected freely.
            await _context.RecordAsync(new BatchAbandoned(_generation));
            throw;
        }
    }

    private async Task<IReadOnlyList<StateFile>> StoreStateAsync(Evaluated evaluated, CancellationToken cancellation)
    {
        if (evaluated.Added is not { } added)
        {
            return evaluated.Kept;
        }

        var file = await _checkpoint.AddAsync(added.Path, added.Kind, cancellation);
        var state = new StateFile(file, added.Rows, added.FirstEnd, added.LastEnd) { LatestEnds = added.LatestEnds };
        return [.. evaluated.Kept, state];
    }
}

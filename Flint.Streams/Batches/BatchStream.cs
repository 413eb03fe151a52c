using Akka.Streams.Dsl;
using Akka.Util;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Storage;
using Flint.Engine;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Batches.Evaluation;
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
    private static readonly TimeSpan WatchInterval = TimeSpan.FromSeconds(1);

    private readonly IndexContext _context;
    private readonly IndexSources _sources;
    private readonly int _generation;
    private readonly CheckpointFolder _checkpoint;

    public BatchStream(IndexContext context, IndexSources sources, Build build)
    {
        _context = context;
        _sources = sources;
        _generation = build.Number;
        _checkpoint = context.CheckpointOf(build.Address());
        Planner = new BatchPlanner(context, sources, build.Number, _checkpoint);
    }

    public BatchPlanner Planner { get; }

    private FlintRuntime Runtime => _context.Runtime;

    private Build Build => _context.State.BuildOf(_generation);

    /// <summary>Ends when all input that was there at its start is committed.</summary>
    public async Task CatchUpAsync(DiscoveryMode mode)
    {
        await using var plans = Planner.PlanAsync(mode, _context.Cancellation).GetAsyncEnumerator();

        // Planning and running are one stage, which looks no element ahead: a plan builds on the commit before it.
        await Source.UnfoldAsync(true, StepAsync)
            .RunWith(Sink.LastOrDefault<Settled<bool>>(), Runtime.Materializer)
            .ThrowIfFailedAsync();

        async Task<Option<(bool, Settled<bool>)>> StepAsync(bool mayHaveMore)
        {
            if (!mayHaveMore)
            {
                return Option<(bool, Settled<bool>)>.None;
            }

            InvariantCulture.Use();
            var ran = await Settled.OfAsync(RunNextAsync(plans));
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

    private async Task<bool> RunNextAsync(IAsyncEnumerator<BatchInput> plans)
    {
        if (!await plans.MoveNextAsync())
        {
            return false;
        }

        await RunAsync(plans.Current);
        return true;
    }

    private async Task<BatchOutcome> WriteAsync(BatchInput input, CancellationToken cancellation)
    {
        var progress = Build.Progress;
        using var scratch = Runtime.Scratch.NewFolder();
        var evaluation = new BatchEvaluation(Runtime, _sources.Query, Build, input, scratch)
        {
            StatePaths = await FetchAsync(progress.State.Select(state => state.File), cancellation),
            LookupPaths = await FetchAsync(input.Plan.Lookups, cancellation),
        };
        var delivery = new BulkDelivery(Runtime, _context.GenerationOf(Build.Address()), _context.Activity.Beat);
        var findings = await WatchAsync(evaluation, delivery, cancellation);

        var account = new BatchAccount(input, findings, delivery, progress.Time.Watermark);
        var counts = account.Count();
        var letters = counts.CountLetters() == 0
            ? []
            : await EngineThread.RunAsync(() => account.Letters(Runtime.Options.DeadLetterRetention));
        BadRowLimit.Check(progress.Unjudged + counts, Build.Definition.Options.MaxBadRowRatio, Example(letters));
        _context.Activity.Note(account.Warnings());

        var archive = new DeadLetterArchive(_checkpoint, scratch.Root, Runtime.Options.DeadLetterRetention);
        return new BatchOutcome(
            counts,
            findings.Evaluated.Time,
            await StoreStateAsync(findings.Evaluated, cancellation),
            await archive.AddAsync(progress.DeadLetters, letters, cancellation))
        {
            Reading = TableReading.OfBatch(_sources, Build, input),
        };
    }

    // A large aggregate writes nothing until it has read everything, and must not look stalled meanwhile.
    private async Task<BatchFindings> WatchAsync(
        BatchEvaluation evaluation, BulkDelivery delivery, CancellationToken cancellation)
    {
        var seen = BatchAdvance.None;
        await using var watch = Runtime.Time.CreateTimer(_ => NoteReading(), null, WatchInterval, WatchInterval);
        return await evaluation.RunAsync(delivery, cancellation);

        void NoteReading()
        {
            var advance = new BatchAdvance(evaluation.InputRead, evaluation.RowsRead, delivery.Written);
            if (Interlocked.Exchange(ref seen, advance) != advance)
            {
                _context.Activity.Advanced(advance);
            }
        }
    }

    private static string? Example(IReadOnlyList<KeptLetter> letters) =>
        letters.Select(kept => kept.Letter).LastOrDefault(letter => letter.Stage != DeadLetterStage.Late) is { } bad
            ? $"For example{(bad.Source is null ? "" : $", {bad.Source} at {bad.Position}")}: {bad.Reason}"
            : null;

    private async Task<IReadOnlyList<StateFile>> StoreStateAsync(Evaluated evaluated, CancellationToken cancellation)
    {
        if (evaluated.Added is not { } added)
        {
            return evaluated.Kept;
        }

        var file = await _checkpoint.AddAsync(added.Path, added.Kind, cancellation);
        return [.. evaluated.Kept, new StateFile(file, added.Rows, added.FirstEnd, added.LastEnd) { LatestEnds = added.LatestEnds }];
    }

    private async Task<IReadOnlyList<string>> FetchAsync(IEnumerable<StoredFile> files, CancellationToken cancellation)
    {
        var paths = new List<string>();
        foreach (var file in files)
        {
            paths.Add(await _checkpoint.FetchAsync(file, cancellation));
        }

        return paths;
    }
}

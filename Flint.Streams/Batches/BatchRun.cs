using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Storage;
using Flint.OpenSearch.Indexes;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;

namespace Flint.Streams.Batches;

internal sealed record BatchResult(Evaluated Evaluated, BatchTally Tally);

/// <summary>Evaluates a batch or a share of one on this node, and writes its documents. It commits nothing.</summary>
/// <param name="Build">As it was before the batch.</param>
internal sealed record BatchRun(FlintRuntime Runtime, IndexQuery Query, Build Build, ScratchFolder Scratch)
{
    private static readonly TimeSpan WatchInterval = TimeSpan.FromSeconds(1);

    /// <summary>Told from a timer whenever the run has come further.</summary>
    public required Action<BatchAdvance> Advanced { get; init; }

    /// <summary>Told of each finished request to OpenSearch.</summary>
    public Action Acknowledged { get; init; } = () => { };

    /// <summary>Of each stage.</summary>
    public int MostLetters { get; init; } = Runtime.Options.DeadLetterRetention;

    /// <inheritdoc cref="BatchEvaluation.IsShare"/>
    public bool IsShare { get; init; }

    /// <inheritdoc cref="BatchEvaluation.Contributions"/>
    public IReadOnlyList<string>? Contributions { get; init; }

    private IReadOnlyList<string> StatePaths { get; init; } = [];

    private IReadOnlyList<string> LookupPaths { get; init; } = [];

    /// <summary>The same run, with local copies of the state and of the plan's lookups.</summary>
    public async Task<BatchRun> FetchAsync(CheckpointFolder checkpoint, BatchPlan plan, CancellationToken cancellation) =>
        this with
        {
            StatePaths = await FetchAsync(checkpoint, Build.Progress.State.Select(state => state.File), cancellation),
            LookupPaths = await FetchAsync(checkpoint, plan.Lookups, cancellation),
        };

    public async Task<BatchResult> RunAsync(BatchInput input, CancellationToken cancellation)
    {
        var evaluation = new BatchEvaluation(Runtime, Query, Build, input, Scratch)
        {
            StatePaths = StatePaths,
            LookupPaths = LookupPaths,
            IsShare = IsShare,
            Contributions = Contributions,
        };
        var delivery = new BulkDelivery(
            Runtime, new Generation(Build.Definition.Name.Key(), Build.Number, Build.Token), Acknowledged);
        var findings = await WatchAsync(evaluation, delivery, cancellation);

        var account = new BatchAccount(input, findings, delivery, Build.Progress.Time.Watermark);
        var counts = account.Count();
        var letters = counts.CountLetters() == 0 ? [] : await EngineThread.RunAsync(() => account.Letters(MostLetters));
        return new BatchResult(findings.Evaluated, new BatchTally(counts, letters, account.Excerpts()));
    }

    private static async Task<IReadOnlyList<string>> FetchAsync(
        CheckpointFolder checkpoint, IEnumerable<StoredFile> files, CancellationToken cancellation)
    {
        var paths = new List<string>();
        foreach (var file in files)
        {
            paths.Add(await checkpoint.FetchAsync(file, cancellation));
        }

        return paths;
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
                Advanced(advance);
            }
        }
    }
}

using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Streams.Cluster;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;
using Microsoft.Extensions.Logging;

namespace Flint.Streams.Batches.Spreading;

/// <summary>Decides for the batches of one job whether they are spread, how finely, and over which nodes.</summary>
internal sealed partial class BatchSpreader(IndexContext context, IndexSources sources, IClusterNodes nodes)
{
    /// <summary>Enough that nodes of different speed end at about the same time, and that a lost share costs little.</summary>
    private const int SharesPerNode = 4;

    private static readonly TimeSpan RestAfterFault = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, (DateTimeOffset At, string Fault)> _faults = [];

    private SpreadOptions Options => context.Runtime.Options.Spread;

    public bool IsWorthSpreading(BatchPlan plan) =>
        Options.Enabled
        && sources.Streams.Values.All(source => source is IShareableSource)
        && ShareCutter.CountBytes(sources, plan) >= Math.Max(1, Options.MinBatchBytes)
        && FindWorkers().Count > 0
        && sources.Query.TryPlanForShares(plan.Now) is not null;

    /// <summary>Gives what running the batch on this node alone would give.</summary>
    /// <param name="input">Opened for spreading.</param>
    public async Task<BatchResult> RunAsync(BatchRun run, BatchInput input, CancellationToken cancellation)
    {
        try
        {
            if (await TrySpreadAsync(run, input, cancellation) is { } result)
            {
                return result;
            }

            using var whole = await Share.Whole(input).OpenHereAsync(sources, input, cancellation);
            return await run.RunAsync(whole, cancellation);
        }
        catch (FlintException lost) when (lost.Code == ITableSource.InputLost)
        {
            // The next try opens the plan again, where on_lost_input decides.
            throw new FlintException(ErrorKind.Unavailable, "INPUT_CHANGED", lost.Message, lost);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Index} does without the node {Node} for a while. {Fault}")]
    private static partial void LogFault(ILogger log, string index, string node, string fault);

    private async Task<BatchResult?> TrySpreadAsync(BatchRun run, BatchInput input, CancellationToken cancellation)
    {
        var workers = FindWorkers();
        var bytes = ShareCutter.CountBytes(sources, input.Plan);
        var shareBytes = Math.Max(Options.MinBatchBytes / SharesPerNode, (bytes / (SharesPerNode * (workers.Count + 1))) + 1);

        // The summaries of two parts of a file cannot be merged.
        var keepsFilesWhole = run.Build.Definition.Name.Kind == IndexKind.Skipping;
        var shares = await EngineThread.RunAsync(() => ShareCutter.Cut(input, shareBytes, keepsFilesWhole));
        if (shares.Count < 2 || workers.Count == 0)
        {
            return null;
        }

        var batch = new SpreadBatch(context, sources, nodes, run, input);
        try
        {
            return await batch.TryRunAsync(shares, workers, cancellation);
        }
        finally
        {
            Remember(batch.Nodes);
        }
    }

    private List<string> FindWorkers() =>
        [.. nodes.Others.Where(node => !_faults.TryGetValue(node, out var last) || context.Now - last.At > RestAfterFault)];

    private void Remember(IReadOnlyList<NodeShares> outcomes)
    {
        foreach (var (node, _, fault) in outcomes)
        {
            _faults.Remove(node, out var last);
            if (fault is null)
            {
                continue;
            }

            _faults[node] = (context.Now, fault);
            if (fault != last.Fault)
            {
                LogFault(context.Runtime.Log, context.Key, node, fault);
            }
        }
    }
}

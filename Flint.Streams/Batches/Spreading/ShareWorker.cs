using System.Collections.Concurrent;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Engine;
using Flint.Sql.Errors;
using Flint.Streams.Cluster;
using Flint.Streams.Indexes;
using Flint.Streams.Names;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Batches.Spreading;

/// <summary>
/// Runs shares of other nodes' batches. It keeps nothing and commits nothing, and its documents are those that the owner would
/// write, so it may be late, repeat work or stop at any point.
/// </summary>
internal sealed class ShareWorker(FlintRuntime runtime)
{
    private readonly ConcurrentDictionary<Guid, BatchAdvance> _running = [];
    private readonly Lock _admitting = new();

    public static void Serve(FlintRuntime runtime, IClusterNodes nodes)
    {
        var worker = new ShareWorker(runtime);
        nodes.Serve(ShareProtocol.Run, worker.AnswerAsync);
        nodes.Serve(
            ShareProtocol.Follow, (attempt, _) => Task.FromResult(worker._running.GetValueOrDefault(attempt, BatchAdvance.None)));
    }

    // Summaries so far matter only to a file that has grown, and an aggregate's state only to the owner.
    private static Build WithStateIfNeeded(Build build, Share share, BatchPlan plan) =>
        share.PartsOf(plan).Any(part => part.Range.Start > 0)
            ? build
            : build with { Progress = build.Progress with { State = [] } };

    private async Task<ShareReply> AnswerAsync(ShareRequest request, CancellationToken cancellation)
    {
        if (request.Release != ShareProtocol.Release)
        {
            throw ShareProtocol.Refusal($"It runs Flint {ShareProtocol.Release}, and the index's node runs {request.Release}.");
        }

        lock (_admitting)
        {
            if (_running.Count >= runtime.Options.Spread.MaxShares || !_running.TryAdd(request.Attempt, BatchAdvance.None))
            {
                return ShareReply.Busy;
            }
        }

        try
        {
            return await RunAsync(request, cancellation);
        }
        finally
        {
            _running.TryRemove(request.Attempt, out _);
        }
    }

    private async Task<ShareReply> RunAsync(ShareRequest request, CancellationToken cancellation)
    {
        InvariantCulture.Use();
        using var scratch = runtime.Scratch.NewFolder();
        using var copies = new ScratchSpace(scratch.Root, capacity: 0);
        var checkpoint = Checkpoints.Open(runtime, request.Build.Address(), request.Epoch, copies);
        var files = new ShareFiles(checkpoint, scratch);
        var plan = await ReadPlanAsync(files, request, cancellation);

        var build = WithStateIfNeeded(request.Build, request.Share, plan);
        var catalog = await ClusterLookups.CatalogForAsync(runtime, build.Definition, cancellation);
        using var sources = IndexSources.Resume(runtime, catalog, build);
        if (ShareProtocol.MeaningOf(sources.Query, build.Definition, plan) != request.Meaning)
        {
            throw ShareProtocol.Refusal("It has another definition of a table than the one with which the batch was planned.");
        }

        using var input = await request.Share.OpenElsewhereAsync(sources, plan, cancellation);
        var run = await new BatchRun(runtime, sources.Query, build, scratch)
        {
            IsShare = true,
            MostLetters = request.MostLetters,
            Advanced = advance => _running[request.Attempt] = advance,
        }.FetchAsync(checkpoint, plan, cancellation);
        return await files.StoreResultAsync(ShareResult.Of(await run.RunAsync(input, cancellation)), request.Plan, cancellation);
    }

    private static async Task<BatchPlan> ReadPlanAsync(ShareFiles files, ShareRequest request, CancellationToken cancellation)
    {
        try
        {
            return await files.ReadPlanAsync(request.Plan, cancellation);
        }
        catch (FlintException fault) when (fault.Code == "CHECKPOINT_DAMAGED")
        {
            throw ShareProtocol.Refusal("It does not see the index's checkpoint folder. Put that on shared storage.");
        }
    }
}

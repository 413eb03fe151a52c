using System.Collections.Concurrent;
using Akka.Actor;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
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
/// <param name="room">Counts the shares that it may still take.</param>
internal sealed class ShareWorker(FlintRuntime runtime, SemaphoreSlim room, CancellationToken stopping)
{
    private readonly ConcurrentDictionary<Guid, BatchAdvance> _running = [];

    public static void Serve(FlintRuntime runtime, IClusterNodes nodes)
    {
        var room = new SemaphoreSlim(runtime.Options.Spread.MaxShares);
        var stopping = new CancellationTokenSource();
        var worker = new ShareWorker(runtime, room, stopping.Token);
        nodes.Serve(ShareProtocol.Run, worker.AnswerAsync);
        nodes.Serve(
            ShareProtocol.Follow, (attempt, _) => Task.FromResult(worker._running.GetValueOrDefault(attempt, BatchAdvance.None)));
        CoordinatedShutdown.Get(runtime.Actors).AddTask(CoordinatedShutdown.PhaseServiceRequestsDone, "stop-shares", async () =>
        {
            await stopping.CancelAsync();
            await Task.WhenAll(Enumerable.Range(0, runtime.Options.Spread.MaxShares).Select(_ => room.WaitAsync()));
            return Akka.Done.Instance;
        });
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

        if (!await room.WaitAsync(TimeSpan.Zero, cancellation))
        {
            return ShareReply.Busy;
        }

        try
        {
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopping);
            return await RunAsync(request, stop.Token);
        }
        finally
        {
            _running.TryRemove(request.Attempt, out _);
            room.Release();
        }
    }

    private async Task<ShareReply> RunAsync(ShareRequest request, CancellationToken cancellation)
    {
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

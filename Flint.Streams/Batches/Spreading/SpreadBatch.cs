using System.Collections.Immutable;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Input;
using Flint.Checkpoint.Storage;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Sql.Syntax;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Cluster;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Batches.Spreading;

/// <summary>One batch in shares, as its owner runs it. Row-wise shares write their documents, and others are merged.</summary>
/// <param name="run">Of the whole batch.</param>
internal sealed class SpreadBatch(IndexContext context, IndexSources sources, IClusterNodes nodes, BatchRun run, BatchInput input)
{
    private static readonly TimeSpan FollowInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan TidyingLimit = TimeSpan.FromSeconds(10);

    private readonly string _meaning = ShareProtocol.MeaningOf(run.Query, run.Build.Definition, input.Plan);
    private BatchAdvance _advance = BatchAdvance.None;

    /// <summary>What each node has done so far.</summary>
    public IReadOnlyList<NodeShares> Nodes { get; private set; } = [];

    private bool IsSkipping => run.Build.Definition.Name.Kind == IndexKind.Skipping;

    // A folder serves one caller at a time.
    private ShareFiles Files => new(context.CheckpointOf(run.Build.Address()), run.Scratch);

    /// <returns>Null if only a run over the whole input can say what is wrong with it, or whether anything is.</returns>
    public async Task<BatchResult?> TryRunAsync(
        IReadOnlyList<Share> shares, IReadOnlyList<string> workers, CancellationToken cancellation)
    {
        var plan = await Files.StorePlanAsync(input.Plan, cancellation);
        try
        {
            var results = await TryDispatchAsync(shares, workers, plan, cancellation);
            return results is null || MightHaveGivenUp(results) ? null : await ConcludeAsync(results, cancellation);
        }
        finally
        {
            // What stays goes with the next commit.
            using var limit = new CancellationTokenSource(TidyingLimit);
            await Files.RemoveAllAsync(plan, limit.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<IReadOnlyList<ShareResult>?> TryDispatchAsync(
        IReadOnlyList<Share> shares, IReadOnlyList<string> workers, StoredFile plan, CancellationToken cancellation)
    {
        var sizes = shares.ToDictionary(share => share, share => share.PartsOf(input.Plan).Sum(part => part.To - part.From));
        var dispatch = new ShareDispatch(
            shares, nodes.Self, workers, RunAsync, context.Runtime.Time, context.Runtime.Options.Spread.Patience);
        try
        {
            return await dispatch.RunAsync(() => Report(running: true), cancellation);
        }
        catch (FlintException fault) when (!Faults.MayPass(fault) && fault.Code != ITableSource.InputLost)
        {
            return null;
        }
        finally
        {
            Report(running: false);
        }

        Task<ShareResult?> RunAsync(Share share, string node, Action<BatchAdvance> advanced, CancellationToken token) =>
            node == nodes.Self ? RunHereAsync(share, advanced, token) : RunOnAsync(node, Request(share, plan), advanced, token);

        void Report(bool running)
        {
            Nodes = dispatch.Nodes;
            context.Activity.Spreading(new BatchSpread(input.Plan.Number, running, shares.Count, Nodes));
            if (dispatch.Advance(share => sizes[share]) is var advance && advance != _advance)
            {
                run.Advanced(_advance = advance);
            }
        }
    }

    private async Task<ShareResult?> RunHereAsync(Share share, Action<BatchAdvance> advanced, CancellationToken cancellation)
    {
        using var opened = await share.OpenHereAsync(sources, input, cancellation);
        return ShareResult.Of(await (run with { IsShare = true, Advanced = advanced }).RunAsync(opened, cancellation));
    }

    private async Task<ShareResult?> RunOnAsync(
        string node, ShareRequest request, Action<BatchAdvance> advanced, CancellationToken cancellation)
    {
        using var answered = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var following = FollowAsync(answered.Token);
        try
        {
            var reply = await nodes.AskAsync(node, ShareProtocol.Run, request, cancellation);
            return await Files.ReadResultAsync(reply, cancellation);
        }
        finally
        {
            await answered.CancelAsync();
            await following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        async Task FollowAsync(CancellationToken token)
        {
            while (true)
            {
                await Task.Delay(FollowInterval, context.Runtime.Time, token);
                advanced(await nodes.AskAsync(node, ShareProtocol.Follow, request.Attempt, token));
            }
        }
    }

    private ShareRequest Request(Share share, StoredFile plan)
    {
        var noCursors = ImmutableSortedDictionary<string, InputProgress>.Empty;
        var progress = run.Build.Progress;
        var state = IsSkipping ? progress.State : [];
        var needed = progress with { Inputs = noCursors, State = state, DeadLetters = [], Open = null };
        return new ShareRequest(
            Guid.NewGuid(),
            ShareProtocol.Release,
            _meaning,
            run.Build with { Start = noCursors, Progress = needed },
            context.State.Epoch,
            plan,
            share,
            run.MostLetters);
    }

    // The search for failing rows gives up by their ratio among all rows so far, which only the first share knows.
    private bool MightHaveGivenUp(IReadOnlyList<ShareResult> results)
    {
        var maxRatio = run.Build.Definition.Options.MaxBadRowRatio;
        var before = results[0].Tally.Counts;
        foreach (var counts in results.Skip(1).Select(result => result.Tally.Counts))
        {
            var failed = before.FailedInExpression + counts.FailedInExpression;
            if (maxRatio < 1 && failed >= Progress.SampleRows && failed > (before.Read - before.Undecodable) * maxRatio)
            {
                return true;
            }

            before += counts;
        }

        return false;
    }

    private async Task<BatchResult> ConcludeAsync(IReadOnlyList<ShareResult> results, CancellationToken cancellation)
    {
        var tallies = results.Select(result => result.Tally).ToList();
        if (sources.Plan is RowPlan && !IsSkipping)
        {
            return new BatchResult(Evaluated.Stateless, BatchTally.Sum(tallies, run.MostLetters));
        }

        var merging = run with
        {
            Contributions = [.. results.Select(result => result.Contribution).OfType<string>()],
            Advanced = advance => run.Advanced(_advance with { Documents = advance.Documents }),
        };
        var (evaluated, tally) = await merging.RunAsync(input, cancellation);
        return new BatchResult(evaluated, BatchTally.Sum([.. tallies, tally], run.MostLetters));
    }
}

using System.Runtime.ExceptionServices;
using Flint.Sql.Errors;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;

namespace Flint.Streams.Batches.Spreading;

/// <summary>
/// Hands each share to whichever node is free, so a quick node takes more. One that fails gets no other, and its share goes to
/// the rest. When none is left, the owner also runs those that are overdue, and the first result counts. So the batch ends
/// whatever the other nodes do, and fails only if the owner does.
/// </summary>
/// <param name="patience">See <see cref="SpreadOptions.Patience"/>.</param>
internal sealed class ShareDispatch(
    IReadOnlyList<Share> shares, string owner, IReadOnlyList<string> workers, ShareRunner run, TimeProvider time,
    TimeSpan patience)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly Queue<Share> _waiting = new(shares);
    private readonly List<string> _free = [.. workers, owner];
    private readonly List<string> _busy = [];
    private readonly List<ShareAttempt> _running = [];
    private readonly Dictionary<Share, (string Node, ShareResult Result)> _done = [];
    private readonly Dictionary<string, string> _faults = [];
    private TimeSpan _longest;

    public IReadOnlyList<NodeShares> Nodes =>
    [
        .. workers.Append(owner).Select(node =>
            new NodeShares(node, _done.Values.Count(done => done.Node == node), _faults.GetValueOrDefault(node))),
    ];

    /// <param name="sizeOf">In the unit of <see cref="BatchAdvance.Input"/>.</param>
    public BatchAdvance Advance(Func<Share, long> sizeOf)
    {
        var running = _running.DistinctBy(attempt => attempt.Share).Select(attempt => attempt.Advance);
        var all = _done
            .Select(done => (Size: sizeOf(done.Key), done.Value.Result.Tally.Counts))
            .Select(done => new BatchAdvance(done.Size, done.Counts.Read, done.Counts.Written))
            .Concat(running)
            .ToList();
        return new BatchAdvance(all.Sum(part => part.Input), all.Sum(part => part.Rows), all.Sum(part => part.Documents));
    }

    /// <param name="look">Called often, at moments when this can be read.</param>
    /// <returns>In the order of the shares.</returns>
    public async Task<IReadOnlyList<ShareResult>> RunAsync(Action look, CancellationToken cancellation)
    {
        try
        {
            var tick = Task.Delay(Tick, time, cancellation);
            while (_done.Count < shares.Count)
            {
                Assign(cancellation);
                look();
                await Task.WhenAny(_running.Select(Task (attempt) => attempt.Outcome).Append(tick));
                cancellation.ThrowIfCancellationRequested();
                while (_running.Find(attempt => attempt.Outcome.IsCompleted) is { } ended)
                {
                    await SettleAsync(ended);
                }

                if (tick.IsCompleted)
                {
                    OfferAgainToBusyNodes();
                    tick = Task.Delay(Tick, time, cancellation);
                }
            }

            return [.. shares.Select(share => _done[share].Result)];
        }
        finally
        {
            await Task.WhenAll(_running.Select(attempt => attempt.DisposeAsync().AsTask()));
        }
    }

    private static string Describe(Exception fault) => fault is OperationCanceledException or FlintException { Code: "NODE_LOST" }
        ? "It stopped, or contact with it was lost."
        : Faults.Explain(fault).Message;

    private void Assign(CancellationToken cancellation)
    {
        while (_waiting.Count > 0 && _free is [var node, ..])
        {
            _free.RemoveAt(0);
            _running.Add(new ShareAttempt(_waiting.Dequeue(), node, run, time, cancellation));
        }

        if (!_running.Exists(attempt => attempt.Node == owner) && _running.Find(IsOverdue) is { } overdue)
        {
            _free.Remove(owner);
            _running.Add(new ShareAttempt(overdue.Share, owner, run, time, cancellation));
        }
    }

    private bool IsOverdue(ShareAttempt attempt) =>
        attempt.Standstill > patience || (_done.Count > 0 && attempt.Age > patience + (2 * _longest));

    private void OfferAgainToBusyNodes()
    {
        _free.AddRange(_busy);
        _busy.Clear();
    }

    private async Task SettleAsync(ShareAttempt attempt)
    {
        var age = attempt.Age;
        var (result, fault) = await EndAsync(attempt);
        var rival = _running.Find(other => other.Share == attempt.Share);
        if (result is not null)
        {
            _done[attempt.Share] = (attempt.Node, result);
            _longest = age > _longest ? age : _longest;
            _free.Add(attempt.Node);
            await (rival is null ? Task.CompletedTask : WithdrawAsync(rival));
            return;
        }

        if (fault is null)
        {
            _busy.Add(attempt.Node);
        }
        else if (attempt.Node == owner)
        {
            ExceptionDispatchInfo.Throw(fault);
        }
        else
        {
            _faults[attempt.Node] = Describe(fault);
        }

        if (rival is null)
        {
            _waiting.Enqueue(attempt.Share);
        }
    }

    private async Task WithdrawAsync(ShareAttempt beaten)
    {
        await EndAsync(beaten);
        if (beaten.Node == owner)
        {
            _free.Add(owner);
        }
        else
        {
            _faults[beaten.Node] = "It took too long over a share.";
        }
    }

    private async Task<Settled<ShareResult?>> EndAsync(ShareAttempt attempt)
    {
        _running.Remove(attempt);
        await attempt.DisposeAsync();
        return await attempt.Outcome;
    }
}

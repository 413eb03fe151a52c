using Flint.Streams.Indexes;
using Flint.Streams.Runtime;

namespace Flint.Streams.Batches.Spreading;

/// <summary>Runs a share on a node. The result is null if that has no room for it.</summary>
internal delegate Task<ShareResult?> ShareRunner(
    Share share, string node, Action<BatchAdvance> advanced, CancellationToken cancellation);

/// <summary>One share on one node. Disposing of it cancels it and waits until it has ended here.</summary>
internal sealed class ShareAttempt : IAsyncDisposable
{
    private readonly TimeProvider _time;
    private readonly CancellationTokenSource _stop;
    private readonly long _started;
    private long _advanced;
    private volatile BatchAdvance _advance = BatchAdvance.None;

    public ShareAttempt(Share share, string node, ShareRunner run, TimeProvider time, CancellationToken cancellation)
    {
        (Share, Node, _time) = (share, node, time);
        _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        _started = _advanced = time.GetTimestamp();
        Outcome = Settled.OfAsync(Task.Run(() => run(share, node, NoteAdvance, _stop.Token), CancellationToken.None));
    }

    public Share Share { get; }

    public string Node { get; }

    public Task<Settled<ShareResult?>> Outcome { get; }

    public BatchAdvance Advance => _advance;

    public TimeSpan Age => _time.GetElapsedTime(_started);

    public TimeSpan Standstill => _time.GetElapsedTime(Interlocked.Read(ref _advanced));

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Outcome;
        _stop.Dispose();
    }

    private void NoteAdvance(BatchAdvance advance)
    {
        if (advance != _advance)
        {
            _advance = advance;
            Interlocked.Exchange(ref _advanced, _time.GetTimestamp());
        }
    }
}

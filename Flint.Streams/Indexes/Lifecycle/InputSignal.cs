using Flint.Streams.Sources;

namespace Flint.Streams.Indexes.Lifecycle;

/// <summary>
/// Set when any source may have new input. Reset it before looking, so that nothing falls between a look and a wait.
/// </summary>
internal sealed class InputSignal : IDisposable
{
    private readonly List<IDisposable> _watches;
    private volatile TaskCompletionSource _arrived = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public InputSignal(IEnumerable<ITableSource> sources) =>
        _watches = [.. sources.Select(source => source.Watch(() => _arrived.TrySetResult()))];

    public void Reset() => _arrived = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);

    public async Task WaitAsync(TimeSpan atMost, TimeProvider time, CancellationToken cancellation)
    {
        var waiting = _arrived.Task.WaitAsync(atMost > TimeSpan.Zero ? atMost : TimeSpan.Zero, time, cancellation);
        await waiting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
    }

    public void Dispose() => _watches.ForEach(watch => watch.Dispose());
}

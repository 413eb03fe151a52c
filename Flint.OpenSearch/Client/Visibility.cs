using System.Collections.Concurrent;
using System.Diagnostics;

namespace Flint.OpenSearch.Client;

/// <summary>Stands in for a refresh on Serverless, which has none: waits until the last write should be searchable.</summary>
internal sealed class Visibility(TimeSpan delay)
{
    private readonly ConcurrentDictionary<string, long> _lastWrites = new();

    public void NoteWrite(string index)
    {
        foreach (var settled in _lastWrites.Where(write => Stopwatch.GetElapsedTime(write.Value) > delay))
        {
            _lastWrites.TryRemove(settled);
        }

        _lastWrites[index] = Stopwatch.GetTimestamp();
    }

    public Task AwaitAsync(string index, CancellationToken ct) =>
        _lastWrites.TryGetValue(index, out var written) && delay - Stopwatch.GetElapsedTime(written) is { Ticks: > 0 } rest
            ? Task.Delay(rest, ct)
            : Task.CompletedTask;
}

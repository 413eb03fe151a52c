using Flint.Sql.Errors;

namespace Flint.Streams.Runtime;

/// <summary>Waits out passing faults, with backoff.</summary>
/// <param name="limit">How long to go on without progress. Null is for ever.</param>
/// <param name="waiting">Told the fault before each pause.</param>
internal sealed class Patience(TimeProvider time, TimeSpan? limit, Action<FlintException> waiting, CancellationToken cancellation)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(15);

    private long? _firstFault;
    private TimeSpan _pause = FirstPause;

    /// <summary>Told how long the faults lasted, at the first progress after them.</summary>
    public Action<TimeSpan>? Recovered { get; init; }

    public void NoteProgress()
    {
        if (_firstFault is { } began)
        {
            Recovered?.Invoke(time.GetElapsedTime(began));
        }

        _firstFault = null;
        _pause = FirstPause;
    }

    /// <param name="attempt">Must be safe to repeat from any point at which it fails.</param>
    public async Task<T> RunAsync<T>(Func<Task<T>> attempt)
    {
        while (true)
        {
            try
            {
                var result = await attempt();
                NoteProgress();
                return result;
            }
            catch (Exception fault) when (IsWorthWaiting(fault) && HasTimeLeft())
            {
                waiting(Faults.Explain(fault));
            }

            await Task.Delay(_pause, time, cancellation);
            _pause = _pause * 2 < LongestPause ? _pause * 2 : LongestPause;
        }
    }

    public Task RunAsync(Func<Task> attempt) => RunAsync(async () =>
    {
        await attempt();
        return true;
    });

    // A caller can act on a refusal. To a job, whose requests were taken before, it is a change of roles or routes under way.
    private bool IsWorthWaiting(Exception fault) => Faults.MayPass(fault)
        || (limit is null && fault is FlintException { Code: "OPENSEARCH_UNAUTHORIZED" or "OPENSEARCH_FAILED" });

    private bool HasTimeLeft()
    {
        _firstFault ??= time.GetTimestamp();
        return limit is null || time.GetElapsedTime(_firstFault.Value) + _pause < limit;
    }
}

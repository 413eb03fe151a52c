using System.Diagnostics.CodeAnalysis;
using Flint.OpenSearch.Client;

namespace Flint.OpenSearch.Bulk;

/// <summary>Gives each index of a cluster a lane of its own, so that one which is refused or busy holds no other back.</summary>
internal sealed class BulkLanes(RateLimitOptions options, TimeProvider time)
{
    private readonly BulkThrottle _ceilings = new(options, time);
    private readonly Dictionary<string, (BulkLane Lane, long LastUse)> _lanes = [];
    private long _lastSweep = time.GetTimestamp();

    /// <param name="index">Null for requests whose actions each name their own.</param>
    public BulkLane Of(string? index)
    {
        lock (_lanes)
        {
            ForgetUnused();
            var lane = _lanes.GetValueOrDefault(index ?? "").Lane ?? new BulkLane(new BulkPace(options, time), _ceilings, time);
            _lanes[index ?? ""] = (lane, time.GetTimestamp());
            return lane;
        }
    }

    // Every generation has a new name.
    private void ForgetUnused()
    {
        if (time.GetElapsedTime(_lastSweep) > BulkPace.Memory)
        {
            foreach (var (index, _) in _lanes.Where(entry => entry.Value.LastUse < _lastSweep).ToList())
            {
                _lanes.Remove(index);
            }

            _lastSweep = time.GetTimestamp();
        }
    }
}

/// <summary>Lets one index's requests go at its own pace, and under the ceilings that all indexes share.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never used holds nothing.")]
internal sealed class BulkLane(BulkPace pace, BulkThrottle ceilings, TimeProvider time)
{
    // Only a lane's first request holds a shared slot, so indexes take turns however many requests each has waiting.
    private readonly SemaphoreSlim _front = new(1);

    public async Task WaitForTurnAsync(int bytes, CancellationToken ct)
    {
        await _front.WaitAsync(ct);
        try
        {
            await Task.Delay(pace.Reserve(bytes), time, ct);
            await Task.Delay(ceilings.Reserve(bytes), time, ct);
        }
        finally
        {
            _front.Release();
        }
    }

    /// <param name="refusal">Why some items have to be sent again. Null if none has.</param>
    public void Answered(ServerError? refusal)
    {
        if (refusal is null)
        {
            pace.Accepted();
            ceilings.Accepted();
        }
        else if (refusal.IsOverload)
        {
            PushedBack();
        }
    }

    public void PushedBack()
    {
        pace.PushedBack();
        ceilings.PushedBack();
    }
}

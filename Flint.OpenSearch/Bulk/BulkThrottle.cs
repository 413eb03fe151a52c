namespace Flint.OpenSearch.Bulk;

/// <summary>Spaces the bulk requests of all indexes out to keep under the configured ceilings.</summary>
internal sealed class BulkThrottle(RateLimitOptions options, TimeProvider time)
{
    // Requests in flight fail together, and one overload should lower the rate once.
    private static readonly TimeSpan DecreaseCooldown = TimeSpan.FromSeconds(20);

    private readonly Lock _gate = new();
    private readonly long _origin = time.GetTimestamp();
    private double _bytesPerSecond = options.MinBytesPerSecond;
    private TimeSpan _nextSlot;
    private TimeSpan _nextDecrease;
    private bool _heldBack;

    private TimeSpan Now => time.GetElapsedTime(_origin);

    /// <summary>Takes the next free slot for a request of this size, and says how long to wait for it.</summary>
    public TimeSpan Reserve(int bytes)
    {
        lock (_gate)
        {
            var now = Now;
            var wait = _nextSlot > now ? _nextSlot - now : TimeSpan.Zero;
            var forBytes = Math.Max(
                options.Adaptive ? bytes / _bytesPerSecond : 0,
                options.BytesPerSecond > 0 ? (double)bytes / options.BytesPerSecond : 0);
            var forRequest = options.RequestsPerSecond > 0 ? 1.0 / options.RequestsPerSecond : 0;
            _nextSlot = now + wait + TimeSpan.FromSeconds(Math.Max(forBytes, forRequest));
            _heldBack = wait > TimeSpan.Zero;
            return wait;
        }
    }

    /// <summary>Raises the rate only while it is what limits us: an idle stream proves nothing about the server.</summary>
    public void Accepted()
    {
        lock (_gate)
        {
            if (_heldBack)
            {
                _bytesPerSecond = Math.Min(_bytesPerSecond + options.IncreaseStep, options.MaxBytesPerSecond);
            }
        }
    }

    public void PushedBack()
    {
        lock (_gate)
        {
            var now = Now;
            if (now >= _nextDecrease)
            {
                _bytesPerSecond = Math.Max(_bytesPerSecond * options.DecreaseRatio, options.MinBytesPerSecond);
                _nextDecrease = now + DecreaseCooldown;
            }
        }
    }
}

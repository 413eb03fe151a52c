namespace Flint.OpenSearch.Bulk;

/// <summary>
/// The rate at which OpenSearch takes one index's requests. There is no limit until it pushes back. The rate then falls below
/// what was being sent, rises with each request that gets through, and is forgotten once the push-back has ended.
/// </summary>
internal sealed class BulkPace(RateLimitOptions options, TimeProvider time)
{
    /// <summary>A request takes a place in the server's queue however small it is.</summary>
    public const int LeastCharge = 32 * 1024;

    public static readonly TimeSpan Memory = TimeSpan.FromSeconds(30);

    // Requests in flight fail together, and one overload should lower the rate once.
    private static readonly TimeSpan DecreaseCooldown = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MeasuringPeriod = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private readonly long _origin = time.GetTimestamp();
    private double _bytesPerSecond = double.PositiveInfinity;
    private double _recentBytes;
    private TimeSpan _lastRequest;
    private TimeSpan _lastPushBack;
    private TimeSpan _nextDecrease;
    private TimeSpan _nextSlot;
    private int _lastHeldBack;

    private TimeSpan Now => time.GetElapsedTime(_origin);

    /// <summary>Takes the next free slot for a request of this size, and says how long to wait for it.</summary>
    public TimeSpan Reserve(int bytes)
    {
        lock (_gate)
        {
            var now = Now;
            if (now - _lastPushBack > Memory)
            {
                _bytesPerSecond = double.PositiveInfinity;
            }

            var charge = Math.Max(bytes, LeastCharge);
            _recentBytes = (_recentBytes * Math.Exp((_lastRequest - now) / MeasuringPeriod)) + charge;
            _lastRequest = now;

            var wait = _nextSlot > now ? _nextSlot - now : TimeSpan.Zero;
            _nextSlot = now + wait + TimeSpan.FromSeconds(charge / _bytesPerSecond);
            _lastHeldBack = wait > TimeSpan.Zero ? charge : 0;
            return wait;
        }
    }

    /// <summary>Raises the rate only while it is what limits us: an idle stream proves nothing about the server.</summary>
    public void Accepted()
    {
        lock (_gate)
        {
            // In proportion to the bytes sent, so that a halved rate recovers in under two seconds whatever its size.
            _bytesPerSecond += _lastHeldBack / 2.0;
        }
    }

    public void PushedBack()
    {
        lock (_gate)
        {
            _lastPushBack = Now;
            if (_lastPushBack >= _nextDecrease)
            {
                var sent = Math.Min(_bytesPerSecond, _recentBytes / MeasuringPeriod.TotalSeconds);
                _bytesPerSecond = Math.Max(sent * options.DecreaseRatio, options.MinBytesPerSecond);
                _nextDecrease = _lastPushBack + DecreaseCooldown;
            }
        }
    }
}

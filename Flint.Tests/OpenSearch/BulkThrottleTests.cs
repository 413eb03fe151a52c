using Flint.OpenSearch;
using Flint.OpenSearch.Bulk;

namespace Flint.Tests.OpenSearch;

public sealed class BulkThrottleTests
{
    private static readonly RateLimitOptions Adaptive =
        new() { Adaptive = true, MinBytesPerSecond = 1000, MaxBytesPerSecond = 4000, IncreaseStep = 1000 };

    [Fact]
    public void Without_limits_nothing_waits()
    {
        var throttle = new BulkThrottle(new RateLimitOptions(), new StoppedClock());

        Assert.Equal(0, SecondsFor(throttle, 1 << 30));
    }

    [Fact]
    public void Requests_are_spaced_out()
    {
        var throttle = new BulkThrottle(new RateLimitOptions { RequestsPerSecond = 4 }, new StoppedClock());

        Assert.Equal([0, 0.25, 0.5], Enumerable.Range(0, 3).Select(_ => throttle.Reserve(1).TotalSeconds));
    }

    [Fact]
    public void The_rate_climbs_to_its_ceiling_and_halves_once_for_one_overload()
    {
        var throttle = new BulkThrottle(Adaptive, new StoppedClock());
        Assert.Equal(4, SecondsFor(throttle, 4000));

        for (var reply = 0; reply < 10; reply++)
        {
            throttle.Accepted();
        }

        Assert.Equal(1, SecondsFor(throttle, 4000));
        throttle.PushedBack();
        throttle.PushedBack();
        Assert.Equal(2, SecondsFor(throttle, 4000));
    }

    private static double SecondsFor(BulkThrottle throttle, int bytes)
    {
        var before = throttle.Reserve(bytes);
        return (throttle.Reserve(0) - before).TotalSeconds;
    }

    private sealed class StoppedClock : TimeProvider
    {
        public override long GetTimestamp() => 0;
    }
}

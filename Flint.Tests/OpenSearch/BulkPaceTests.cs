using Flint.OpenSearch;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Client;

namespace Flint.Tests.OpenSearch;

public sealed class BulkPaceTests
{
    private const int Megabyte = 1 << 20;

    private readonly ManualClock _clock = new();

    [Fact]
    public void Nothing_waits_before_a_push_back_or_long_after_it()
    {
        var pace = new BulkPace(new RateLimitOptions(), _clock);
        Assert.False(Waits(pace));

        pace.PushedBack();
        Assert.True(Waits(pace));

        _clock.Now += TimeSpan.FromMinutes(1);
        Assert.False(Waits(pace));
    }

    [Theory]
    [InlineData(4 * Megabyte, 5)]
    [InlineData(Megabyte, 100)]
    [InlineData(1000, 40)]
    public void The_rate_settles_near_what_the_server_takes(int bytes, double requestsPerSecond)
    {
        var pace = new BulkPace(new RateLimitOptions(), _clock);
        var (sent, taken, queued) = (0, 0, 0.0);
        while (_clock.Now < TimeSpan.FromMinutes(2))
        {
            // The sender could go five times as fast as the server, which queues half a second's work.
            var pause = Math.Max(pace.Reserve(bytes).TotalSeconds, 0.2 / requestsPerSecond);
            _clock.Now += TimeSpan.FromSeconds(pause);
            queued = Math.Max(0, queued - (pause * requestsPerSecond));
            sent++;
            if (queued + 1 > requestsPerSecond / 2)
            {
                pace.PushedBack();
                continue;
            }

            queued++;
            taken++;
            pace.Accepted();
        }

        Assert.InRange(taken / _clock.Now.TotalSeconds, 0.8 * requestsPerSecond, 1.05 * requestsPerSecond);
        Assert.InRange((double)taken / sent, 0.85, 1);
    }

    [Theory]
    [InlineData("rejected_execution_exception", true)]
    [InlineData("cluster_block_exception", false)]
    public async Task An_overload_slows_only_its_own_index_and_a_full_disk_none(string error, bool slows)
    {
        var lanes = new BulkLanes(new RateLimitOptions(), _clock);
        using var stop = new CancellationTokenSource();

        lanes.Of("refused").Answered(new ServerError(429, error, ""));

        Assert.Equal([slows, false], [await WaitsAsync("refused"), await WaitsAsync("other")]);
        await stop.CancelAsync();

        async Task<bool> WaitsAsync(string index)
        {
            await lanes.Of(index).WaitForTurnAsync(1 << 30, stop.Token);
            return !lanes.Of(index).WaitForTurnAsync(1, stop.Token).IsCompleted;
        }
    }

    [Fact]
    public void A_fixed_ceiling_on_bytes_holds_from_the_first_request()
    {
        var throttle = new BulkThrottle(new RateLimitOptions { BytesPerSecond = 1000 }, _clock);

        Assert.Equal([0, 2, 4], Enumerable.Range(0, 3).Select(_ => throttle.Reserve(2000).TotalSeconds));
    }

    private static bool Waits(BulkPace pace) => pace.Reserve(Megabyte) + pace.Reserve(Megabyte) > TimeSpan.Zero;

    private sealed class ManualClock : TimeProvider
    {
        public TimeSpan Now { get; set; }

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => Now.Ticks;
    }
}

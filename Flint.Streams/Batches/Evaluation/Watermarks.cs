using Flint.Checkpoint.Batches;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>The rules of event time. Times are microseconds since 1970.</summary>
internal static class Watermarks
{
    /// <summary>The key of all input that has no partitions.</summary>
    public const string Shared = "";

    public static long Micros(DateTimeOffset time) => Micros(time - DateTimeOffset.UnixEpoch);

    public static long Micros(TimeSpan duration) => duration.Ticks / TimeSpan.TicksPerMicrosecond;

    public static DateTimeOffset ToTime(long micros) => DateTimeOffset.UnixEpoch.AddTicks(
        Math.Clamp(micros, Micros(DateTimeOffset.MinValue), Micros(DateTimeOffset.MaxValue)) * TimeSpan.TicksPerMicrosecond);

    public static StreamTime Observe(StreamTime time, string partition, long newest) =>
        time.Newest.TryGetValue(partition, out var known) && known >= newest
            ? time
            : time with { Newest = time.Newest.SetItem(partition, newest) };

    /// <summary>
    /// Moves the watermark as far as the slowest active partition allows, or the newest time if none is active.
    /// </summary>
    public static StreamTime Advance(StreamTime time, IReadOnlyList<string> activePartitions, TimeSpan delay)
    {
        if (time.Newest.IsEmpty || !activePartitions.All(time.Newest.ContainsKey))
        {
            return time;
        }

        var reached = activePartitions.Count == 0
            ? time.Newest.Values.Max()
            : activePartitions.Min(partition => time.Newest[partition]);
        return RaiseTo(time, WholeMilliseconds(reached) - WholeMilliseconds(Micros(delay)));
    }

    public static StreamTime RaiseTo(StreamTime time, long? watermark) =>
        watermark is null || time.Watermark >= watermark ? time : time with { Watermark = watermark };

    // Spark keeps watermarks in milliseconds, which decides whether a window closes at the boundary.
    private static long WholeMilliseconds(long micros) => micros - (((micros % 1000) + 1000) % 1000);
}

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

    /// <summary>Notes that a partition was read. It counts as silent until one of its rows is observed.</summary>
    public static StreamTime NoteRead(StreamTime time, string partition, DateTimeOffset now) =>
        partition == Shared || time.SilentSince.ContainsKey(partition)
            ? time
            : time with { SilentSince = time.SilentSince.Add(partition, now) };

    public static StreamTime Observe(StreamTime time, string partition, long newest) => time with
    {
        Newest = time.Newest.SetItem(partition, Math.Max(newest, time.Newest.GetValueOrDefault(partition, newest))),
        SilentSince = time.SilentSince.Remove(partition),
    };

    /// <summary>
    /// Moves the watermark as far as the slowest partition that is not idle allows, or else to the newest time.
    /// </summary>
    public static StreamTime Advance(StreamTime time, IReadOnlyList<ActivePartition> active, TimeSpan delay, DateTimeOffset now)
    {
        var holding = active
            .Where(partition => now - time.SilentSince.GetValueOrDefault(partition.Incarnation, now) <= partition.IdleTimeout)
            .Select(partition => partition.Incarnation)
            .ToList();
        if (time.Newest.IsEmpty || !holding.TrueForAll(time.Newest.ContainsKey))
        {
            return time;
        }

        var reached = holding.Count == 0 ? time.Newest.Values.Max() : holding.Min(partition => time.Newest[partition]);
        return RaiseTo(time, WholeMilliseconds(reached) - WholeMilliseconds(Micros(delay)));
    }

    public static StreamTime RaiseTo(StreamTime time, long? watermark) =>
        watermark is null || time.Watermark >= watermark ? time : time with { Watermark = watermark };

    // Spark keeps watermarks in milliseconds, which decides whether a window closes at the boundary.
    private static long WholeMilliseconds(long micros) => micros - (((micros % 1000) + 1000) % 1000);
}

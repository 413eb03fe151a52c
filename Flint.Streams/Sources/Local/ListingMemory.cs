using Flint.Checkpoint.Input;

namespace Flint.Streams.Sources.Local;

/// <summary>
/// The whole-file ranges of a table's last query. With them, listing a file that has not changed opens nothing, so a file that
/// an index skips costs one look at its times.
/// </summary>
internal sealed class ListingMemory
{
    private static readonly TimeSpan FineClockTick = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan CoarseClockTick = TimeSpan.FromSeconds(3);

    private volatile Dictionary<LocalFile, InputRange> _ranges = [];

    public InputRange? Recall(LocalFile file) => _ranges.GetValueOrDefault(file);

    /// <param name="listedAt">A time before any of the files was opened.</param>
    public void Replace(IEnumerable<(LocalFile File, InputRange Range)> listing, DateTimeOffset listedAt) => _ranges = listing
        .Where(listed => WouldShowAWrite(listed.File, listedAt))
        .ToDictionary(listed => listed.File, listed => listed.Range);

    // A second write within one tick of the file system's clock leaves the times as they were.
    private static bool WouldShowAWrite(LocalFile file, DateTimeOffset now) =>
        file.Changed > 0
        && now - DateTimeOffset.UnixEpoch.AddTicks(file.Changed)
            > (file.Changed % TimeSpan.TicksPerSecond == 0 ? CoarseClockTick : FineClockTick);
}

using System.Globalization;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Sql.Incremental;
using Flint.Sql.Parsing;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Indexes.Inspection;

/// <summary>Says in one sentence what an index is doing, or why it is empty or behind.</summary>
internal sealed class StatusSentence(
    IndexName name, IndexState state, ActivityReport activity, DateTimeOffset now, TimeSpan? lag, bool jobsRun)
{
    // A job that keeps up always has a little input in hand, which is not worth a word.
    private static readonly TimeSpan NoticeableLag = TimeSpan.FromSeconds(3);

    private bool IsBusy => activity.Description.Length > 0;

    /// <summary>A time as every sentence gives it: with its date, unless that is today's.</summary>
    public static string Clock(DateTimeOffset time, DateTimeOffset now) => time.UtcDateTime.ToString(
        time.UtcDateTime.Date == now.UtcDateTime.Date ? "HH:mm:ss 'UTC'" : "HH:mm:ss 'UTC on' yyyy-MM-dd",
        CultureInfo.InvariantCulture);

    public override string ToString() => WhyStopped() ?? Spreading() ?? WhyBehind() ?? WhyIncomplete() ?? Routine();

    private string? WhyStopped() => state switch
    {
        _ when activity.Refreshing => null,
        { Phase: IndexPhase.Deleted } => "Dropped, and keeps its data until VACUUM.",
        { Phase: IndexPhase.Vacuuming } => "Being removed.",
        { Phase: IndexPhase.Failed } when !IsBusy =>
            $"Stopped by an error. Once its cause is fixed, RECOVER INDEX JOB {SqlText.Identifier(name.FlintName())} goes on. "
            + state.Error,
        { PausedAt: { } paused } when activity.WorkingSince is null =>
            $"Paused at {Clock(paused)}, so new input waits until it is resumed.",
        _ => null,
    };

    private string? Spreading() => activity.Spread is { Running: true } spread && activity.FaultCode is null
        ? $"Running batch {spread.Batch}, spread over {Count(spread.Nodes.Count(node => node.Fault is null), "node")}: "
            + $"{spread.Nodes.Sum(node => node.Done)} of {spread.Shares} shares are done."
        : null;

    private string? WhyBehind()
    {
        if (activity.FaultCode is { } code)
        {
            return code.StartsWith("OPENSEARCH_", StringComparison.Ordinal)
                ? "Waiting for OpenSearch, and will go on by itself once that takes requests again."
                : $"Waiting to try again: {activity.Fault}";
        }

        if (activity.Progress() is not { } progress || (lag < NoticeableLag && state.Next is null))
        {
            return null;
        }

        var work = state.Next is null ? "Working through a backlog" : "Building afresh";
        return progress.Remaining == 0
            ? $"{work}: {Count(progress.RowsRead, "row")} read, and their documents are being written."
            : $"{work}: {Amount(progress.Remaining)} of {Amount(progress.Total)} to go.";
    }

    private string? WhyIncomplete()
    {
        if (state.Live is not { Progress: var progress } live || activity.Refreshing || state.Next is not null)
        {
            return null;
        }

        if (progress.Batches == 0 && state.LastRefresh is null && activity.CurrentAsOf is null)
        {
            return live.Definition.Options.AutoRefresh ? null : "Empty until its first REFRESH, as it does not refresh itself.";
        }

        return WhyNothingArrives(live)
            ?? (live.Definition.Options.OutputMode == OutputMode.Append ? WaitingWindows(live) : null)
            ?? (progress.Counts.Written == 0 && activity.Backlog == 0 ? WhyEmpty(progress.Counts) : null);
    }

    private string? WhyNothingArrives(Build live) => live.Progress switch
    {
        { Counts.Read: > 0 } when activity.Input.MissingLocation is { } location =>
            $"Its input is gone: '{location}' no longer exists. The rows that were read stay.",
        { Counts.AheadOfClock: > 0, Time: { Watermark: null, Newest.IsEmpty: true } } =>
            "Every event time is more than max_clock_skew ahead of the clock, so no window closes. "
            + "If the times count milliseconds, create the table with OPTIONS (timestampFormat 'epoch_millis').",
        { Counts.Late: > 0, Time.Watermark: { } watermark } when WasAllLate(activity.LatestCounts, live) =>
            $"Its latest batch added nothing: {Count(activity.LatestCounts.Late, "row")} came too late for the watermark, "
            + $"now {Clock(Watermarks.ToTime(watermark))}.",
        _ => null,
    };

    // The rows that WHERE removed are not counted, but in update mode any other row in time would have written its group.
    private static bool WasAllLate(RowCounts batch, Build live) => batch.Late > 0
        && (batch.Late == batch.Read || (batch.Written == 0 && live.Definition.Options.OutputMode == OutputMode.Update));

    private string? WaitingWindows(Build live)
    {
        var watermark = live.Progress.Time.Watermark;
        var (count, isExact) = CountOpenWindows(live.Progress.State, watermark ?? long.MinValue);
        if (count == 0)
        {
            return null;
        }

        var windows = $"{(isExact ? "" : "At least ")}{Count(count, "window")} {(count == 1 ? "waits" : "wait")}";
        var place = watermark is { } reached ? $"now {Clock(Watermarks.ToTime(reached))}" : "which has no value yet";
        var remedy = activity.Input.AwaitsSettling ? "; a file is still being written"
            : live.Definition.Options.IdleTimeout is null ? "; only later rows move it, unless you set idle_timeout"
            : "";
        return $"{windows} for the watermark, {place}{remedy}.";
    }

    private static (int Count, bool IsExact) CountOpenWindows(IReadOnlyList<StateFile> files, long watermark)
    {
        var ends = new HashSet<long>();
        var isExact = true;
        foreach (var file in files)
        {
            if (file is { FirstEnd: { } first, LastEnd: { } last })
            {
                var known = file.LatestEnds ?? [last];
                isExact &= known[0] == first || known[0] <= watermark;
                ends.UnionWith(known.Append(first).Where(end => end > watermark));
            }
        }

        return (ends.Count, isExact);
    }

    private string WhyEmpty(RowCounts counts)
    {
        var read = $"{Count(counts.Read, "row")} read";
        return counts switch
        {
            { Read: 0 } when activity.Input.MissingLocation is { } location => $"No input yet: '{location}' does not exist.",
            { Read: 0 } when activity.Input is { AwaitsSettling: true } or { PendingBytes: > 0 } =>
                "No input yet, except a file that is still being written.",
            { Read: 0 } when activity.InputNotices.Where(Notices.TellsOfFilesLeftOut).ToList() is [_, ..] causes =>
                $"No input yet. {string.Join(' ', causes)}",
            { Read: 0 } => "No input yet: its source has given no rows.",
            _ when counts.CountLetters() == 0 => $"Empty, because its query filtered out every row ({read}).",
            _ when counts.Late == counts.Read => $"Empty, because every row came after its window had closed ({read}).",
            _ when counts.CountLetters() >= counts.Read => $"Empty, because every row became a dead letter ({read}).",
            _ => "Empty, because every row was filtered out or became a dead letter "
                + $"({read}, {Count(counts.CountLetters(), "dead letter")}).",
        };
    }

    private string Routine() => state switch
    {
        _ when IsBusy => activity.Description,
        { Phase: IndexPhase.Creating } => "Being created.",
        _ when activity.Refreshing => "Refreshing.",
        { Live.Definition.Options.AutoRefresh: true } => jobsRun ? "Starting." : "Idle: this process runs no jobs.",
        { LastRefresh: { } last } => $"Holds its input as of {Clock(last.StartedAt)}, until the next REFRESH.",
        _ => "Waiting for REFRESH.",
    };

    private string Clock(DateTimeOffset time) => Clock(time, now);

    private string Amount(long amount) => amount switch
    {
        _ when activity.Input.CountsRecords => Count(amount, "record"),
        < 1_000 => Count(amount, "byte"),
        < 1_000_000 => FormattableString.Invariant($"{amount / 1e3:0.#} kB"),
        < 1_000_000_000 => FormattableString.Invariant($"{amount / 1e6:0.#} MB"),
        _ => FormattableString.Invariant($"{amount / 1e9:0.#} GB"),
    };

    private static string Count(long count, string noun) =>
        FormattableString.Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}

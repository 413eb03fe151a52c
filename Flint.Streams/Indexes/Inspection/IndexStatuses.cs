using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Sql.Errors;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Indexes.Lifecycle;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes.Inspection;

/// <summary>Answers questions about indexes without disturbing their jobs.</summary>
internal sealed class IndexStatuses(FlintRuntime runtime, IndexDirectory indexes)
{
    /// <returns>Null if the index has just been removed.</returns>
    public async Task<IndexStatus?> ReadAsync(IndexDefinition listed, CancellationToken cancellation)
    {
        var status = new IndexStatus
        {
            Name = listed.Name.FlintName(),
            SqlName = listed.Name.ToString(),
            Query = listed.Query,
            Kind = listed.Name.KindName(),
            RefreshMode = listed.Options.Mode.ToString().ToLowerInvariant(),
            State = "failed",
            Activity = "Its journal cannot be used.",
        };
        try
        {
            var snapshot = await indexes.InspectAsync(listed.Name.Key(), cancellation);
            return snapshot.State.Phase == IndexPhase.Empty
                ? null
                : Describe(listed.Name, status with { Node = snapshot.Node }, snapshot.State, snapshot.Activity);
        }
        catch (FlintException fault) when (fault.Kind == ErrorKind.Unavailable)
        {
            return status with
            {
                State = listed.Options.Mode == RefreshMode.Auto ? "refreshing" : "active",
                Activity = $"Waiting to try again: {fault.Message}",
                LastError = fault.Message,
            };
        }
        catch (FlintException fault)
        {
            return status with { LastError = fault.Message };
        }
    }

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<DeadLetter>> ReadDeadLettersAsync(IndexName name, int limit, CancellationToken cancellation)
    {
        while (true)
        {
            var state = (await indexes.InspectAsync(name.Key(), cancellation)).State;
            var live = state.Live ?? throw Admission.Missing(name);
            var archive = runtime.DeadLettersIn(Checkpoints.Open(runtime, live.Address(), state.Epoch));
            try
            {
                var letters = await archive.ReadAsync(live.Progress.DeadLetters, cancellation);
                return [.. letters.Reverse().Take(limit).Select(kept => kept.Letter)];
            }
            catch (Exception fault) when (fault is FlintException or IOException)
            {
                // A commit may have replaced the files meanwhile. If none has, the fault is real.
                if ((await indexes.InspectAsync(name.Key(), cancellation)).State == state)
                {
                    throw;
                }
            }
        }
    }

    private IndexStatus Describe(IndexName name, IndexStatus status, IndexState state, ActivityReport activity)
    {
        var progress = (state.Live ?? state.Next)?.Progress;
        var now = runtime.Time.GetUtcNow();
        var lag = LagOf(state, activity, now);
        var silence = now - activity.WorkingSince;
        var stall = silence > runtime.Options.MonitorInterval
            ? $"Stalled: no progress for {silence.Value.TotalSeconds:F0} s. {activity.Description}"
            : null;
        var ahead = progress?.Counts.AheadOfClock ?? 0;
        string[] outliers = ahead == 0
            ? []
            : [$"{ahead} of the rows read lie more than max_clock_skew ahead of the clock, and did not move the watermark."];
        return status with
        {
            State = state.Phase == IndexPhase.Active && activity.Refreshing ? "refreshing" : Admission.StateName(state),
            Activity = stall ?? new StatusSentence(name, state, activity, now, lag, runtime.Options.RunJobs).ToString(),
            Paused = state.PausedAt is not null,
            LagSeconds = lag is { } behind ? JobActivity.Seconds(behind) : null,
            Progress = activity.Progress(),
            Spread = activity.Spread,
            Watermark = progress?.Time.Watermark is { } watermark ? Watermarks.ToTime(watermark) : null,
            Backlog = activity.Backlog,
            BacklogUnit = activity.Input.CountsRecords ? "records" : "bytes",
            PendingBytes = activity.Input.PendingBytes,
            StateBytes = progress?.State.Sum(file => file.File.Bytes) ?? 0,
            Counters = progress is null ? new() : CountersOf(progress),
            Notices = [.. activity.InputNotices, .. activity.RowNotices, .. outliers],
            LastError = activity.Fault ?? stall ?? state.Error,
            Retries = activity.Retries,
            LastRefresh = new[] { state.LastRefresh?.At, progress?.QuietSince }.Max(),
        };
    }

    private TimeSpan? LagOf(IndexState state, ActivityReport activity, DateTimeOffset now) => state switch
    {
        { Phase: not (IndexPhase.Active or IndexPhase.Failed) } => null,
        _ when activity.Watching => TimeSpan.Zero,
        { Live.Definition.Options.Mode: RefreshMode.Auto } when runtime.Options.RunJobs =>
            now - (activity.CurrentAsOf ?? state.PausedAt ?? activity.StartedAt),
        { Live.Definition.Options.Mode: RefreshMode.Scheduled } => now - (state.LastRefresh?.StartedAt ?? state.JobStartedAt),
        _ => null,
    };

    private static IndexCounters CountersOf(Progress progress)
    {
        var counts = progress.Counts;
        return new IndexCounters
        {
            Batches = progress.Batches,
            RowsRead = counts.Read,
            RowsProcessed = counts.Read - counts.CountBad() - counts.Late,
            DeadLetters = counts.CountLetters(),
            Undecodable = counts.Undecodable,
            FailedInExpression = counts.FailedInExpression + counts.FailedGroups,
            NoEventTime = counts.NoEventTime,
            Late = counts.Late,
            Rejected = counts.Rejected,
            Misfits = counts.Misfits,
            AheadOfClock = counts.AheadOfClock,
            DocumentsWritten = counts.Written,
        };
    }
}

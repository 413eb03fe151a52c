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
            Kind = listed.Name.KindName(),
            RefreshMode = listed.Options.Mode.ToString().ToLowerInvariant(),
            State = "failed",
            Activity = "Its journal cannot be used.",
        };
        try
        {
            var snapshot = await indexes.InspectAsync(listed.Name.Key(), cancellation);
            return snapshot.State.Phase == IndexPhase.Empty ? null : Describe(status, snapshot.State, snapshot.Activity);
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
            var archive = new DeadLetterArchive(
                Checkpoints.Open(runtime, live.Address(), state.Epoch),
                runtime.Scratch.Root,
                runtime.Options.DeadLetterRetention);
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

    private IndexStatus Describe(IndexStatus status, IndexState state, ActivityReport activity)
    {
        var progress = (state.Live ?? state.Next)?.Progress;
        var silence = runtime.Time.GetUtcNow() - activity.WorkingSince;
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
            Activity = stall ?? (activity.Description.Length > 0 ? activity.Description : AtRest(state)),
            Watermark = progress?.Time.Watermark is { } watermark ? Watermarks.ToTime(watermark) : null,
            Backlog = activity.Backlog,
            PendingBytes = activity.PendingBytes,
            StateBytes = progress?.State.Sum(file => file.File.Bytes) ?? 0,
            Counters = progress is null ? new() : CountersOf(progress),
            Notices = [.. activity.InputNotices, .. activity.RowNotices, .. outliers],
            LastError = activity.Fault ?? stall ?? state.Error,
            LastRefresh = new[] { state.LastRefresh?.At, progress?.QuietSince }.Max(),
        };
    }

    private string AtRest(IndexState state) => state switch
    {
        { Phase: IndexPhase.Failed } => $"Stopped by an error. Once its cause is fixed, RECOVER INDEX JOB goes on. {state.Error}",
        { Phase: IndexPhase.Deleted } => "Dropped. It keeps its data until VACUUM.",
        { Phase: IndexPhase.Creating } => "Being created.",
        { Phase: IndexPhase.Vacuuming } => "Being removed.",
        { Live.Definition.Options.AutoRefresh: true } =>
            runtime.Options.RunJobs ? "Starting." : "Idle: this process runs no jobs.",
        _ => "Waiting for REFRESH.",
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
            FailedInExpression = counts.FailedInExpression,
            NoEventTime = counts.NoEventTime,
            Late = counts.Late,
            Rejected = counts.Rejected,
            Misfits = counts.Misfits,
            AheadOfClock = counts.AheadOfClock,
            DocumentsWritten = counts.Written,
        };
    }
}

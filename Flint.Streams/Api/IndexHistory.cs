namespace Flint.Streams;

/// <summary>A committed batch.</summary>
/// <param name="At">When it was committed.</param>
/// <param name="LagSeconds">The index's lag just before. Null unless it refreshes itself.</param>
public sealed record BatchSummary(
    long Number, DateTimeOffset At, double Seconds, long Rows, long Documents, long DeadLetters, double? LagSeconds);

/// <summary>The batches that were committed within one <see cref="IndexHistory.Step"/>.</summary>
/// <param name="At">When that began.</param>
/// <param name="LagSeconds">The greatest of theirs.</param>
public sealed record TimelineStep(DateTimeOffset At, long Rows, long Documents, long DeadLetters, double? LagSeconds);

/// <summary>An index's recent work, oldest first. It is kept in memory, so it starts afresh with the process.</summary>
/// <param name="Batches">The last 50.</param>
/// <param name="Timeline">The 15 minutes up to the last batch. Steps without a batch are left out.</param>
public sealed record IndexHistory(IReadOnlyList<BatchSummary> Batches, IReadOnlyList<TimelineStep> Timeline)
{
    public static readonly TimeSpan Step = TimeSpan.FromSeconds(5);

    internal const int MostBatches = 50;

    internal static readonly TimeSpan Reach = TimeSpan.FromMinutes(15);

    internal static readonly IndexHistory Empty = new([], []);

    internal IndexHistory Add(BatchSummary batch)
    {
        var start = new DateTimeOffset(batch.At.UtcTicks - (batch.At.UtcTicks % Step.Ticks), TimeSpan.Zero);
        var before = Timeline.LastOrDefault(step => step.At == start) ?? new TimelineStep(start, 0, 0, 0, null);
        var after = new TimelineStep(
            start,
            before.Rows + batch.Rows,
            before.Documents + batch.Documents,
            before.DeadLetters + batch.DeadLetters,
            new[] { before.LagSeconds, batch.LagSeconds }.Max());
        return new IndexHistory(
            [.. Batches.TakeLast(MostBatches - 1), batch],
            [.. Timeline.Where(step => step.At < start && start - step.At < Reach), after]);
    }
}

using Flint.Checkpoint.Batches;
using Flint.Sql.Errors;
using Flint.Streams.Batches;

namespace Flint.Streams.Indexes;

/// <summary>What an index is doing at this moment. Its one running operation writes it, and anyone may read it.</summary>
internal sealed class JobActivity(TimeProvider time)
{
    private const int MostRowNotices = 20;

    // An operation reports from several threads: its own, its sink's and a timer's.
    private readonly Lock _changing = new();
    private volatile ActivityReport _report =
        new(time.GetUtcNow(), new FoundInput(time.GetUtcNow(), 0, false, 0, false, null), IndexHistory.Empty);

    private long _batchBegan;

    public ActivityReport Report => _report;

    private DateTimeOffset Now => time.GetUtcNow();

    public void Doing(string description) => Change(report => report with { Description = description, WorkingSince = Now });

    public void Beat() => Change(report => report with { WorkingSince = Now });

    public void Waiting(string description) =>
        Change(report => report with { Description = description, WorkingSince = null, Fault = null, FaultCode = null });

    public void WaitingOut(FlintException fault) => Change(report => report with
    {
        Description = "Waiting to try again.",
        WorkingSince = null,
        Fault = fault.Message,
        FaultCode = fault.Code,
        Retries = report.Retries + 1,
    });

    public void BeginRefresh() => Change(report => report with { Refreshing = true, RowNotices = [] });

    public void Rest()
    {
        Waiting("");
        Change(report => report with { Refreshing = false });
    }

    public void Found(Listing listing) => Change(report => report with
    {
        Input = new FoundInput(
            Now, listing.Unread, listing.CountsRecords, listing.PendingBytes, listing.AwaitsSettling, listing.MissingLocation)
        {
            RowByRow = listing.RowByRow,
        },
        Backlog = listing.Unread,
        RowsCommitted = 0,
        DocumentsCommitted = 0,
        Batch = BatchAdvance.None,
        InputNotices = [.. listing.Notices],
    });

    public void BeginBatch(BatchPlan plan)
    {
        _batchBegan = time.GetTimestamp();
        Doing($"Running batch {plan.Number}.");
    }

    public void Advanced(BatchAdvance advance) => Change(report => report with { Batch = advance, WorkingSince = Now });

    public void Spreading(BatchSpread spread) => Change(report => report with { Spread = spread });

    public void Committed(BatchPlan plan, RowCounts counts, bool hasLag) => Change(report => report with
    {
        Backlog = Math.Max(0, report.Backlog - plan.AllRanges().Sum(range => range.End - range.Start)),
        RowsCommitted = report.RowsCommitted + counts.Read,
        DocumentsCommitted = report.DocumentsCommitted + counts.Written,
        LatestCounts = counts.Read > 0 ? counts : report.LatestCounts,
        Batch = BatchAdvance.None,
        Fault = null,
        FaultCode = null,
        History = report.History.Add(new BatchSummary(
            plan.Number,
            Now,
            Seconds(time.GetElapsedTime(_batchBegan)),
            counts.Read,
            counts.Written,
            counts.CountLetters(),
            hasLag ? Seconds(Now - (report.CurrentAsOf ?? report.StartedAt)) : null)),
    });

    /// <summary>The generation that was to take the input is given up, and its backlog with it.</summary>
    public void Abandoned() => Change(report => report with { Backlog = 0, Batch = BatchAdvance.None });

    /// <summary>All input that was there at the given time is committed.</summary>
    public void CaughtUp(DateTimeOffset asOf) => Change(report => report with { CurrentAsOf = asOf });

    /// <summary>The index has no lag until more input arrives, unless some already has.</summary>
    public async Task WatchAsync(Task arrival)
    {
        var isQuiet = !arrival.IsCompleted;
        Waiting("Waiting for new input.");
        Change(report => report with { Watching = isQuiet });
        try
        {
            await arrival;
        }
        finally
        {
            Change(report => report with { Watching = false, CurrentAsOf = isQuiet ? Now : report.CurrentAsOf });
        }
    }

    public void Note(IEnumerable<string> notices) =>
        Change(report => report with { RowNotices = [.. report.RowNotices.Union(notices).TakeLast(MostRowNotices)] });

    public static double Seconds(TimeSpan duration) => Math.Round(Math.Max(0, duration.TotalSeconds), 3);

    private void Change(Func<ActivityReport, ActivityReport> change)
    {
        lock (_changing)
        {
            _report = change(_report);
        }
    }
}

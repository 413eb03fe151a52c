using System.Collections.Immutable;
using Flint.Checkpoint.Batches;
using Flint.Streams.Batches;

namespace Flint.Streams.Indexes;

/// <param name="WorkingSince">The last sign of progress. Null while it waits by choice.</param>
/// <param name="Fault">The passing fault that is being waited out.</param>
internal sealed record ActivityReport(
    string Description,
    DateTimeOffset? WorkingSince,
    string? Fault,
    bool Refreshing,
    long Backlog,
    long PendingBytes,
    IReadOnlyList<string> InputNotices,
    ImmutableList<string> RowNotices);

/// <summary>What an index is doing at this moment. Its one running operation writes it, and anyone may read it.</summary>
internal sealed class JobActivity(TimeProvider time)
{
    private const int MostRowNotices = 20;

    private volatile ActivityReport _report = new("", null, null, false, 0, 0, [], []);

    public ActivityReport Report => _report;

    public void Doing(string description) =>
        _report = _report with { Description = description, WorkingSince = time.GetUtcNow() };

    public void Beat() => _report = _report with { WorkingSince = time.GetUtcNow() };

    public void Waiting(string description) =>
        _report = _report with { Description = description, WorkingSince = null, Fault = null };

    public void WaitingOut(string fault) =>
        _report = _report with { Description = $"Waiting to try again. {fault}", WorkingSince = null, Fault = fault };

    public void BeginRefresh() => _report = _report with { Refreshing = true, RowNotices = [] };

    public void Rest() => _report = _report with { Description = "", WorkingSince = null, Fault = null, Refreshing = false };

    public void Found(Listing listing) => _report = _report with
    {
        Backlog = listing.Unread,
        PendingBytes = listing.PendingBytes,
        InputNotices = [.. listing.Notices],
    };

    public void Committed(BatchPlan plan) => _report = _report with
    {
        Backlog = Math.Max(0, _report.Backlog - plan.AllRanges().Sum(range => range.End - range.Start)),
        Fault = null,
    };

    public void Note(IEnumerable<string> notices) =>
        _report = _report with { RowNotices = [.. _report.RowNotices.Union(notices).TakeLast(MostRowNotices)] };
}

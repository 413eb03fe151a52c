using Flint.Checkpoint.Input;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local.Watching;

/// <summary>
/// A job's looks at a table whose watcher names what changes. After one whole listing of a large table, a look costs only as much
/// as has changed. It declines whenever it cannot be sure to find what a whole listing would.
/// </summary>
/// <param name="lookAgain">Asks for another look, after at most this long.</param>
internal sealed class WatchedTable(
    FileTable table, FileSelection selection, FolderWatch watch, TimeProvider time, Action<TimeSpan> lookAgain) : IDisposable
{
    /// <summary>Audits are apart by this many times as long as they take, besides the listing interval.</summary>
    private const int RestPerAudit = 16;

    /// <summary>For so long after a change without an event, every look is a whole listing.</summary>
    private static readonly TimeSpan Distrust = TimeSpan.FromMinutes(5);

    /// <summary>A job that rests longer than this beyond an audit's turn would learn of its findings only a run later.</summary>
    private static readonly TimeSpan LongRest = TimeSpan.FromSeconds(30);

    private volatile bool _isFollowing;
    private LastLook? _last;
    private ListingAudit? _audit;
    private DateTimeOffset? _missedChangeAt;
    private long _lookedAt;
    private long _listedAt;
    private TimeSpan _listingTime;

    public bool HasGaps => watch.HasGaps;

    /// <summary>Whether the next look is likely to do without a whole listing.</summary>
    public bool IsFollowing => _isFollowing && watch.KnowsEveryChange;

    private TimeSpan AuditInterval => table.Settings.ListingInterval + (_listingTime * RestPerAudit);

    /// <summary>Null if it takes <see cref="ListWhole"/>.</summary>
    public Backlog? TryLookAtChanges(InputProgress progress, CancellationToken cancellation)
    {
        Backlog? backlog = null;
        try
        {
            backlog = _isFollowing && _last is { } last ? TryBuildOn(last, progress, cancellation) : null;
        }
        catch (Exception fault) when (fault is FileMovedException or IOException or UnauthorizedAccessException)
        {
            // It may be of a file that is not the table's. If not, the whole listing meets it too.
        }
        finally
        {
            // Events are gone once they are taken.
            _isFollowing = backlog is not null;
        }

        return backlog;
    }

    public Backlog ListWhole(InputProgress progress, DiscoveryMode mode, bool skipsVanishing, CancellationToken cancellation)
    {
        var index = _last is { } last && last.WasCommitted(progress) ? last.Index : null;
        (_isFollowing, _last) = (false, null);
        StopAudit();
        watch.BeginListing();

        var discovery = new LocalDiscovery(table, progress, mode, time.GetUtcNow());
        var listing = new LocalListing(selection, discovery.Notices, cancellation) { Entering = watch.Cover };
        var started = time.GetTimestamp();
        listing.AddEverything();
        (_listedAt, _listingTime) = (time.GetTimestamp(), time.GetElapsedTime(started));
        watch.KeepOnly(listing.Folders);

        var backlog = discovery.Run(listing, skipsVanishing, cancellation);
        var files = progress.Cursors.Count + backlog.Ranges.Count();

        // Only a whole listing can tell that a filter matches nothing.
        if (files >= table.Settings.FilesWorthFollowing && (files > 0 || !selection.HasNameFilter) && CanTrustEvents())
        {
            Follow(new LastLook(progress, backlog, index)
            {
                Notices = discovery.Notices,
                Unsettled = [.. discovery.Unfinished, .. listing.Links],
                OldestFate = discovery.OldestFate,
            });
        }

        return backlog;
    }

    public void Dispose()
    {
        StopAudit();
        watch.Dispose();
    }

    private Backlog? TryBuildOn(LastLook last, InputProgress progress, CancellationToken cancellation)
    {
        var now = time.GetUtcNow();
        var auditHasEnded = _audit is { HasEnded: true };
        if (!last.WasCommitted(progress)
            || time.GetElapsedTime(_lookedAt) > AuditInterval + LongRest
            || now - last.OldestFate >= table.Settings.ForgetAfter
            || !watch.StillCovers(selection.Root)
            || watch.TakeChanges() is not { } changes)
        {
            return null;
        }

        var discovery = new LocalDiscovery(table, progress, DiscoveryMode.Background, now);
        var listing = new LocalListing(selection, discovery.Notices, cancellation) { Entering = watch.Cover };
        var part = new PartialListing(listing, watch, last.Index, progress);
        if (!part.TryAdd(changes.Concat(last.Unsettled))
            || !Audit(progress, part.Paths, auditHasEnded)
            || FileMatching.TryPart(part.Cursors, listing.Files(), table.Shapes.CanGrow, now) is not { } matching)
        {
            return null;
        }

        var backlog = discovery.Run(matching, missingLocation: null, skipsVanishing: false, cancellation);
        last.Notices.Replace(part.Paths, discovery.Notices);
        Follow(new LastLook(progress, backlog, last.Index)
        {
            Notices = last.Notices,
            Unsettled = [.. discovery.Unfinished, .. listing.Links],
            OldestFate = new[] { last.OldestFate, discovery.OldestFate }.Min(),
        });
        return backlog with { Notices = last.Notices.Sentences() };
    }

    // Other machines write to a network drive without any event here.
    private bool CanTrustEvents() => !watch.HasGaps
        && !(time.GetUtcNow() - _missedChangeAt < Distrust)
        && new DriveInfo(selection.Root).DriveType != DriveType.Network;

    private void Follow(LastLook look)
    {
        (_last, _isFollowing, _lookedAt) = (look, true, time.GetTimestamp());
        if (_audit is null)
        {
            lookAgain(UntilAudit());
        }
    }

    /// <summary>Starts an audit if one is due, or judges one that has ended. False if the watcher has missed something.</summary>
    /// <param name="hasEnded">Before the events were taken, so that they include those of all that it saw.</param>
    private bool Audit(InputProgress progress, IEnumerable<string> lookedAt, bool hasEnded)
    {
        if (_audit is null && UntilAudit() == TimeSpan.Zero)
        {
            _audit = new ListingAudit(selection, progress, time, () => lookAgain(TimeSpan.Zero));
        }

        _audit?.NoteLookedAt(lookedAt);
        if (!hasEnded || _audit is not { Agrees: var agrees, Duration: var duration })
        {
            return true;
        }

        (_listedAt, _listingTime) = (time.GetTimestamp(), duration);
        _missedChangeAt = agrees ? _missedChangeAt : time.GetUtcNow();
        StopAudit();
        return agrees;
    }

    private TimeSpan UntilAudit() => TimeSpan.FromTicks(Math.Max(0, (AuditInterval - time.GetElapsedTime(_listedAt)).Ticks));

    private void StopAudit() => Interlocked.Exchange(ref _audit, null)?.Dispose();
}

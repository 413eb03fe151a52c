using Flint.Checkpoint.Input;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.S3;

/// <summary>
/// One look at a table's objects. An object is known by its key and ETag, never by its time, and appears whole, so nothing
/// has to settle.
/// </summary>
internal sealed class S3Discovery(S3Connection s3, FileTable table, InputProgress progress, DateTimeOffset now)
{
    private const int ProbeBytes = 1 << 16;

    private readonly List<(InputRange, DateTimeOffset)> _ranges = [];
    private readonly List<string> _forgotten = [];
    private readonly Notices _notices = table.NewNotices();

    public async Task<Backlog> RunAsync(FileSelection selection, CancellationToken cancellation)
    {
        var listing = new S3Listing(s3, selection, _notices, cancellation);
        var unread = (await listing.RunAsync()).ToDictionary(listed => listed.Name);
        _notices.AddFiltered(listing.AllFilteredOut, progress);
        foreach (var (incarnation, cursor) in progress.Cursors)
        {
            var mark = ObjectMark.Parse(cursor.Mark);
            var next = mark.Fate == FileFate.Replaced
                ? mark
                : await FollowAsync(incarnation, cursor, mark, unread, cancellation);
            if (next is not null)
            {
                Note(incarnation, cursor, mark, next);
            }
        }

        foreach (var listed in unread.Values)
        {
            Take(Incarnations.New(listed.Name, progress), listed, start: 0);
        }

        return new(table.Limits.Cut(_ranges), _forgotten, _notices.Sentences(), 0, []);
    }

    /// <summary>The cursor's mark as it should be now. Null if the object has grown, and a range moves the cursor.</summary>
    private async Task<ObjectMark?> FollowAsync(
        string incarnation,
        InputCursor cursor,
        ObjectMark mark,
        Dictionary<string, ListedObject> unread,
        CancellationToken cancellation)
    {
        var seconds = now.ToUnixTimeSeconds();
        if (!unread.TryGetValue(cursor.Name, out var listed))
        {
            return mark.Fate == FileFate.Removed ? mark : mark with { Fate = FileFate.Removed, FateAt = seconds };
        }

        var current = ObjectMark.Of(listed);
        var earlier = new ObjectVersion(listed.Version.Location, mark.ETag, cursor.End);
        if (current.ETag != mark.ETag && !await ContinuesAsync(listed, earlier, cancellation))
        {
            return mark with { Fate = FileFate.Replaced, FateAt = seconds };
        }

        unread.Remove(cursor.Name);
        if (listed.Version.Size > cursor.End)
        {
            Take(incarnation, listed, await Task.Run(() => ResumeAt(listed, cursor.End, cancellation), cancellation));
            return null;
        }

        if ((current.ETag, current.Modified) != (mark.ETag, mark.Modified))
        {
            return current with { Fate = FileFate.Rewritten, FateAt = seconds };
        }

        return mark.Fate == FileFate.Removed ? current : mark;
    }

    /// <summary>A log that is synced to S3 is uploaded again and again, each time with more lines.</summary>
    private async Task<bool> ContinuesAsync(ListedObject listed, ObjectVersion earlier, CancellationToken cancellation) =>
        table.Shapes.CanGrow && !listed.Archived && await s3.ExtendsAsync(listed.Version, earlier, cancellation);

    /// <summary>An upload may have ended within a line. A line of JSON was then set aside, and is now read whole.</summary>
    private long ResumeAt(ListedObject listed, long end, CancellationToken cancellation)
    {
        using var cache = new BlockCache(s3, ProbeBytes, cancellation);
        var bytes = cache.BytesOf(listed.Version);
        if (table.Shapes.IsJson && table.Shapes.GrowsByLines(listed.Name, bytes, listed.Version.Size))
        {
            return table.Shapes.ReadyEnd(bytes, 0, end, byLines: true, settled: true);
        }

        var (start, fate) = table.Shapes.ResumeAfterLine(listed.Name, bytes, end, listed.Version.Size);
        if (fate != FileFate.None)
        {
            _notices.Add(Notices.About(fate), listed.Name);
        }

        return start;
    }

    private void Take(string incarnation, ListedObject listed, long start)
    {
        if (listed.Archived)
        {
            _notices.Add(Notices.Archived, listed.Name);
            return;
        }

        var end = listed.Version.Size;
        var positions = table.Shapes.MostPositions(listed.Name, end);
        _ranges.Add((new(incarnation, listed.Name, start, end, ObjectMark.Of(listed).ToString(), positions), listed.Modified));
    }

    private void Note(string incarnation, InputCursor cursor, ObjectMark before, ObjectMark mark)
    {
        if (mark != before)
        {
            _ranges.Add((new(incarnation, cursor.Name, cursor.End, cursor.End, mark.ToString(), 0), now));
        }

        if (mark.Fate != FileFate.None && now - DateTimeOffset.FromUnixTimeSeconds(mark.FateAt) < table.Settings.ForgetAfter)
        {
            _notices.Add(Notices.About(mark.Fate), cursor.Name);
        }
        else if (mark == before && mark.Fate is FileFate.Removed or FileFate.Replaced)
        {
            _forgotten.Add(incarnation);
        }
    }
}

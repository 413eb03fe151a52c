using Flint.Checkpoint.Input;
using Flint.Engine.Scans;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local;

/// <summary>One look at a table's local files: turns what is on disk and what was read into the ranges still to read.</summary>
internal sealed class LocalDiscovery(FileTable table, InputProgress progress, DiscoveryMode mode, DateTimeOffset now)
{
    private readonly List<(InputRange Range, DateTimeOffset)> _ranges = [];
    private readonly List<string> _forgotten = [];
    private readonly List<(LocalFile, InputRange)> _wholeFiles = [];
    private long _pendingBytes;
    private bool _awaitsSettling;

    /// <summary>Only for a look that takes each file whole, in one range.</summary>
    public ListingMemory? Memory { get; init; }

    public Notices Notices { get; } = table.NewNotices();

    /// <summary>The paths of files that were left, whole or in part.</summary>
    public List<string> Unfinished { get; } = [];

    /// <summary>The earliest event that a notice tells of, or after which a cursor waits to be forgotten.</summary>
    public DateTimeOffset? OldestFate { get; private set; }

    /// <param name="listing">Of the whole table.</param>
    /// <param name="skipsVanishing">Leave new files that move while they are looked at for next time, instead of failing.</param>
    public Backlog Run(LocalListing listing, bool skipsVanishing, CancellationToken cancellation)
    {
        Notices.AddFiltered(listing.AllFilteredOut, progress);
        var matching = FileMatching.OfWhole(KnownFile.AllOf(progress), listing.Files(), table.Shapes.CanGrow, now);
        return Run(matching, listing.MissingLocation, skipsVanishing, cancellation);
    }

    public Backlog Run(FileMatching matching, string? missingLocation, bool skipsVanishing, CancellationToken cancellation)
    {
        if (missingLocation is not null)
        {
            Notices.Add(Notices.Missing, missingLocation);
        }

        var beingCopied = new HashSet<FileMatch>();
        foreach (var file in matching.NewFiles.Where(file => file.Size > 0))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                // The original waits too: read beyond the end of its copy, it could not be recognised in it.
                if (!IsSettled(file) && matching.OriginalOf(file) is { } original)
                {
                    beingCopied.Add(original);
                    Unfinished.Add(original.File.Path);
                    Postpone(file, file.Size);
                }
                else
                {
                    Begin(file);
                }
            }
            catch (FileMovedException) when (skipsVanishing)
            {
                Postpone(file, file.Size);
            }
        }

        matching.Matches.FindAll(match => beingCopied.Count == 0 || !beingCopied.Contains(match)).ForEach(Continue);
        matching.Unmatched.ForEach(cursor => NoteGone(cursor, matching.Occupant(cursor), mayForget: missingLocation is null));
        Memory?.Replace(_wholeFiles, now);
        return new(table.Limits.Cut(_ranges), _forgotten, Notices.Sentences(), _pendingBytes, [])
        {
            AwaitsSettling = _awaitsSettling,
            MissingLocation = missingLocation,
        };
    }

    // A time far ahead comes from another machine's clock, and says nothing of whether the file is still being written.
    private bool IsSettled(LocalFile file) =>
        mode != DiscoveryMode.Background || (now - file.Modified).Duration() >= table.Settings.SettleTime;

    private void Begin(LocalFile file)
    {
        if (Memory?.Recall(file) is { } known)
        {
            _ranges.Add((known, file.Modified));
        }
        else
        {
            using var bytes = new OpenFile(file);
            var stretch = new Stretch(file, bytes, 0, file.Size, Unpacked: false);
            Take(Incarnations.New(file.Path, progress), stretch, mark => mark);
        }

        if (Memory is not null)
        {
            _wholeFiles.Add((file, _ranges[^1].Range));
        }
    }

    private void Continue(FileMatch match)
    {
        var (known, file, _) = match;
        var untouched = known.Mark.Describes(file) && known.Path == file.Path && !known.Mark.IsGone;
        Report(untouched && known.Mark.Finished ? known.Mark : Advance(match, untouched), file.Path);
    }

    /// <summary>Adds the ranges that bring a cursor up to date with its file, and gives its last mark.</summary>
    private FileMark Advance(FileMatch match, bool untouched)
    {
        var (known, file, likeness) = match;
        using var bytes = new OpenFile(file);
        using var unpacked = likeness == Likeness.Compressed ? new UnpackedBytes(bytes) : null;
        IByteSource text = unpacked is null ? bytes : unpacked;
        var stretch = new Stretch(file, text, known.End, unpacked?.MeasureLength() ?? file.Size, unpacked is not null);
        var (resumed, fate) = stretch.Start < stretch.End ? ResumeAfterLine(stretch) : (stretch, FateOfUngrown(known, file));

        var mark = Take(known.Incarnation, resumed, WithFate);
        if (mark is null && !untouched)
        {
            // Without new rows, the cursor still has to learn where the file is now.
            var finished = resumed.Start == resumed.End;
            mark = WithFate(FileMark.Of(file, known.Mark.Head, known.Mark.Fingerprint, finished, stretch.Unpacked));
            MoveMark(known with { Path = file.Path }, mark);
        }

        // A truncation since the file was matched would have put other bytes into the new marks.
        return known.IsStartOf(text) ? mark ?? known.Mark : throw new FileMovedException(file.Path);

        FileMark WithFate(FileMark next) => fate != FileFate.None ? next.With(fate, now)
            : known.Mark.IsGone ? next with { Fate = FileFate.None, FateAt = 0 }
            : next with { Fate = known.Mark.Fate, FateAt = known.Mark.FateAt };
    }

    private static FileFate FateOfUngrown(KnownFile known, LocalFile file) =>
        known.Path == file.Path && !known.Mark.Unpacked && known.Mark.Modified != file.Modified.UtcTicks
            ? FileFate.Rewritten
            : FileFate.None;

    private (Stretch, FileFate) ResumeAfterLine(Stretch stretch)
    {
        var (start, fate) = table.Shapes.ResumeAfterLine(stretch.File.Path, stretch.Bytes, stretch.Start, stretch.End);
        return (stretch with { Start = start }, fate);
    }

    /// <summary>Adds ranges for as much of the stretch as is ready, and gives the last one's mark.</summary>
    private FileMark? Take(string incarnation, Stretch stretch, Func<FileMark, FileMark> complete)
    {
        var (file, bytes, start, length, unpacked) = stretch;
        var byLines = start < length && GrowsByLines(stretch);
        var end = start == length || mode == DiscoveryMode.Query
            ? length
            : table.Shapes.ReadyEnd(bytes, start, length, byLines, IsSettled(file));
        if (end < length && !table.Shapes.IsPadding(bytes, end, length))
        {
            Postpone(file, length - end);
        }
        else if (end < length)
        {
            Unfinished.Add(file.Path);
        }

        FileMark? mark = null;
        while (start < end)
        {
            var cut = byLines && mode != DiscoveryMode.Query ? NextCut(bytes, start, end) : end;
            var head = ByteProbe.HashOfHead(bytes.Head(), cut);
            mark = complete(FileMark.Of(file, head, bytes.Fingerprint(cut), finished: cut == length, unpacked));
            var positions = byLines ? cut - start : table.Shapes.MostPositions(file.Path, cut);
            _ranges.Add((new(incarnation, file.Path, start, cut, mark.ToString(), positions), file.Modified));
            start = cut;
        }

        return mark;
    }

    private bool GrowsByLines(Stretch stretch) => table.Shapes.GrowsByLines(stretch.File.Path, stretch.Bytes, stretch.End);

    private long NextCut(IByteSource bytes, long start, long end)
    {
        for (var reach = table.Limits.Bytes; reach < end - start; reach *= 2)
        {
            if (bytes.LastLineEnd(start, start + reach) is var cut && cut > start)
            {
                return cut;
            }
        }

        return end;
    }

    private void Postpone(LocalFile file, long bytes)
    {
        _pendingBytes += bytes;
        Notices.Add(Notices.Pending, file.Path);
        Unfinished.Add(file.Path);
        _awaitsSettling |= !IsSettled(file);
    }

    private void NoteGone(KnownFile cursor, LocalFile? occupant, bool mayForget)
    {
        // Saving a file empties it for a moment.
        if (occupant is { Size: 0 } && !IsSettled(occupant) && !cursor.Mark.IsGone)
        {
            Unfinished.Add(cursor.Path);
            _awaitsSettling = true;
            return;
        }

        var mark = cursor.Mark;
        if (!mark.IsGone || (occupant is not null && mark.Fate == FileFate.Removed))
        {
            mark = mark.With(occupant is null ? FileFate.Removed : FileFate.Replaced, now);
            MoveMark(cursor, mark);
        }
        else if (mayForget && mark.SinceFate(now) >= table.Settings.ForgetAfter)
        {
            _forgotten.Add(cursor.Incarnation);
            return;
        }

        Report(mark, cursor.Path);
    }

    private void MoveMark(KnownFile cursor, FileMark mark) =>
        _ranges.Add((new(cursor.Incarnation, cursor.Path, cursor.End, cursor.End, mark.ToString(), 0), now));

    private void Report(FileMark mark, string path)
    {
        var isNews = mark.Fate != FileFate.None && mark.SinceFate(now) < table.Settings.ForgetAfter;
        if (isNews)
        {
            Notices.Add(Notices.About(mark.Fate), path);
        }

        if ((isNews || mark.IsGone) && now - mark.SinceFate(now) is var fateAt && !(OldestFate < fateAt))
        {
            OldestFate = fateAt;
        }
    }

    /// <summary>The unread part of a file's bytes, or of its decompressed text.</summary>
    private sealed record Stretch(LocalFile File, IByteSource Bytes, long Start, long End, bool Unpacked);
}

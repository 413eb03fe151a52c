using Flint.Engine.Input;
using Flint.Engine.Scans;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local;

internal sealed record FileMatch(KnownFile Known, LocalFile File, Likeness Likeness);

/// <summary>
/// Works out which file on disk continues which cursor. Each rule proposes pairs, the surest rule first, and a pair holds only if
/// the file starts with the bytes that were read. Equal bytes alone never make a pair, since separate files may have them.
/// </summary>
internal sealed class FileMatching
{
    /// <summary>A rotated copy exists before its original goes, so it shows in the same listing or the next.</summary>
    private static readonly TimeSpan CopyWindow = TimeSpan.FromMinutes(10);

    private readonly Dictionary<string, LocalFile> _listed;
    private readonly Dictionary<string, LocalFile> _unclaimed;
    private readonly bool _canGrow;
    private readonly Lazy<ILookup<string, FileMatch>> _matchedByStem;

    /// <summary>Pairs cursors with the files that kept their inode.</summary>
    private FileMatching(IEnumerable<KnownFile> known, List<LocalFile> listed, bool canGrow)
    {
        _listed = listed.ToDictionary(file => file.Path);
        _unclaimed = new(_listed);
        _canGrow = canGrow;
        _matchedByStem = new(() => Matches.ToLookup(match => match.Known.Stem));
        Unmatched = [.. known];

        // Nearly all files are as they were, and cost only this.
        Unmatched.RemoveAll(TakeIfUntouched);
        Pair(InPlace);
        if (Unmatched.Count == 0)
        {
            return;
        }

        // Of several cursors that one file could continue, the one that was alive last is its own.
        Unmatched.Sort((left, right) => Rank(left).CompareTo(Rank(right)));
        var byIdentity = _unclaimed.Values.ToLookup(file => file.Identity);
        Pair(cursor => byIdentity[cursor.Mark.Identity].Where(file => file.Path != cursor.Path));
    }

    public List<FileMatch> Matches { get; } = [];

    /// <summary>Cursors that no file continues.</summary>
    public List<KnownFile> Unmatched { get; }

    public IEnumerable<LocalFile> NewFiles => _unclaimed.Values;

    /// <param name="canGrow">False if a file is another file altogether once it is longer.</param>
    public static FileMatching OfWhole(IEnumerable<KnownFile> known, List<LocalFile> listed, bool canGrow, DateTimeOffset now)
    {
        var matching = new FileMatching(known, listed, canGrow);
        if (matching.Unmatched.Count > 0)
        {
            matching.Pair(matching.RenamedOutOfTheListing());
            matching.Pair(matching.SavedAgain);
            matching.Pair(matching.RotatedCopies(now));
        }

        return matching;
    }

    /// <summary>For some of a table's files. Null if a cursor has lost its file, which only a whole listing can find.</summary>
    public static FileMatching? TryPart(IEnumerable<KnownFile> known, List<LocalFile> listed, bool canGrow, DateTimeOffset now)
    {
        var matching = new FileMatching(known, listed, canGrow);
        if (matching.Unmatched.Any(cursor => MayHaveACopy(cursor, now)))
        {
            return null;
        }

        matching.Pair(matching.SavedAgain);
        return matching;
    }

    /// <summary>The first bytes of the file's text, also if that is compressed.</summary>
    public static byte[] HeadOf(LocalFile file) => ReadText(file, ByteProbe.Head);

    public LocalFile? Occupant(KnownFile cursor) => _listed.GetValueOrDefault(cursor.Path);

    /// <summary>
    /// The known file that a new one may be a copy of, made by rotation just before it truncates or removes it.
    /// </summary>
    public FileMatch? OriginalOf(LocalFile file)
    {
        var related = KnownFile.StemsOf(file.Path).SelectMany(stem => _matchedByStem.Value[stem]);
        if (!related.Any())
        {
            return null;
        }

        var head = HeadOf(file);
        var start = ReadText(file, bytes => bytes.Slice(0, ByteProbe.Window));
        return related.FirstOrDefault(original => original.Known.BeginsLike(head)
            && ReadText(original.File, bytes => bytes.Slice(0, start.Length)).AsSpan().SequenceEqual(start));
    }

    private static bool MayHaveACopy(KnownFile cursor, DateTimeOffset now) =>
        !cursor.Mark.IsGone || cursor.Mark.SinceFate(now) < CopyWindow;

    private static (bool, long, long) Rank(KnownFile cursor) => (cursor.Mark.IsGone, -cursor.Mark.FateAt, -cursor.End);

    private static byte[] ReadText(LocalFile file, Func<IByteSource, byte[]> read)
    {
        using var bytes = new OpenFile(file);
        using var unpacked = UnpackedBytes.Of(bytes);
        return unpacked is null ? read(bytes) : read(unpacked);
    }

    private bool TakeIfUntouched(KnownFile cursor)
    {
        var file = cursor.Mark.IsGone ? null : Occupant(cursor);
        if (file is null || !cursor.Mark.Describes(file) || !_unclaimed.Remove(file.Path))
        {
            return false;
        }

        Matches.Add(new(cursor, file, cursor.Compare(file)));
        return true;
    }

    private IEnumerable<LocalFile> InPlace(KnownFile cursor) =>
        SavedAgain(cursor).Where(file => file.Identity == cursor.Mark.Identity);

    /// <summary>Editors, rsync and restored volumes give the same name and content a new inode.</summary>
    private IEnumerable<LocalFile> SavedAgain(KnownFile cursor) =>
        cursor.Mark.Fate != FileFate.Replaced && Occupant(cursor) is { } file ? [file] : [];

    /// <summary>
    /// When <c>app.log</c> becomes <c>app.log.1</c> under <c>*.log</c>, its last lines still belong to the table.
    /// </summary>
    private Func<KnownFile, IEnumerable<LocalFile>> RenamedOutOfTheListing()
    {
        var unlisted = new UnlistedFiles(_listed.ContainsKey);
        return cursor => cursor.Mark.IsGone ? [] : unlisted.WithIdentityOf(cursor);
    }

    /// <summary>Copy and truncate, or compression, leaves the content in a new file with a related name.</summary>
    private Func<KnownFile, IEnumerable<LocalFile>> RotatedCopies(DateTimeOffset now)
    {
        var lost = Unmatched.Where(cursor => MayHaveACopy(cursor, now)).ToHashSet();
        var stems = lost.Select(cursor => cursor.Stem).ToHashSet();
        var taken = Matches.Select(match => match.File.Path).ToHashSet();
        var unlisted = new UnlistedFiles(path => _listed.ContainsKey(path) || taken.Contains(path));
        var truncatedFolders = lost.Where(WasOverwritten).Select(cursor => cursor.Folder).Distinct();
        var related = _unclaimed.Values.Concat(truncatedFolders.SelectMany(unlisted.In))
            .SelectMany(file => KnownFile.StemsOf(file.Path).Where(stems.Contains).Select(stem => (Stem: stem, File: file)))
            .ToLookup(pair => pair.Stem, pair => (pair.File, Head: new Lazy<byte[]>(() => HeadOf(pair.File))));

        return cursor => lost.Contains(cursor)
            ? related[cursor.Stem]
                .Where(copy => copy.File.Path != cursor.Path)
                .Where(copy => WasOverwritten(cursor) || WasCompressed(cursor, copy.File))
                .Where(copy => cursor.BeginsLike(copy.Head.Value))
                .Select(copy => copy.File)
            : [];

        bool WasOverwritten(KnownFile cursor) => Occupant(cursor) is not null;

        static bool WasCompressed(KnownFile cursor, LocalFile copy) =>
            Compression.IsCompressed(copy.Path) && !Compression.IsCompressed(cursor.Path);
    }

    private void Pair(Func<KnownFile, IEnumerable<LocalFile>> candidatesFor)
    {
        var claimed = new HashSet<string>();
        Unmatched.RemoveAll(cursor => candidatesFor(cursor).Any(file => TryPair(cursor, file)));

        bool TryPair(KnownFile cursor, LocalFile file)
        {
            var listed = _listed.ContainsKey(file.Path);
            if (listed ? !_unclaimed.ContainsKey(file.Path) : claimed.Contains(file.Path))
            {
                return false;
            }

            var likeness = cursor.Compare(file);
            if (likeness == Likeness.None || (!_canGrow && file.Size != cursor.End))
            {
                return false;
            }

            Matches.Add(new(cursor, file, likeness));
            return listed ? _unclaimed.Remove(file.Path) : claimed.Add(file.Path);
        }
    }
}

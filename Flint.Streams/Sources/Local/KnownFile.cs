using Flint.Checkpoint.Input;
using Flint.Engine.Scans;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local;

/// <summary>How a file holds the bytes that a cursor has passed.</summary>
internal enum Likeness
{
    None,
    Plain,
    Compressed,
}

/// <summary>A file as its cursor remembers it.</summary>
internal sealed record KnownFile(string Incarnation, string Path, long End, FileMark Mark)
{
    public string Folder => System.IO.Path.GetDirectoryName(Path)!;

    /// <summary>The part of the path that rotation keeps: <c>/logs/app</c> of <c>/logs/app.log.1</c>.</summary>
    public string Stem => Path.IndexOf('.', Folder.Length + 1) is > 0 and var dot ? Path[..dot] : Path;

    public static KnownFile Of(InputRange range) => new(range.Incarnation, range.Name, range.End, FileMark.Parse(range.Mark));

    public static IEnumerable<KnownFile> AllOf(InputProgress progress) =>
        progress.Cursors.Select(pair => Of(pair.Key, pair.Value));

    public static KnownFile? In(InputProgress progress, string incarnation) =>
        progress.Cursors.TryGetValue(incarnation, out var cursor) ? Of(incarnation, cursor) : null;

    /// <summary>The stems of the files that this path may be a rotated copy of.</summary>
    public static IEnumerable<string> StemsOf(string path)
    {
        var nameStart = path.Length - System.IO.Path.GetFileName(path).Length;
        return Enumerable.Range(nameStart + 1, path.Length - nameStart)
            .Where(end => end == path.Length || !char.IsLetterOrDigit(path[end]))
            .Select(end => path[..end]);
    }

    public Likeness Compare(LocalFile file)
    {
        if (Mark.Describes(file))
        {
            return Mark.Unpacked ? Likeness.Compressed : Likeness.Plain;
        }

        using var bytes = new OpenFile(file);
        if (file.Size >= End && IsStartOf(bytes))
        {
            return Likeness.Plain;
        }

        using var unpacked = UnpackedBytes.Of(bytes);
        return unpacked is not null && IsStartOf(unpacked) ? Likeness.Compressed : Likeness.None;
    }

    public bool BeginsLike(byte[] head) => ByteProbe.HashOfHead(head, End) == Mark.Head;

    public bool IsStartOf(IByteSource bytes) => BeginsLike(bytes.Head()) && bytes.Fingerprint(End) == Mark.Fingerprint;

    private static KnownFile Of(string incarnation, InputCursor cursor) =>
        new(incarnation, cursor.Name, cursor.End, FileMark.Parse(cursor.Mark));
}

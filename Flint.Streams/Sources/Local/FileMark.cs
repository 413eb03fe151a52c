using System.Globalization;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local;

/// <summary>What a cursor keeps of a local file, to recognise it under any name. Its text is stored in the journal.</summary>
/// <param name="Fingerprint">Of the bytes up to the cursor's end, as is <paramref name="Head"/>.</param>
/// <param name="Finished">The cursor's end was the end of the file.</param>
/// <param name="Unpacked">The file is compressed, but the cursor counts its decompressed bytes.</param>
/// <param name="FateAt">In seconds since 1970.</param>
internal sealed record FileMark(
    string Identity,
    long Size,
    long Modified,
    long Changed,
    uint Head,
    ulong Fingerprint,
    bool Finished,
    bool Unpacked,
    FileFate Fate = FileFate.None,
    long FateAt = 0)
{
    private const string Version = "f1";
    private const int Fields = 11;

    public bool IsGone => Fate is FileFate.Removed or FileFate.Replaced;

    public static FileMark Of(LocalFile file, uint head, ulong fingerprint, bool finished, bool unpacked) =>
        new(file.Identity, file.Size, file.Modified.UtcTicks, file.Changed, head, fingerprint, finished, unpacked);

    /// <summary>Runs for every known file at every listing, so it allocates only the result.</summary>
    public static FileMark Parse(string text)
    {
        Span<Range> parts = stackalloc Range[Fields + 1];
        if (text.AsSpan().Split(parts, ' ') != Fields || text.AsSpan(parts[0]) is not Version)
        {
            throw Incarnations.OfAnotherSource("local files");
        }

        return new(
            Identity: text[parts[1]],
            Size: Number(parts[2]),
            Modified: Number(parts[3]),
            Changed: Number(parts[4]),
            Head: (uint)Number(parts[5]),
            Fingerprint: (ulong)Number(parts[6]),
            Finished: Number(parts[7]) == 1,
            Unpacked: Number(parts[8]) == 1,
            Fate: (FileFate)Number(parts[9]),
            FateAt: Number(parts[10]));

        long Number(Range part) => long.Parse(text.AsSpan(part), NumberStyles.AllowHexSpecifier);
    }

    /// <summary>Whether the file system shows no write since this mark was made.</summary>
    public bool Describes(LocalFile file) =>
        Identity == file.Identity && Size == file.Size && Modified == file.Modified.UtcTicks && Changed == file.Changed;

    public FileMark With(FileFate fate, DateTimeOffset now) => this with { Fate = fate, FateAt = now.ToUnixTimeSeconds() };

    public TimeSpan SinceFate(DateTimeOffset now) => now - DateTimeOffset.FromUnixTimeSeconds(FateAt);

    public override string ToString() => $"{Version} {Identity} {Size:x} {Modified:x} {Changed:x} {Head:x} {Fingerprint:x} " +
        $"{(Finished ? 1 : 0)} {(Unpacked ? 1 : 0)} {(int)Fate:x} {FateAt:x}";
}

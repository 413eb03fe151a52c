using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.S3;

/// <summary>What a cursor keeps of an object. Its text is stored in the journal. Times are in seconds since 1970.</summary>
internal sealed record ObjectMark(string ETag, long Modified, FileFate Fate = FileFate.None, long FateAt = 0)
{
    private const string Version = "s1";

    public static bool Is(string mark) => mark.StartsWith(Version, StringComparison.Ordinal);

    public static ObjectMark Parse(string text) => text.Split(' ', 5) is [Version, var modified, var fate, var fateAt, var tag]
        ? new(tag, long.Parse(modified), (FileFate)int.Parse(fate), long.Parse(fateAt))
        : throw Incarnations.OfAnotherSource("S3 objects");

    public static ObjectMark Of(ListedObject listed) => new(listed.Version.ETag, listed.Modified.ToUnixTimeSeconds());

    public override string ToString() => $"{Version} {Modified} {(int)Fate} {FateAt} {ETag}";
}

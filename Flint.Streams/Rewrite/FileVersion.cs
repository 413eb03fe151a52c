using Flint.Streams.Sources.Files;
using Flint.Streams.Sources.Local;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Rewrite;

/// <summary>What the mark of a local file or an S3 object says of its content.</summary>
/// <param name="Stamp">Changes with every write.</param>
/// <param name="Sample">A hash of some of the bytes that were read. It backs up a file system whose clock is coarse.</param>
/// <param name="IsWhole">The mark was made at the end of the file.</param>
internal sealed record FileVersion(string Identity, long Size, string Stamp, ulong? Sample, bool IsWhole, FileFate Fate)
{
    public bool IsGone => Fate is FileFate.Removed or FileFate.Replaced;

    public static FileVersion Of(string mark) => ObjectMark.Is(mark) ? Of(ObjectMark.Parse(mark)) : Of(FileMark.Parse(mark));

    public bool IsSameAs(FileVersion other) => (Identity, Size, Stamp) == (other.Identity, other.Size, other.Stamp);

    /// <summary>Whether what was read up to this mark is all that the listed file holds.</summary>
    public bool Covers(FileVersion listed) => IsWhole && IsSameAs(listed) && (Sample ?? listed.Sample) == listed.Sample;

    /// <summary>
    /// For two marks of one cursor, whose source has found the earlier bytes in place. It proves that for an object, but only
    /// samples a local file, which therefore must also be the same one and longer.
    /// </summary>
    public bool HasGrownFrom(FileVersion earlier) =>
        Identity.Length == 0 ? !IsGone : Identity == earlier.Identity && Size > earlier.Size;

    private static FileVersion Of(ObjectMark mark) => new("", 0, mark.ETag, null, true, mark.Fate);

    private static FileVersion Of(FileMark mark) => new(
        mark.Identity,
        mark.Size,
        $"{mark.Modified} {mark.Changed}",
        mark.Unpacked ? null : mark.Fingerprint,
        mark.Finished,
        mark.Fate);
}

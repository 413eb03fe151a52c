using Flint.Checkpoint.Input;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Rewrite.Covering;

/// <summary>Rough costs, in bytes of a local file that take as long to scan.</summary>
internal static class ScanCosts
{
    private const long Document = 8 << 10;
    private const long LocalFile = 64 << 10;
    private const long S3Object = 2 << 20;
    private const long S3Byte = 8;

    /// <param name="rest">What must be read beside the documents.</param>
    /// <param name="otherwise">What must be read without them.</param>
    public static bool FavourIndex(long documents, IEnumerable<InputRange> rest, IEnumerable<InputRange> otherwise) =>
        (documents * Document) + rest.Sum(CostOf) < otherwise.Sum(CostOf);

    private static long CostOf(InputRange range) => S3Location.IsS3(range.Name)
        ? S3Object + (S3Byte * (range.End - range.Start))
        : LocalFile + range.End - range.Start;
}

using Flint.Checkpoint.Input;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Rewrite.Covering;

/// <summary>Estimates, not measurements: costs in bytes of a local file that take as long to scan.</summary>
internal static class ScanCosts
{
    private const long Document = 8 << 10;
    private const long LocalFile = 64 << 10;
    private const long S3Object = 2 << 20;
    private const long S3Byte = 8;

    /// <param name="rest">What must be read beside the documents.</param>
    /// <param name="otherwise">What must be read without them.</param>
    /// <exception cref="IndexUnfitException">The documents save nothing.</exception>
    public static void RequireGain(long documents, IEnumerable<InputRange> rest, IEnumerable<InputRange> otherwise)
    {
        if ((documents * Document) + rest.Sum(CostOf) >= otherwise.Sum(CostOf))
        {
            throw new IndexUnfitException(documents == 0
                ? "it would spare the query no reading."
                : $"fetching {documents} of its documents would cost more than reading the files.");
        }
    }

    private static long CostOf(InputRange range) => S3Location.IsS3(range.Name)
        ? S3Object + (S3Byte * (range.End - range.Start))
        : LocalFile + range.End - range.Start;
}

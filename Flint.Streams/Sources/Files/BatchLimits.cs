using Flint.Checkpoint.Input;

namespace Flint.Streams.Sources.Files;

/// <summary>How much of a listing goes into one batch.</summary>
internal sealed record BatchLimits(long Files, long Bytes, bool LatestFirst)
{
    private const int DefaultFiles = 2000;

    public static BatchLimits From(OptionReader options, SourceOptions defaults, int nodes) => new(
        options.Count("maxFilesPerTrigger") ?? (DefaultFiles * nodes),
        options.Bytes("maxBytesPerTrigger") ?? long.CreateSaturating((Int128)defaults.MaxBatchBytes * nodes),
        options.Flag("latestFirst"));

    /// <summary>Files go oldest first. No batch holds two ranges of one file, and empty ranges ride along for free.</summary>
    public IReadOnlyList<IReadOnlyList<InputRange>> Cut(IEnumerable<(InputRange Range, DateTimeOffset Modified)> found)
    {
        var batches = new List<List<InputRange>>();
        long files = 0;
        long bytes = 0;
        var ordered = found
            .OrderBy(file => file.Range.Start < file.Range.End)
            .ThenBy(file => LatestFirst ? -file.Modified.UtcTicks : file.Modified.UtcTicks)
            .ThenBy(file => file.Range.Name, StringComparer.Ordinal);
        foreach (var (range, _) in ordered)
        {
            var length = range.End - range.Start;
            if (batches.Count == 0 || (files > 0 && (files >= Files || length > Bytes - bytes || SharesFile(range))))
            {
                batches.Add([]);
                (files, bytes) = (0, 0);
            }

            batches[^1].Add(range);
            files += Math.Sign(length);
            bytes += length;
        }

        return batches;

        bool SharesFile(InputRange range) => batches[^1][^1].Incarnation == range.Incarnation;
    }
}

using Flint.Engine.Scans;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Rewrite;

/// <summary>
/// Where the new part of a grown file meets what an index has read. The two parts give the rows of the whole file only if they
/// meet between records, and that is known only at the end of a line.
/// </summary>
internal static class Seams
{
    public static bool IsBetweenRecords(TableFormat format, ScanSplit split) =>
        split.Start == 0
        || split.Start == split.End
        || (format.GrowsByLines(split.Name, split.Bytes, split.End)
            && split.Bytes.Slice(split.Start - 1, split.Start + 2) is [(byte)'\n', ..] or [_, (byte)'\n', ..]
                or [_, (byte)'\r', (byte)'\n']);

    /// <returns>The first split that may begin within a record, or null.</returns>
    public static ScanSplit? FindTorn(ScanInput input) =>
        input.Splits.FirstOrDefault(split => !IsBetweenRecords(input.Format, split));
}

using Flint.Checkpoint.Batches;
using Flint.Streams.Indexes;
using Flint.Streams.Sources;

namespace Flint.Streams.Batches.Spreading;

/// <summary>Cuts a batch into shares of about equal size. The cut decides nothing but who does the work.</summary>
internal static class ShareCutter
{
    /// <summary>Roughly, and as the input is stored.</summary>
    public static long CountBytes(IndexSources sources, BatchPlan plan) => plan.Inputs.Sum(read =>
        read.Ranges.Sum(range => range.End - range.Start) * ((IShareableSource)sources.Streams[read.Table]).BytesPerStep);

    /// <param name="keepsFilesWhole">Otherwise a file is cut if its format allows it.</param>
    /// <returns>In the order of the input.</returns>
    public static IReadOnlyList<Share> Cut(BatchInput input, long shareBytes, bool keepsFilesWhole)
    {
        var shares = new SortedDictionary<long, Share>();
        var before = 0L;
        foreach (var (table, ranges, _) in input.Plan.Inputs)
        {
            var step = ((IShareableSource)input.SourceOf(table)).BytesPerStep;
            var outline = input.InputOf(table);
            foreach (var (range, split) in ranges.Zip(outline.Splits))
            {
                var bytes = (range.End - range.Start) * step;
                var (first, last) = (before / shareBytes, (before + bytes - 1) / shareBytes);
                if (first >= last || keepsFilesWhole || !outline.Format.CanBeCut(split))
                {
                    Add((before + (bytes / 2)) / shareBytes, split.Id, range.Start, range.End);
                }
                else
                {
                    var from = range.Start;
                    for (var share = first; share <= last; share++)
                    {
                        var to = Math.Min(range.End, range.Start + ((((share + 1) * shareBytes) - before) / step));
                        if (to > from)
                        {
                            Add(share, split.Id, from, to);
                            from = to;
                        }
                    }
                }

                before += bytes;
            }
        }

        return [.. shares.Values];

        void Add(long share, int split, long from, long to) => shares[share] = shares.TryGetValue(share, out var begun)
            ? begun with { LastSplit = split, To = to }
            : new Share(split, from, split, to);
    }
}

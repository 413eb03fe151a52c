using Flint.Checkpoint.Batches;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>The windows whose ends lie between two times, both included.</summary>
internal readonly record struct WindowRange(long FirstEnd, long LastEnd)
{
    /// <summary>So many partials merge within the processor's caches and the memory that a batch has used already.</summary>
    public const long RowsAtOnce = 60_000;

    /// <summary>Each range reads the files that overlap it, which at worst are all.</summary>
    private const int MostRanges = 64;

    public string Condition => $"_wend BETWEEN {AggregateState.Timestamp(FirstEnd)} AND {AggregateState.Timestamp(LastEnd)}";

    /// <summary>Cuts windows into ranges with about equally many partials.</summary>
    /// <param name="windows">In the order of their ends.</param>
    public static List<WindowRange> Cut(IReadOnlyList<(long End, long Rows)> windows)
    {
        var most = Math.Max(RowsAtOnce, windows.Sum(window => window.Rows) / MostRanges);
        var ranges = new List<WindowRange>();
        var taken = 0L;
        foreach (var (end, rows) in windows)
        {
            if (ranges.Count > 0 && taken + rows <= most)
            {
                ranges[^1] = ranges[^1] with { LastEnd = end };
                taken += rows;
            }
            else
            {
                ranges.Add(new WindowRange(end, end));
                taken = rows;
            }
        }

        return ranges;
    }

    public bool Overlaps(StateFile file) => file.FirstEnd <= LastEnd && file.LastEnd >= FirstEnd;
}

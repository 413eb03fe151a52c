using Flint.Checkpoint.Batches;
using Flint.Engine.Scans;

namespace Flint.Streams.Batches;

internal sealed record TableExcerpt(string Table, ScanExcerpt Scan);

/// <summary>What became of the rows of a batch, or of a share of one. Plain data, because it is sent between nodes.</summary>
internal sealed record BatchTally(RowCounts Counts, IReadOnlyList<KeptLetter> Letters, IReadOnlyList<TableExcerpt> Scans)
{
    /// <param name="parts">In the order of their input.</param>
    /// <param name="mostLetters">Of each stage.</param>
    public static BatchTally Sum(IReadOnlyList<BatchTally> parts, int mostLetters)
    {
        var letters = parts.SelectMany(part => part.Letters).ToLookup(kept => kept.Letter.Stage);
        return new BatchTally(
            parts.Aggregate(RowCounts.Zero, (sum, part) => sum + part.Counts),
            [.. BatchAccount.Stages.SelectMany(stage => letters[stage].TakeLast(mostLetters))],
            [.. parts.SelectMany(part => part.Scans)]);
    }

    /// <param name="input">The whole batch's, in which lines are counted.</param>
    public IEnumerable<string> Warnings(BatchInput input) => Scans
        .GroupBy(excerpt => excerpt.Table, excerpt => excerpt.Scan)
        .SelectMany(ofTable => ScanReport.Combine(input.InputOf(ofTable.Key), ofTable).Warnings());
}

using Flint.Checkpoint.Batches;
using Flint.Streams.Indexes;
using Flint.Streams.Sources;

namespace Flint.Streams.Batches.Spreading;

/// <summary>
/// An unbroken stretch of a batch's input, from a byte or offset in one split to one in another. Its rows keep the split numbers
/// and positions that they have in the batch, so their ids and versions do not depend on the cut.
/// </summary>
internal sealed record Share(int FirstSplit, long From, int LastSplit, long To)
{
    public static Share Whole(BatchInput input) =>
        new(0, input.Splits[0].Range.Start, input.Splits.Count - 1, input.Splits[^1].Range.End);

    public IEnumerable<RangePart> PartsOf(BatchPlan plan) => PartsOf(new TableInput("", [.. plan.AllRanges()], []), 0);

    /// <summary>On the index's own node. That reads the files which it holds open, whatever has become of them.</summary>
    public Task<BatchInput> OpenHereAsync(IndexSources sources, BatchInput outline, CancellationToken cancellation) =>
        BatchInput.OpenAsync(sources, outline.Plan, async (read, firstOfTable) =>
        {
            var (parts, first) = (PartsOf(read, firstOfTable), Math.Max(FirstSplit, firstOfTable));
            if (outline.IsOutline(read.Table))
            {
                return await ((IShareableSource)sources.Streams[read.Table]).OpenPartsAsync(parts, first, cancellation);
            }

            var held = outline.InputOf(read.Table);
            return new OpenInput(held with { Splits = [.. held.Splits.Skip(first - firstOfTable)] }, []).Narrow(parts);
        });

    public Task<BatchInput> OpenElsewhereAsync(IndexSources sources, BatchPlan plan, CancellationToken cancellation) =>
        BatchInput.OpenAsync(sources, plan, async (read, firstOfTable) =>
        {
            var (parts, source) = (PartsOf(read, firstOfTable), (IShareableSource)sources.Streams[read.Table]);
            return await source.SeesAsPlannedAsync([.. parts.Select(part => part.Range)], cancellation)
                ? await source.OpenPartsAsync(parts, Math.Max(FirstSplit, firstOfTable), cancellation)
                : throw ShareProtocol.Refusal(
                    $"It does not see the input of {read.Table} that the index's node sees. Put that on shared storage.");
        });

    private List<RangePart> PartsOf(TableInput read, int firstOfTable) =>
    [
        .. from range in read.Ranges.Index()
           let split = firstOfTable + range.Index
           where split >= FirstSplit && split <= LastSplit
           select new RangePart(
               range.Item, split == FirstSplit ? From : range.Item.Start, split == LastSplit ? To : range.Item.End),
    ];
}

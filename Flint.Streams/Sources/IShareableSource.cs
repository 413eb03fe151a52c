using Flint.Checkpoint.Input;
using Flint.Engine.Scans;

namespace Flint.Streams.Sources;

/// <summary>The records of a range that start from one byte or offset up to another.</summary>
internal sealed record RangePart(InputRange Range, long From, long To)
{
    public bool IsWhole => (From, To) == (Range.Start, Range.End);

    /// <param name="split">The whole range of a file.</param>
    public ScanSplit Narrow(ScanSplit split) => IsWhole ? split : split with { Window = (From, To) };
}

/// <summary>A source whose ranges other nodes can read too, each a part.</summary>
internal interface IShareableSource : ITableSource
{
    /// <summary>About how many bytes one step from a range's start to its end stands for.</summary>
    int BytesPerStep => 1;

    /// <summary>
    /// Opens ranges that others are to read. It fails for lost input as <see cref="ITableSource.OpenAsync"/> does, but fetches
    /// nothing: see <see cref="OpenInput.IsOutline"/>.
    /// </summary>
    Task<OpenInput> OutlineAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation);

    /// <summary>False if reading here could give other records than where the ranges were planned, without failing.</summary>
    Task<bool> SeesAsPlannedAsync(IReadOnlyList<InputRange> ranges, CancellationToken cancellation);

    /// <summary>Part <c>i</c> becomes split <c>firstSplitId + i</c>. Records keep their positions.</summary>
    Task<OpenInput> OpenPartsAsync(IReadOnlyList<RangePart> parts, int firstSplitId, CancellationToken cancellation);
}

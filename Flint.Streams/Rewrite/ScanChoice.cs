using Flint.Catalog.Indexes;
using Flint.Checkpoint.Input;
using Flint.Streams.Rewrite.Covering;

namespace Flint.Streams.Rewrite;

/// <summary>What became of one index of a scanned table.</summary>
/// <param name="Detail">What it does for the scan, or why it does nothing.</param>
internal sealed record IndexVerdict(IndexName Index, bool IsUsed, string Detail);

/// <summary>Where the rows of one scan come from.</summary>
/// <param name="Ranges">What is read of the table itself.</param>
internal sealed record ScanChoice(IReadOnlyList<InputRange> Ranges)
{
    /// <summary>The rest of the rows, if an index gives them.</summary>
    public CoveredRows? Covered { get; init; }

    public IReadOnlyList<IndexVerdict> Verdicts { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>An index cannot serve a scan. The message completes "It is not used: …".</summary>
internal sealed class IndexUnfitException(string reason) : Exception(reason);

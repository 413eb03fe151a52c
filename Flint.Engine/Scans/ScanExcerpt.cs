using Flint.Engine.Decoding;

namespace Flint.Engine.Scans;

/// <summary>A finished scan's report as plain data. Those of the parts of an input add up to the report of the whole.</summary>
/// <param name="Rejected">The first of them.</param>
internal sealed record ScanExcerpt(
    long RowsRead, long RejectedCount, IReadOnlyList<RejectedRecord> Rejected, IReadOnlyList<Finding> Findings)
{
    /// <summary>With only as many rejected records as warnings name.</summary>
    public ScanExcerpt Shorten() => this with { Rejected = [.. Rejected.Take(ScanTally.Examples)] };
}

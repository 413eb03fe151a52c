namespace Flint.OpenSearch.Scans;

/// <summary>How a table is cut by the values of one field. One of the number and the size is given.</summary>
/// <param name="Size">The documents that a partition is meant to hold.</param>
internal sealed record RangePartitioning(string Field, int? Number, int? Size)
{
    public long CountFor(long rows) => Number ?? Math.Max(1, (rows + Size!.Value - 1) / Size.Value);
}

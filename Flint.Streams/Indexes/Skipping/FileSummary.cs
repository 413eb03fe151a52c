namespace Flint.Streams.Indexes.Skipping;

/// <param name="Values">In its strategy's own form.</param>
internal sealed record ColumnSummary(long Nulls, byte[] Values);

/// <summary>What a skipping index knows of one file, from its first byte up to <paramref name="End"/>. It is stored.</summary>
/// <param name="Mark">The source's mark of the file as it then was.</param>
/// <param name="Reading">How the bytes became rows: see <see cref="Rewrite.TableReading"/>.</param>
/// <param name="Rows">Those that pass the index's filter.</param>
/// <param name="Undecodable">Records that no query gets a row from.</param>
/// <param name="LacksRows">The index lost rows that a query may see, so the file is always read.</param>
internal sealed record FileSummary(
    string Incarnation,
    string Mark,
    long End,
    string Reading,
    long Rows,
    long Undecodable,
    bool LacksRows,
    IReadOnlyList<ColumnSummary> Columns);

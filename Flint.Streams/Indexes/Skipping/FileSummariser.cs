using Flint.Checkpoint.Input;
using Flint.Engine.Results;
using Flint.Streams.Indexes.Skipping.Strategies;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>Gathers the summary of one file.</summary>
/// <param name="earlier">The summary of all that comes before the rows that it is given.</param>
internal sealed class FileSummariser(SkippingLayout layout, FileSummary? earlier)
{
    private readonly ISummaryBuilder[] _builders =
    [
        .. layout.Columns.Select(
            (column, place) => column.Strategy.Start(column.Indexed.Parameters, earlier?.Columns[place].Values)),
    ];

    private readonly long[] _nulls = [.. layout.Columns.Select((_, place) => earlier?.Columns[place].Nulls ?? 0)];
    private readonly Lock _adding = new();
    private long _rows = earlier?.Rows ?? 0;

    public long Undecodable { get; set; } = earlier?.Undecodable ?? 0;

    public bool LacksRows { get; set; } = earlier?.LacksRows ?? false;

    /// <summary>Any thread may call it.</summary>
    /// <param name="rows">Its first columns are the layout's.</param>
    public void Add(VectorReader[] rows, int firstRow, int endRow)
    {
        using var alone = _adding.EnterScope();
        Span<byte> room = stackalloc byte[ValueKeys.Room];
        _rows += endRow - firstRow;
        foreach (var (place, (_, column, _)) in layout.Columns.Index())
        {
            var json = column.Type.IsNested ? new RowJsonWriter([column], place, JsonStyle.Document) : null;
            for (var row = firstRow; row < endRow; row++)
            {
                var value = ValueKeys.Read(rows[place], row, column.Type, room);
                _nulls[place] += value.IsNull ? 1 : 0;
                _builders[place].Add(json is null || value.IsNull
                    ? value
                    : new ColumnValue(column.Type, (byte[])[.. value.Key, .. json.Format(rows, row)]));
            }
        }
    }

    /// <returns>Null if the file has outgrown the earlier summary.</returns>
    public FileSummary? Finish(InputRange range, string reading)
    {
        var values = Array.ConvertAll(_builders, builder => builder.Finish());
        return values.Contains(null) ? null : new FileSummary(
            range.Incarnation,
            range.Mark,
            range.End,
            reading,
            _rows,
            Undecodable,
            LacksRows,
            [.. _nulls.Zip(values, (nulls, summary) => new ColumnSummary(nulls, summary!))]);
    }
}

using System.Text.Json;
using Flint.Host.Hosting;

namespace Flint.Host.Shell;

/// <summary>Aligned columns, for people. No value is cut short.</summary>
internal sealed class TableFormat(TextWriter output) : RowFormat(output)
{
    // Columns are sized for this many rows at a time. A later page that needs more room repeats the header.
    private const int PageRows = 20_000;

    // One long value should not push the other columns off the screen in every row.
    private const int WidestPadding = 200;

    protected override async Task WriteRowsAsync(IReadOnlyList<string> columns, IAsyncEnumerable<JsonElement> rows)
    {
        Cell[] header = [.. columns.Select(name => new Cell(Terminal.Printable(name), IsNumber: false))];
        var widths = header.Select(cell => TextWidth.Of(cell.Text)).ToArray();
        var count = 0L;
        await foreach (var page in rows.Select(row => row.EnumerateArray().Select(CellOf).ToArray()).Chunk(PageRows))
        {
            int[] needed = [.. widths.Select((width, column) => Math.Max(width, WidthOf(page, column)))];
            if (count == 0 || !needed.SequenceEqual(widths))
            {
                widths = needed;
                WriteHeader(header, widths);
            }

            Array.ForEach(page, row => WriteRow(row, widths));
            count += page.Length;
        }

        if (count == 0)
        {
            WriteHeader(header, widths);
        }

        Output.WriteLine(count == 1 ? "(1 row)" : $"({count} rows)");
    }

    private static int WidthOf(Cell[][] page, int column) =>
        Math.Min(page.Max(row => TextWidth.Of(row[column].Text)), WidestPadding);

    private static Cell CellOf(JsonElement value) => value.ValueKind == JsonValueKind.Null
        ? new Cell("NULL", IsNumber: false)
        : new Cell(Terminal.Printable(TextOf(value)), value.ValueKind == JsonValueKind.Number);

    private void WriteHeader(Cell[] header, int[] widths)
    {
        WriteRow(header, widths);
        Output.WriteLine(string.Join("-+-", widths.Select(width => new string('-', width))));
    }

    private void WriteRow(Cell[] row, int[] widths) => Output.WriteLine(string.Join(" | ", row.Select((cell, column) =>
    {
        var padding = new string(' ', Math.Max(0, widths[column] - TextWidth.Of(cell.Text)));
        return cell.IsNumber ? padding + cell.Text : column == row.Length - 1 ? cell.Text : cell.Text + padding;
    })));

    private readonly record struct Cell(string Text, bool IsNumber);
}

using System.Globalization;
using System.Text;
using System.Text.Json;
using Flint.Host.Hosting;

namespace Flint.Host.Shell;

/// <summary>Aligned columns, for people. No value is cut short.</summary>
internal sealed class TableFormat(TextWriter output) : RowFormat(output)
{
    // Columns are sized for this many rows at a time.
    private const int PageRows = 1000;

    // One long value should not push the other columns off the screen in every row.
    private const int WidestPadding = 80;

    /// <summary>The cells that text takes in a terminal.</summary>
    public static int WidthOf(string text)
    {
        var width = 0;
        foreach (var rune in text.EnumerateRunes())
        {
            var isWide = rune.Value is (>= 0x1100 and <= 0x115F) or (>= 0x2E80 and <= 0xA4CF) or (>= 0xAC00 and <= 0xD7A3)
                or (>= 0xF900 and <= 0xFAFF) or (>= 0xFF00 and <= 0xFF60) or (>= 0x1F300 and <= 0x1FAFF)
                or (>= 0x20000 and <= 0x3FFFD);
            width += Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format
                ? 0
                : isWide ? 2 : 1;
        }

        return width;
    }

    protected override async Task WriteRowsAsync(IReadOnlyList<string> columns, IAsyncEnumerable<JsonElement> rows)
    {
        Cell[] header = [.. columns.Select(name => new Cell(Terminal.Printable(name), IsNumber: false))];
        var widths = header.Select(cell => WidthOf(cell.Text)).ToArray();
        var count = 0L;
        await foreach (var page in rows.Select(row => row.EnumerateArray().Select(CellOf).ToArray()).Chunk(PageRows))
        {
            for (var column = 0; column < widths.Length; column++)
            {
                widths[column] = Math.Max(widths[column], Math.Min(page.Max(row => WidthOf(row[column].Text)), WidestPadding));
            }

            if (count == 0)
            {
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
        var padding = new string(' ', Math.Max(0, widths[column] - WidthOf(cell.Text)));
        return cell.IsNumber ? padding + cell.Text : column == row.Length - 1 ? cell.Text : cell.Text + padding;
    })));

    private readonly record struct Cell(string Text, bool IsNumber);
}

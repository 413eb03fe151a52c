using Flint.Engine.Decoding;
using Flint.Engine.Input;
using Flint.Engine.Scans;

namespace Flint.Engine.Formats.Csv;

/// <summary>What the top of a CSV file says: where its data starts, and which field holds which column.</summary>
internal sealed unsafe class CsvHeader
{
    public const int MostTitleLines = 10;

    private readonly string[] _columns;
    private readonly int[] _fieldOfColumn;

    public CsvHeader(TableFormat format, ReadOnlySpan<byte> head, byte[] terminator)
    {
        _columns = [.. format.DataColumns.Select(column => column.Name).Where(name => name != format.CorruptColumn)];
        _fieldOfColumn = [.. Enumerable.Range(0, _columns.Length)];
        FieldCount = _columns.Length;
        Separator = format.Csv.Separator;

        // Excel's way for a file to name its own separator.
        if (head.StartsWith("sep="u8) && head[4..] is [var named, (byte)'\r' or (byte)'\n', ..])
        {
            Separator = format.Csv.SeparatorIsDeclared ? Separator : [named];
            Length = "sep=;\n".Length;
        }

        var lines =
            FirstLines(new CsvTokenizer(format, Separator, terminator), head, Length, format.Csv.Header ? MostTitleLines : 1);
        if (!format.Csv.Header)
        {
            Remark = lines.Count > 0 && NamesEveryColumn(lines[0])
                ? "The first line names the table's columns, but was read as data. If it is a header, set the option header."
                : null;
            return;
        }

        if (lines.Count == 0)
        {
            Length = head.Length;
            return;
        }

        var titles = format.Csv.EnforceSchema == true ? 0 : Math.Max(lines.FindIndex(NamesEveryColumn), 0);
        (Names, Text, Length) = lines[titles];
        if (titles > 0)
        {
            var above = LinesBefore(head, terminator);
            Remark = $"What stands above the header was skipped. Set the option skipRows to {above} to say so.";
        }

        if (format.Csv.EnforceSchema != true && MapByName() is { } doubt)
        {
            (Remark, Refusal) = format.Csv.EnforceSchema == false ? (null, doubt) : (doubt, (string?)null);
        }
    }

    /// <summary>The bytes before the first record.</summary>
    public int Length { get; }

    public byte[] Separator { get; }

    /// <summary>Empty if the file has no header.</summary>
    public string[] Names { get; } = [];

    /// <summary>The header as it is written.</summary>
    public byte[] Text { get; } = [];

    /// <summary>The number of fields that a record should have.</summary>
    public int FieldCount { get; private set; }

    /// <summary>Something about the header that its reader should know.</summary>
    public string? Remark { get; }

    public string? Refusal { get; }

    /// <returns>The index of the column's field, or -1 if the file has none.</returns>
    public int FieldOf(string column) =>
        _fieldOfColumn[Array.FindIndex(_columns, name => name.Equals(column, StringComparison.OrdinalIgnoreCase))];

    /// <summary>The likeliest separator of a line that the table's own leaves in one piece.</summary>
    public static string? OtherSeparatorIn(ReadOnlySpan<byte> line, ReadOnlySpan<byte> separator)
    {
        var (best, mostOften) = ('\0', 0);
        foreach (var candidate in ",;\t|"u8)
        {
            if (line.Count(candidate) > mostOften && !separator.Contains(candidate))
            {
                (best, mostOften) = ((char)candidate, line.Count(candidate));
            }
        }

        return best switch { '\0' => null, '\t' => @"\t", _ => best.ToString() };
    }

    private static List<Line> FirstLines(CsvTokenizer tokenizer, ReadOnlySpan<byte> head, int start, int most)
    {
        using var block = new Block();
        block.Load(head);
        List<Line> lines = [];
        for (var at = block.Start + start; at < block.End && lines.Count < most;)
        {
            var next = tokenizer.Read(at, block.End);
            string[] names =
                [.. Enumerable.Range(0, tokenizer.Count).Select(field => TextEncodings.Decode(tokenizer.Text(field)))];
            if (names.Length > 0)
            {
                lines.Add(new Line(names, ByteSearch.Between(at, tokenizer.RecordEnd).ToArray(), (int)(next - block.Start)));
            }

            at = next;
        }

        return lines;
    }

    /// <summary>
    /// Finds a name as it is or, failing that, by its letters and digits alone: <c>Sent Bytes</c> is <c>sent_bytes</c>.
    /// </summary>
    private static int IndexOf(string[] names, string column) =>
        Array.FindIndex(
            names, name => name.Trim().Equals(column.Trim(), StringComparison.OrdinalIgnoreCase)) is >= 0 and var exact
            ? exact
            : Array.FindIndex(names, name => Letters(name) is { Length: > 0 } letters && letters == Letters(column));

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    private bool NamesEveryColumn(Line line) => _columns.Length > 0 && _columns.All(column => IndexOf(line.Names, column) >= 0);

    private int LinesBefore(ReadOnlySpan<byte> head, byte[] terminator) =>
        head[..head[..Length].LastIndexOf(Text)].Count(terminator);

    /// <returns>What is in doubt, if the header lacks some of the table's columns.</returns>
    private string? MapByName()
    {
        // Inference numbers the names that are empty or repeated, and those columns stay where they were.
        var inferred = CsvInference.ColumnNames(Names);
        int[] found = [.. _columns.Select((column, position) =>
            column.Equals(inferred.ElementAtOrDefault(position), StringComparison.OrdinalIgnoreCase)
                ? position
                : IndexOf(Names, column))];
        var isReordered = found.Where((field, position) => field >= 0 && field != position).Any();
        string[] missing = [.. _columns.Where((_, position) => found[position] < 0)];
        if (isReordered || missing.Length == 0)
        {
            found.CopyTo(_fieldOfColumn, 0);
            FieldCount = Names.Length;
        }

        if (missing.Length == 0)
        {
            return null;
        }

        var lacks = $"The header has no {string.Join(", ", missing.Take(5))}{(missing.Length > 5 ? " and others" : "")}";
        if (Names.Length == 1 && OtherSeparatorIn(Text, Separator) is { } other)
        {
            return $"{lacks}. The file seems to be separated by '{other}': set the option sep.";
        }

        return isReordered
            ? $"{lacks}, which read as NULL. To take the fields in the table's order instead, set the option enforceSchema."
            : $"{lacks}, so the fields are taken in the table's order. If that is right, set the option enforceSchema; " +
              "if the line is a title, set skipRows; if it is data, turn header off.";
    }

    private sealed record Line(string[] Names, byte[] Text, int End);
}

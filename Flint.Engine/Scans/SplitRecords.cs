using Flint.Engine.Decoding;
using Flint.Engine.Formats.Csv;
using Flint.Engine.Formats.Json;
using Flint.Engine.Formats.Parquet;
using Flint.Engine.Formats.Text;
using Flint.Engine.Input;

namespace Flint.Engine.Scans;

/// <summary>Fetches the text of records by their positions, for dead letters.</summary>
internal static unsafe class SplitRecords
{
    /// <returns>One text for each position, in the same order. It is empty where no record is.</returns>
    public static IReadOnlyList<string> Read(TableFormat format, ScanSplit split, IReadOnlyList<long> positions)
    {
        if (positions.Count == 0)
        {
            return [];
        }

        var wanted = new SortedSet<long>(positions);
        var records = split.Messages?
            .Where(message => wanted.Contains(message.Position))
            .ToDictionary(message => message.Position, message => TextEncodings.Decode(message.Value.Span));
        records ??= format.Kind == FormatKind.Parquet
            ? ParquetRecords.Read(format, split, wanted)
            : ReadText(format, split, wanted);
        return [.. positions.Select(position => records.GetValueOrDefault(position, ""))];
    }

    private static Dictionary<long, string> ReadText(TableFormat format, ScanSplit split, SortedSet<long> wanted)
    {
        var layout = new FileLayout(format, split);
        using var reader = layout.Read();
        using var block = new Block();
        Dictionary<long, string> records = [];
        while (reader.Position <= wanted.Max && reader.TryRead(block))
        {
            if (format.Kind == FormatKind.Json)
            {
                JsonLine.Normalize(block.Bytes, layout.Terminator);
            }

            foreach (var position in wanted.GetViewBetween(block.Position, block.Position + Math.Max(block.Length - 1, 0)))
            {
                var start = block.Start + (position - block.Position);
                records[position] =
                    TextEncodings.Decode(block.Problem is null ? RecordAt(format, layout, block, start) : block.Bytes);
            }
        }

        return records;
    }

    private static ReadOnlySpan<byte> RecordAt(TableFormat format, FileLayout layout, Block block, byte* start)
    {
        var rest = ByteSearch.Between(start, block.End);
        switch (format.Kind)
        {
            case FormatKind.Csv:
                var tokenizer = new CsvTokenizer(format, layout.Header!.Separator, layout.Terminator);
                tokenizer.Read(start, block.End);
                return ByteSearch.Between(start, tokenizer.RecordEnd);
            case FormatKind.Json when *start == '{' && JsonScanner.SkipValue(start, 0) is var end && end is not null:
                return ByteSearch.Between(start, end);
            case FormatKind.Json:
                var line = block.Bytes[(block.Bytes[..^rest.Length].LastIndexOf((byte)'\n') + 1)..];
                return line[..TextDecoder.FirstLine(line, FileLayout.LineFeed).Length].Trim("\r\t "u8);
            default:
                return format.MultiLine ? rest : rest[..TextDecoder.FirstLine(rest, format.LineSeparator).Length];
        }
    }
}

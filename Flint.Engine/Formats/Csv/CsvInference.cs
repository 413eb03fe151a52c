using System.Text;
using Flint.Engine.Decoding;
using Flint.Engine.Formats.Values;
using Flint.Engine.Input;
using Flint.Engine.Scans;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Engine.Formats.Csv;

/// <summary>Names a CSV table's columns after its first file and, if asked, finds their types in all files.</summary>
internal sealed unsafe class CsvInference(TableFormat format)
{
    private string[] _names = [];
    private SqlType[] _types = [];

    public static IReadOnlyList<Column> Infer(TableFormat format, IReadOnlyList<ScanSplit> splits)
    {
        var inference = new CsvInference(format);
        if (!splits.Any(inference.TryName))
        {
            return [];
        }

        var named = format.With([.. inference._names.Select(name => new Column(name, SqlType.String))]);
        foreach (var split in format.Csv.InferSchema ? splits : [])
        {
            inference.FindTypes(new FileLayout(named, split));
        }

        return [.. inference._names.Zip(
            inference._types, (name, type) => new Column(name, type == SqlType.Void ? SqlType.String : type))];
    }

    /// <summary>As in Spark, an empty name becomes <c>_c</c> and its position, and a repeated one gains its position.</summary>
    public static string[] ColumnNames(string[] header)
    {
        var counts =
            header.CountBy(name => name.Trim(), StringComparer.OrdinalIgnoreCase).ToDictionary(StringComparer.OrdinalIgnoreCase);
        return [.. header.Select(name => name.Trim()).Select((name, position) =>
            name.Length == 0 ? $"_c{position}" : counts[name] > 1 ? $"{name}{position}" : name)];
    }

    private bool TryName(ScanSplit split)
    {
        var layout = new FileLayout(format, split);
        if (layout.Header is not { } header)
        {
            return false;
        }

        using var reader = layout.Read();
        using var block = new Block();
        var tokenizer = new CsvTokenizer(format, header.Separator, layout.Terminator);
        var hasRecords = reader.TryRead(block) && block.Problem is null;
        var start = block.Start;
        while (hasRecords && start < block.End && tokenizer.Read(start, block.End) is var next && tokenizer.Count == 0)
        {
            start = next;
        }

        _names = ColumnNames(format.Csv.Header ? header.Names : [.. Enumerable.Repeat("", tokenizer.Count)]);
        _types = [.. _names.Select(_ => SqlType.Void)];
        if (_names.Length == 1 && tokenizer.Count > 0)
        {
            CheckSingleColumn(split, header, ByteSearch.Between(start, tokenizer.RecordEnd));
        }

        if (hasRecords && header.Names.Length > 0 && format.Csv.EnforceSchema != true)
        {
            CheckForTitle(split, header.Names, tokenizer, start, block.End);
        }

        return _names.Length > 0;
    }

    private void CheckSingleColumn(ScanSplit split, CsvHeader header, ReadOnlySpan<byte> firstRecord)
    {
        var other = CsvHeader.OtherSeparatorIn(firstRecord, header.Separator);
        if (!format.Csv.SeparatorIsDeclared && other is not null
            && (!format.Csv.Header || other == CsvHeader.OtherSeparatorIn(header.Text, header.Separator)))
        {
            throw SchemaInference.Impossible($"{split.Name} seems to be separated by '{other}', which the option sep must say.");
        }
    }

    // A title or a note, even one that a spreadsheet has padded with separators, fills few of the fields that the data does.
    private static void CheckForTitle(ScanSplit split, string[] header, CsvTokenizer tokenizer, byte* at, byte* end)
    {
        var named = header.Count(name => name.Trim().Length > 0);
        for (var line = 0; line < CsvHeader.MostTitleLines && at < end; line++)
        {
            at = tokenizer.Read(at, end);
            var filled = Enumerable.Range(0, tokenizer.Count).Count(field => !tokenizer.Text(field).IsEmpty);
            if (filled > 2 * named || (header.Length == 1 && filled > 1))
            {
                throw SchemaInference.Impossible(
                    $"The first line of {split.Name} names {named} of {filled} fields. If it is a title, set skipRows.");
            }
        }
    }

    private void FindTypes(FileLayout layout)
    {
        if (layout.Header is not { } header)
        {
            return;
        }

        using var reader = layout.Read();
        using var block = new Block();
        var tokenizer = new CsvTokenizer(format, header.Separator, layout.Terminator);
        int[] fields = [.. _names.Select(header.FieldOf)];
        while (reader.TryRead(block))
        {
            for (var at = block.Start; at < block.End && block.Problem is null;)
            {
                at = tokenizer.Read(at, block.End);
                for (var column = 0; column < fields.Length; column++)
                {
                    if (_types[column] != SqlType.String && (uint)fields[column] < tokenizer.Count
                        && tokenizer.TryGetValue(fields[column], out var value))
                    {
                        _types[column] = InferredTypes.Merge(_types[column], TypeOf(NumberText.Trim(value)));
                    }
                }
            }
        }
    }

    private SqlType TypeOf(ReadOnlySpan<byte> text)
    {
        Span<byte> plain = stackalloc byte[NumberSpelling.Longest];
        var length = 0;
        var isRespelled = format.Values.Numbers.HasDecimalComma && format.Values.Numbers.TryMakePlain(text, plain, out length);
        return NumberType(isRespelled ? plain[..length] : text) ?? OtherType(text);
    }

    private static SqlType? NumberType(ReadOnlySpan<byte> text)
    {
        if (NumberText.TryParseWhole(text, out var whole))
        {
            return whole == (int)whole ? SqlType.Int : SqlType.BigInt;
        }

        if (!NumberText.TryParseDouble(text, out _))
        {
            return null;
        }

        var digits = text.TrimStart("+-"u8);
        return digits.ContainsAnyExceptInRange((byte)'0', (byte)'9') ? SqlType.Double : InferredTypes.Exact(digits.Length, 0);
    }

    private SqlType OtherType(ReadOnlySpan<byte> text)
    {
        if (Ascii.EqualsIgnoreCase(text, "true"u8) || Ascii.EqualsIgnoreCase(text, "false"u8))
        {
            return SqlType.Boolean;
        }

        // Without a pattern, only ISO 8601 is enough to call a column a time.
        var times = format.Values.Times;
        if (times.DatePattern is null ? text.Length == 10 && TimeText.TryParseDate(text, out _) : times.TryParseDate(text, out _))
        {
            return SqlType.Date;
        }

        var isTimestamp = times.TimestampPattern is null
            ? TimeText.TryParseTimestamp(text, out _)
            : times.TryParseTimestamp(text, out _);
        return isTimestamp ? SqlType.Timestamp : SqlType.String;
    }
}

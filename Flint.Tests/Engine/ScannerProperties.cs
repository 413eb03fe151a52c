using System.Globalization;
using System.Text;
using System.Text.Json;
using Flint.Engine.Decoding;
using Flint.Engine.Formats.Json;
using Flint.Engine.Input;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using static Flint.Tests.Engine.ScanHarness;

namespace Flint.Tests.Engine;

public sealed unsafe class ScannerProperties
{
    private static readonly Gen<string> Spaces = Gen.Elements("", "", "", " ", "\t ");
    private static readonly Gen<string> Numbers =
        Gen.Elements("0", "-0", "7", "-120", "1.50", "2e3", "-0.1E-2", "99999999999999999999");

    private static readonly Gen<string> Strings = Gen
        .Elements("a", "é", "😀", "\\\"", "\\\\", "\\n", "\\u00e9", "\\ud83d\\ude00", "{", ",", "thirty bytes or so of plain text")
        .ListOf()
        .Resize(5)
        .Select(parts => $"\"{string.Concat(parts)}\"");

    /// <summary>Objects, half of them with one character put in, changed or taken out.</summary>
    private static readonly Gen<string> Records =
        from record in Objects(3)
        from place in Gen.Choose(0, record.Length - 1)
        from removed in Gen.Choose(0, 1)
        from added in Gen.Elements("", "\"", "\\", ",", ":", "{", "}", "[", "]", "0", "-", ".", "e", "t", "\t", "\u0001")
        from isDamaged in Gen.Elements(true, false)
        select isDamaged && !char.IsSurrogate(record[place]) ? record.Remove(place, removed).Insert(place, added) : record;

    [Property(Replay = "1,3", MaxTest = 5000)]
    public Property The_scanner_accepts_exactly_what_the_standard_reader_does() => Prop.ForAll(Records.ToArbitrary(), record =>
    {
        using var block = new Block();
        block.Load(Encoding.UTF8.GetBytes(record));

        var end = JsonScanner.SkipValue(JsonScanner.SkipSpace(block.Start), 0);

        Assert.Equal(IsStandard(record), end is not null && JsonScanner.SkipSpace(end) == block.End);
    });

    [Property(Replay = "1,3", MaxTest = 30)]
    public Property Decoded_rows_equal_what_the_standard_reader_finds() =>
        Prop.ForAll(Records.ArrayOf(200).ToArbitrary(), records =>
    {
        // Several objects on a line, and half surrogate pairs, are read by us alone.
        var lines = records.Where(record => record.StartsWith('{') && record.EndsWith('}') && !record.Contains("\\ud8")).ToList();
        var standard = lines.Where(IsStandard).Select(line => JsonDocument.Parse(line).RootElement).ToList();

        var scanned = Scan(
            "json", "s STRING, n BIGINT, o STRUCT<n: BIGINT>, a ARRAY<STRING>, m MAP<STRING, INT>", string.Join('\n', lines));

        var rows = scanned.Rows.Select(row => JsonDocument.Parse(row).RootElement).ToList();
        Assert.Equal((standard.Count, lines.Count), (rows.Count, scanned.Report.RowsRead));
        foreach (var (record, row) in standard.Zip(rows))
        {
            if (record.TryGetProperty("s", out var text) && text.ValueKind == JsonValueKind.String)
            {
                Assert.Equal(text.GetString(), row[0].GetString());
            }

            if (record.TryGetProperty("n", out var number) && number.ValueKind == JsonValueKind.Number)
            {
                Assert.Equal(number.TryGetInt64(out var whole) ? $"{whole}" : "null", row[1].GetRawText());
            }

            var isArray = record.TryGetProperty("a", out var array) && array.ValueKind == JsonValueKind.Array;
            Assert.Equal(
                isArray ? array.GetArrayLength() : -1, row[3].ValueKind == JsonValueKind.Null ? -1 : row[3].GetArrayLength());
        }
    });

    [Property(Replay = "1,3", MaxTest = 1000)]
    public void All_vector_widths_find_the_same_byte(byte run, byte[] rest, byte first, byte second)
    {
        using var block = new Block();
        block.Load([.. Enumerable.Repeat((byte)0xC3, run), .. rest]);

        var portable = (nint)ByteSearch.FindPortably(block.Start, first, second, (byte)' ');

        Assert.Equal(portable, (nint)ByteSearch.Find128(block.Start, first, second, (byte)' '));
        Assert.Equal(portable, (nint)ByteSearch.Find256(block.Start, first, second, (byte)' '));
    }

    [Property(Replay = "1,3", MaxTest = 30)]
    public void Numbers_of_every_length_are_read_as_the_runtime_reads_them(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var wholes =
            Enumerable.Range(0, 500).Select(_ => (random.NextInt64() >> random.Next(64)) * (random.Next(3) - 1)).ToList();
        var fractions = wholes.Select(whole => $"{whole / (decimal)Math.Pow(10, random.Next(17))}").ToList();

        var scanned = Scan("json", "n BIGINT, d DOUBLE", Lines(500, line => $"{{\"n\":{wholes[line]},\"d\":{fractions[line]}}}"));

        Assert.Equal(
            wholes.Zip(fractions.Select(fraction => double.Parse(fraction, CultureInfo.InvariantCulture))),
            scanned.Rows.Select(row => JsonDocument.Parse(row).RootElement).Select(
                row => (row[0].GetInt64(), row[1].GetDouble())));
    }

    private static Gen<string> Values(int depth) => depth == 0
        ? Gen.OneOf(Strings, Numbers, Gen.Elements("true", "false", "null"))
        : Gen.OneOf(Values(0), Values(0), Objects(depth - 1), Joined(Values(depth - 1)).Select(elements => $"[{elements}]"));

    private static Gen<string> Objects(int depth) => Joined(
        from key in Gen.Elements(
            "s", "n", "o", "a", "m", "\\u0073", "a key longer than one vector", "a key longer than one value")
        from space in Spaces
        from value in Values(depth)
        select $"\"{key}\"{space}:{space}{value}").Select(members => $"{{{members}}}");

    private static Gen<string> Joined(Gen<string> parts) =>
        from count in Gen.Choose(0, 4)
        from chosen in parts.ArrayOf(count)
        from space in Spaces
        select space + string.Join($"{space},{space}", chosen);

    private static bool IsStandard(string json)
    {
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(json));
        try
        {
            return reader.Read() && reader.TrySkip() && !reader.Read();
        }
        catch (JsonException)
        {
            return false;
        }
    }
}

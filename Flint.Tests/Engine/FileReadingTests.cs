using System.Text;
using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using FsCheck;
using FsCheck.Xunit;
using static Flint.Tests.Engine.ScanHarness;

namespace Flint.Tests.Engine;

public sealed class FileReadingTests
{
    private static readonly TableFormat Text = Format("text", "line STRING");
    private static readonly string ManyLines = Lines(60_000, number => $"line number {number}");

    [Theory]
    [InlineData(65001, true, "")]
    [InlineData(1200, true, "")]
    [InlineData(1200, false, "")]
    [InlineData(1201, false, "")]
    [InlineData(1201, true, "encoding=UTF-16")]
    [InlineData(12000, true, "")]
    [InlineData(1252, false, "encoding=Cp1252")]
    [InlineData(10000, false, "charset=macintosh")]
    public void Encodings_give_the_same_rows(int codePage, bool marked, string options)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] bytes = [.. marked ? encoding.Preamble : [], .. encoding.GetBytes("town,id\r\nMalmö,1\r\n")];

        var scanned = Scan(Format("csv", "id INT, town STRING", $"header=true&{options}"), Split(bytes));

        Assert.Equal(("""[1,"Malmö"]""", ""), (scanned.Text, scanned.Warnings));
    }

    [Fact]
    public void An_undeclared_code_page_is_read_as_windows_1252_with_a_warning()
    {
        var scanned = Scan(Format("json", "`größe` STRING"), Split(Encoding.Latin1.GetBytes("{\"größe\":\"Malmö\"}")));

        Assert.Equal("""["Malmö"]""", scanned.Text);
        Assert.Contains("set the option encoding", scanned.Warnings);
    }

    [Fact]
    public void Text_gives_a_row_for_each_line_or_file()
    {
        Assert.Equal("""["a"] [""] ["b"] ["c"]""", Scan(Text, Split("a\r\n\nb\rc")).Text);
        Assert.Equal("""["a\nb\n"]""", Scan("text", "s STRING", "a\nb\n", "wholetext=true").Text);
        Assert.Equal("", Scan(Text, Split(""), Split("\uFEFF", 1), Split(Gzip(""), 2)).Text);
    }

    [Fact]
    public void Compressed_files_give_the_rows_and_positions_of_plain_ones()
    {
        using var zstd = new ZstdSharp.Compressor();
        var plain = Scan(Text, Split(ManyLines));
        byte[][] files = [[.. Gzip(ManyLines[..1000]), .. Gzip(""), .. Gzip(ManyLines[1000..])], zstd.Wrap(
            Encoding.UTF8.GetBytes(ManyLines)).ToArray()];

        Assert.Equal(60_000, plain.Rows.Count);
        Assert.All(files.Select(file => Scan(Text, Split(file))), packed =>
        {
            Assert.Equal(plain.Rows, packed.Rows);
            Assert.Equal(plain.Positions, packed.Positions);
            Assert.Empty(packed.Warnings);
        });
    }

    [Fact]
    public void Wherever_a_compressed_file_is_cut_off_only_whole_lines_are_read_and_the_loss_is_reported()
    {
        using var zstd = new ZstdSharp.Compressor();
        var text = Lines(12, number => $"line {number}");
        var whole = Scan(Text, Split(text)).Rows;
        foreach (var file in new[] { Gzip(text), zstd.Wrap(Encoding.UTF8.GetBytes(text)).ToArray() })
        {
            for (var length = 4; length < file.Length; length++)
            {
                var scanned = Scan(Text, Split(file[..length]));
                Assert.Equal(whole.Take(scanned.Rows.Count), scanned.Rows);
                Assert.Equal(1, scanned.Report.RejectedCount);
            }
        }
    }

    [Fact]
    public void A_file_that_cannot_be_cut_continues_where_its_shorter_self_ended()
    {
        var file = Split(Gzip(ManyLines));

        var scanned = Scan(Text, file with { End = file.End / 2 }, file with { Id = 1, Start = file.End / 2 });

        Assert.Equal(Scan(Text, file).Positions, scanned.Positions);
    }

    [Property(Replay = "1,3", MaxTest = 40)]
    public void Cutting_a_file_changes_neither_rows_nor_positions(byte[] lengths, PositiveInt pieceBytes, NonNegativeInt cut)
    {
        var text = "\uFEFFs,id\r\n" + Lines(lengths.Length, number => $"{new string('x', lengths[number])},{number}\r");
        var format = Format("csv", "id INT, s STRING", "header=true");
        var file = Split(text);
        var middle = text.IndexOf('\n', cut.Get * 31 % text.Length) + 3;

        var whole = Scan(format, file);
        var parts = Scan(new ScanInput(
            format, [file with { End = middle }, file with { Id = 1, Start = middle }])
        { PieceBytes = pieceBytes.Get });

        Assert.Equal(lengths.Length, whole.Rows.Count);
        Assert.Equal(whole.Rows, parts.Rows);
        Assert.Equal(whole.Positions, parts.Positions);
    }

    [Property(Replay = "1,3", MaxTest = 300)]
    public void Whatever_the_bytes_each_record_is_a_row_or_rejected(byte[][] files, byte table)
    {
        string[] pieces =
            ["{", "}", "[", "]", "\"", "\"s\":", "\"n\":", ",", "\n", "\r", "\\", "1", "-.", "'", " ", "|", "\xFF", "\0"];
        string[] options = ["", "multiLine=true", "lineSep=||", "header=true&sep=||", "maxRecordBytes=5", "allowComments=true"];
        var format = Format(new[] { "json", "csv" }[table % 2], "s STRING, n DOUBLE", options[table / 2 % options.Length]);
        var texts = files.Select(file => string.Concat(file.Select(piece => pieces[piece % pieces.Length])));

        var scanned = Scan(format, [.. texts.Select((text, id) => Split(Encoding.Latin1.GetBytes(text), id))]);

        Assert.Equal(scanned.Report.RowsRead, scanned.Rows.Count + scanned.Report.RejectedCount);
        Assert.Distinct(scanned.Report.Rejected.Select(record => record.At));
        Assert.InRange(scanned.Report.Warnings().Count, Math.Min(scanned.Report.RejectedCount, 1), 32);
    }

    [Fact]
    public void Sessions_scan_side_by_side_and_may_stop_early()
    {
        var input = new ScanInput(Text, [Split(Gzip(ManyLines)), Split(ManyLines, 1)]) { PieceBytes = 100_000 };

        Parallel.For(0, 12, turn =>
        {
            using var session = ScanHarness.Engine.OpenSession();
            session.BindScan("scan", Text.DataColumns, input);
            Assert.True(session.Query("FROM scan").NextChunk());
            using var counted = session.Query("SELECT count(*), count(DISTINCT c0) FROM scan");
            Assert.True(counted.NextChunk());
            Assert.Equal((120_000, 60_000), (counted.GetInt64(0, 0), counted.GetInt64(1, 0)));
        });
    }

    [Theory]
    [InlineData(100)]
    [InlineData(300_000)]
    [InlineData(900_000)]
    public void A_record_over_the_limit_is_set_aside_and_the_rest_is_read(int length)
    {
        var scanned = Scan("text", "s STRING", $"a\n{new string('x', length)}\nb\n", $"maxRecordBytes={length / 3}");

        Assert.Equal([0, length + 3], scanned.Positions);
        Assert.Equal(2, Assert.Single(scanned.Report.Rejected).At.Position);
        Assert.Contains("maxRecordBytes", scanned.Warnings);
    }

    [Fact]
    public void Decompression_stops_at_the_limit()
    {
        var scanned = Scan(Format("text", "s STRING", "maxDecompressedBytes=30"), Split(Gzip(ManyLines)));

        Assert.Equal(2, scanned.Rows.Count);
        Assert.Contains("maxDecompressedBytes", scanned.Warnings);
    }

    [Fact]
    public void A_file_of_another_kind_is_named_and_gives_no_rows()
    {
        var scanned = Scan(Text, Split("PK\u0003\u0004 and so on"));

        Assert.Empty(scanned.Rows);
        Assert.Contains("zip archive", scanned.Warnings);
    }

    [Theory]
    [InlineData(5, "file, line 6 was")]
    [InlineData(17_000_000, "file, byte 17000000 was")]
    public void A_record_in_a_tail_is_named_by_its_line_unless_that_means_reading_far_back(int start, string place) =>
        Assert.StartsWith(
            place, Scan(Format("json", "id INT"), Split(new string('\n', start) + "broken\n") with { Start = start }).Warnings);

    [Fact]
    public void A_file_that_has_shrunk_is_an_error() =>
        Assert.Equal("INPUT_LOST", Assert.Throws<FlintException>(() => Scan(Text, Split("a\n") with { End = 10 })).Code);

    [Theory]
    [InlineData("json", "{\"id\":1}\n[{\"id\":2}, {\"id\":3}]\n", "{\"id\":3}", "")]
    [InlineData("json", "[\n{\"id\":1},\n{\"id\":2},\n{\"id\":\n3}]", "{\"id\": 3}", "")]
    [InlineData("csv", "id\n1\n2\n\"3\n\"\n", "\"3\n\"", "header=true&multiLine=true")]
    public void Records_are_fetched_and_excluded_by_position(string kind, string text, string last, string options)
    {
        var format = Format(kind, "id INT", options);
        var position = Scan(format, Split(text)).Positions[^1];

        var scanned = Scan(new ScanInput(format, [Split(text)]) { Excluded = new HashSet<RecordPosition> { new(0, position) } });

        Assert.Equal(("[1] [2]", 3, 0), (scanned.Text, scanned.Report.RowsRead, scanned.Report.RejectedCount));
        Assert.Equal([last], SplitRecords.Read(format, Split(text), [position]));
    }

    [Fact]
    public void Partition_values_are_cast_for_every_row()
    {
        var split =
            Split(ManyLines) with { PartitionValues = new Dictionary<string, string> { ["Day"] = "2024-03-01", ["n"] = null } };

        var scanned = Scan(new ScanInput(Text, [split]), SqlParser.ParseColumns("day DATE, n INT"));

        Assert.Equal(Enumerable.Repeat("""["2024-03-01",null]""", 60_000), scanned.Rows);
    }

    [Fact]
    public void Each_message_is_one_row_or_one_rejected_record()
    {
        static Message At(long offset, string value, string fault = null) =>
            new(offset, Encoding.UTF8.GetBytes(value), Encoding.UTF8.GetBytes($"{{\"offset\":{offset}}}"), fault);
        var split = Split("") with
        {
            Messages =
                [At(7, "{\n\"id\": 1\n}"), At(8, "[{\"id\":2}]"), At(9, ""), At(10, "?", "No such schema."), At(11, "{'id':3}")],
            UnpackEnvelope = (message, json) => json.WriteRawValue(message.Envelope.Span),
        };

        var scanned = Scan(new ScanInput(Format("json", "id INT"), [split]), SqlParser.ParseColumns("id INT, offset BIGINT"));

        Assert.Equal("[1,7] [null,9] [3,11]", scanned.Text);
        Assert.Equal([8, 10], scanned.Report.Rejected.Select(record => record.At.Position));
        Assert.Contains("file, offset 10 was set aside. No such schema.", scanned.Warnings);
    }

    [Fact]
    public void A_report_starts_afresh_with_each_reading_and_stays_small_for_a_query()
    {
        using var session = ScanHarness.Engine.OpenSession();
        var report =
            session.BindScan("scan", [], new ScanInput(Format("json", "id INT"), [Split(ManyLines)]) { KeepsRejected = false });

        session.Execute("SELECT count(*) FROM scan");
        session.Execute("SELECT count(*) FROM scan");

        Assert.Equal(
            (60_000, 60_000, 10, 11), (report.RowsRead, report.RejectedCount, report.Rejected.Count, report.Warnings().Count));
    }
}

using Flint.Engine.Scans;
using Flint.Sql.Errors;
using static Flint.Tests.Engine.ScanHarness;

namespace Flint.Tests.Engine;

public sealed class TableWriterTests
{
    [Theory]
    [InlineData("json", "")]
    [InlineData("json", "compression=zstd&timestampFormat=epoch_millis&dateFormat=d.M.yyyy")]
    [InlineData("csv", "header=true&compression=gzip")]
    [InlineData(
        "csv", "escape=\"&decimalSeparator=,&encoding=UTF-16&nullValue=-&skipRows=1&timestampFormat=d/M/yyyy H&timeZone=CET")]
    [InlineData("parquet", "compression=zstd")]
    public void A_table_reads_back_what_it_wrote(string kind, string options)
    {
        var format = Format(kind, "`a,\"b` STRING, n DECIMAL(5,2), at TIMESTAMP, day DATE, none INT", options);

        var file = Written(
            format, @"SELECT ' say ""hé"", \', -1.5::DECIMAL(5,2), TIMESTAMP '2024-03-01 10:00:00', DATE '2024-02-03', NULL");

        var scanned = Scan(format, Split(file));
        Assert.Equal(
            ("""[" say \"hé\", \\",-1.50,"2024-03-01T10:00:00.000000Z","2024-02-03",null]""", ""),
            (scanned.Text, scanned.Warnings));
    }

    [Theory]
    [InlineData("json")]
    [InlineData("parquet")]
    public void Nested_values_keep_their_names(string kind)
    {
        var format = Format(kind, "m MAP<STRING, ARRAY<STRUCT<`it's`: TIMESTAMP, f0: INT>>>");

        var file = Written(format, "VALUES (MAP {'k': [{f0: TIMESTAMP '2024-03-01 10:00:00', f1: 1}, NULL]}), (NULL)");

        Assert.Equal("""[{"k":[{"it's":"2024-03-01T10:00:00.000000Z","f0":1},null]}] [null]""", Scan(format, Split(file)).Text);
    }

    [Fact]
    public void A_value_that_could_not_be_read_back_is_refused() => Assert.Contains(
        "multiLine", Assert.Throws<FlintException>(() => Written(Format("csv", "s STRING"), "SELECT 'a' || chr(10)")).Message);

    [Fact]
    public void Parquet_files_of_different_schemas_are_matched_by_name()
    {
        var first =
            Split(Written(Format("parquet", "ID BIGINT, peer STRUCT<ip: STRING>"), "VALUES (1, {f0: 'a'}), (3000000000, NULL)"));
        var second = Split(Written(Format("parquet", "peer STRUCT<port: INT>, file_index INT"), "SELECT {f0: 22}, 5"), 1);
        var format = Format("parquet", "id INT, peer STRUCT<ip: STRING, port: INT>, file_index INT");

        var scanned = Scan(format, first, second, Split("not Parquet at all", 2));

        Assert.Equal("""[1,{"ip":"a","port":null},null] [null,null,null] [null,{"ip":null,"port":22},5]""", scanned.Text);
        Assert.Equal([0, 1, 0], scanned.Positions);
        Assert.Equal((4, 1, 1), (scanned.Report.RowsRead, scanned.Report.RejectedCount, scanned.Report.Misfits));
        Assert.Contains("file, row 2: A value stored as bigint does not fit id (int).", scanned.Warnings);
        Assert.Equal(["""{"id":1,"peer":{"ip":"a"}}"""], SplitRecords.Read(format, first, [0]));
        Assert.Equal(
            "ID bigint, peer struct<ip:string,port:int>, file_index int", Infer("parquet", "mergeSchema=true", first, second));
    }

    [Theory]
    [InlineData(4)]
    [InlineData(24)]
    public void Damage_inside_a_parquet_file_is_not_blamed_on_a_row(int offset)
    {
        var format = Format("parquet", "id INT");
        var file = Written(format, "FROM range(5000)");
        file.AsSpan(offset, 40).Fill(0xFF);
        var sound = Split(Written(format, "FROM range(10)"));

        var failure = Assert.Throws<FlintException>(() => Scan(format, sound, Split(file, 1) with { Name = "second" }));

        Assert.Equal("UNREADABLE_FILE", failure.Code);
        Assert.StartsWith("second is damaged", failure.Message);
    }

    [Theory]
    [InlineData("json")]
    [InlineData("parquet")]
    public void Partition_values_read_alike_in_every_format(string kind)
    {
        var format = Format(kind, "id INT");
        var values = Options("hour=1.5&since=2024-03-01 01:00:00+02:00&day=2024-03-01&rate=0.125");
        var split = Split(Written(format, "VALUES (1), (2)")) with { PartitionValues = values };
        var columns = Flint.Sql.Parsing.SqlParser.ParseColumns("hour INT, since TIMESTAMP, day DATE, rate DECIMAL(3,2)");

        var scanned = Scan(new ScanInput(format, [split]), columns);

        Assert.Equal(Enumerable.Repeat("""[null,"2024-02-29T23:00:00.000000Z","2024-03-01",0.13]""", 2), scanned.Rows);
        Assert.Equal(2, scanned.Report.Misfits);
        Assert.Contains("file: The partition value '1.5' does not fit hour (int).", scanned.Warnings);
    }

    [Fact]
    public void Parquet_rows_are_excluded_and_partitioned_like_others()
    {
        var format = Format("parquet", "id INT");
        var split = Split(
            Written(format, "VALUES (1), (2)"), 3) with
        { PartitionValues = new Dictionary<string, string> { ["hour"] = "07" } };
        var input = new ScanInput(format, [split]) { Excluded = new HashSet<RecordPosition> { new(3, 0) } };

        Assert.Equal("[2,7]", Scan(input, Flint.Sql.Parsing.SqlParser.ParseColumns("id INT, hour INT")).Text);
        Assert.Empty(Scan(format).Rows);
    }
}

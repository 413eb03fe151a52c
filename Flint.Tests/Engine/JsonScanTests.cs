using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using static Flint.Tests.Engine.ScanHarness;

namespace Flint.Tests.Engine;

public sealed class JsonScanTests
{
    private const string Mixed = "{\"id\":1,\"s\":\"a\"}\n{\"id\":\nnot json\n{\"id\":\"four\",\"s\":\"d\"}\n";

    [Theory]
    [InlineData("TINYINT", "-128", "-128")]
    [InlineData("BIGINT", "9007199254740993", "9007199254740993")]
    [InlineData("INT", "\"42\"", "42")]
    [InlineData("DOUBLE", "-1.25e-7", "-1.25E-07")]
    [InlineData("DOUBLE", "NaN", "\"NaN\"")]
    [InlineData("DECIMAL(7,2)", "-2.675", "-2.68")]
    [InlineData("DECIMAL(30,2)", "-1.2e20", "-120000000000000000000.00")]
    [InlineData("BOOLEAN", "\"TRUE\"", "true")]
    [InlineData("BINARY", "\"AAEC/w==\"", "\"AAEC/w==\"")]
    [InlineData("STRING", """ "\u00e9\ud83d\ude00\ud83d\/\n" """, "\"é😀\uFFFD/\\n\"")]
    [InlineData("STRING", """{ "z": 1.50, "a": [true, "\u0041", 1e7] }""", """ "{\"z\":1.5,\"a\":[true,\"A\",1.0E7]}" """)]
    [InlineData("STRING", "'it\\'s \"so\"'", """ "it's \"so\"" """)]
    [InlineData("TIMESTAMP", "1709287200.5", "\"2024-03-01T10:00:00.500000Z\"")]
    [InlineData("TIMESTAMP", "\"1709287200\"", "\"2024-03-01T10:00:00.000000Z\"")]
    [InlineData("ARRAY<ARRAY<INT>>", "[[1, 2], [], null]", "[[1,2],[],null]")]
    [InlineData(
        "ARRAY<STRUCT<k: STRING, n: INT>>",
        """[{"K":"a"},{"n":2,"z":0},null]""",
        """[{"k":"a","n":null},{"k":null,"n":2},null]""")]
    [InlineData("MAP<INT, STRING>", """{"1":"a","2":null,"1":"b"}""", """{"1":"b","2":null}""")]
    [InlineData("MAP<ARRAY<STRING>, INT>", """{"[\"a\"]":1}""", """{"[\"a\"]":1}""")]
    [InlineData("STRUCT<a: INT, b: INT>", """{"a":1},"v":{"b":2}""", """{"a":null,"b":2}""")]
    [InlineData("INT", "1,\"V\":2", "1")]
    public void Values_are_read_as_their_columns_type(string type, string value, string expected)
    {
        var scanned = Scan("json", $"v {type}", $"{{\"v\":{value}}}");

        Assert.Equal($"[{expected.Trim()}]", scanned.Text);
        Assert.Empty(scanned.Warnings);
    }

    [Theory]
    [InlineData("INT", "3000000000")]
    [InlineData("INT", "1.5")]
    [InlineData("INT", "{\"a\":[1]}")]
    [InlineData("BOOLEAN", "1")]
    [InlineData("DECIMAL(3,1)", "100")]
    [InlineData("DATE", "\"45352\"")]
    [InlineData("ARRAY<INT>", "[1,\"x\"]")]
    [InlineData("MAP<INT, INT>", "{\"x\":1}")]
    [InlineData("STRUCT<a: INT>", "\"text\"")]
    public void A_value_that_does_not_fit_is_null_and_reported(string type, string value)
    {
        var scanned = Scan("json", $"v {type}, id INT", $"\n{{\"v\":{value},\"id\":1}}");

        Assert.Equal(("[null,1]", 1), (scanned.Text, scanned.Report.Misfits));
        Assert.StartsWith("file, line 2: The value", scanned.Warnings);
    }

    [Theory]
    [InlineData("""{"id":1,"unused":tru}""")]
    [InlineData("""{"id":1,"unused":[1,]}""")]
    [InlineData("""{"id":1,"unused":"\x"}""")]
    [InlineData("""{"id":1,"unused":01}""")]
    [InlineData("""{"id":1} and more""")]
    [InlineData("""{"id":"x","unused":""")]
    [InlineData("""[{"id":1},2]""")]
    [InlineData("42")]
    public void A_broken_line_is_set_aside_even_if_the_damage_is_in_a_field_nobody_needs(string line)
    {
        var scanned = Scan("json", "id INT", $"{{\"id\":0}}\n{line}\r\n{{}}\n");

        Assert.Equal(("[0] [null]", 3, 0), (scanned.Text, scanned.Report.RowsRead, scanned.Report.Misfits));
        Assert.Equal((9, line), scanned.Report.Rejected.Select(record => (record.At.Position, record.Payload)).Single());
        Assert.StartsWith("file, line 2 was set aside.", scanned.Warnings);
    }

    [Theory]
    [InlineData("[{\"id\":1},{\"id\":2}]\n[]\n{\"id\":3}", "")]
    [InlineData("{\"id\":1}{\"id\":2} {\"id\":3}", "")]
    [InlineData("\uFEFF{\"ID\":1}\r\n\r\n\uFEFF{\"\\u0069d\" : 2}\r\n{\"id\":3},\r\n\u001A", "")]
    [InlineData("{\"id\":1}\r{\"id\":2}\r{\"id\":3}\r", "")]
    [InlineData("\uFEFF[\r\n  {\r\n    \"id\": 1, \"s\": \"]},\\\"\"\r\n  },\r\n  {\"id\": 2},\r\n  {\"id\": 3}\r\n]", "")]
    [InlineData("{\n \"id\": 1\n}\n{\n \"id\": 2\n}\n{\n \"id\": 3\n}", "")]
    [InlineData("{\"id\":1}\n{\"id\":\n2}\n{\"id\":3}", "multiLine=true")]
    [InlineData("{\"id\":\n1}||{\"id\":2}||{\"id\":3}", "lineSep=||")]
    [InlineData(
        "{id:01} // one\n{/* two */'id':2}\n{\"id\":3}",
        "allowComments=true&allowUnquotedFieldNames=true&allowNumericLeadingZeros=true")]
    [InlineData("[ // it's {\n{\"id\":1}, /* ] */ {\"id\":2},\n{\"id\":3}]", "allowComments=true&multiLine=true")]
    public void Every_layout_gives_the_same_rows_at_distinct_positions(string text, string options)
    {
        var scanned = Scan("json", "id INT", text, options);

        Assert.Equal(("[1] [2] [3]", ""), (scanned.Text, scanned.Warnings));
        Assert.Distinct(scanned.Positions);
    }

    [Theory]
    [InlineData("{\"id\":\n{\"id\":2}\n", "[2]")]
    [InlineData("{\n{\"id\":2}\n{\"id\":3}\n", "[2] [3]")]
    [InlineData("[\n {\"id\": 1},\n {\"id\": oops},\n {\"id\": 3}\n]", "[1] [3]")]
    [InlineData("[\n {\"id\": 1},\n", "[1]")]
    public void Damage_costs_one_record_in_lines_and_in_documents(string text, string expected)
    {
        var scanned = Scan("json", "id INT", text);

        Assert.Equal((expected, 1), (scanned.Text, scanned.Report.RejectedCount));
    }

    [Fact]
    public void Explicit_modes_act_as_in_spark()
    {
        Assert.Equal(
            """[1,"a",null] [null,null,"{\"id\":"] [null,null,"not json"] [null,"d","{\"id\":\"four\",\"s\":\"d\"}"]""",
            Scan("json", "id INT, s STRING, raw STRING", Mixed, "mode=PERMISSIVE&columnNameOfCorruptRecord=raw").Text);
        Assert.Equal("""[1,"a"]""", Scan("json", "id INT, s STRING", Mixed, "mode=dropMalformed").Text);
        Assert.StartsWith(
            "file, line 2: ", Assert.Throws<FlintException>(() => Scan("json", "id INT", Mixed, "mode=FAILFAST")).Message);
    }

    [Fact]
    public void Deep_nesting_is_refused_without_overflowing_the_stack()
    {
        var scanned = Scan("json", "id INT", $"{{\"id\":1}}\n{{\"id\":2,\"deep\":{new string('[', 200_000)}\n");

        Assert.Equal("[1]", scanned.Text);
        Assert.Contains("nested more than 1000 levels", scanned.Warnings);
    }

    [Fact]
    public void Lists_grow_beyond_a_chunk_and_survive_rejected_rows()
    {
        static string Part(int number, int part) => $$"""{"k":"a long key, number {{part}}","m":{"x":[{{number}}]""" + "}}";
        static string Parts(int number) =>
            $"[{string.Join(',', Enumerable.Range(0, number % 9).Select(part => Part(number, part)))}]";
        var text = Lines(6000, number => $"{{\"parts\":{Parts(number)}{(number % 7 == 3 ? "" : "}")}");

        var scanned = Scan("json", "parts ARRAY<STRUCT<k: STRING, m: MAP<STRING, ARRAY<INT>>>>", text);

        Assert.Equal(
            Enumerable.Range(0, 6000).Where(number => number % 7 != 3).Select(number => $"[{Parts(number)}]"), scanned.Rows);
    }

    [Fact]
    public void Only_the_needed_columns_and_fields_are_converted()
    {
        var format = Format("json", "a INT, s STRUCT<x: INT, y: INT>");
        var input = new ScanInput(format, [Split("""{"a":"bad","s":{"x":"bad","y":2}}""")]);

        var scanned = Scan(input, SqlParser.ParseColumns("s STRUCT<y: INT>"));

        Assert.Equal(("""[{"y":2}]""", ""), (scanned.Text, scanned.Warnings));
    }

    [Fact]
    public void Suspicious_records_draw_a_remark_that_names_the_cause()
    {
        Assert.Contains("None of the record's keys", Scan("json", "id INT", """{"Records":[{"id":1}]}""").Warnings);
        Assert.Contains("allowComments", Scan("json", "id INT", "// exported today").Warnings);
        Assert.Contains("epoch_millis", Scan("json", "at TIMESTAMP", """{"at":1709287200123}""").Warnings);
        Assert.Equal(
            """["2024-03-01T10:00:00.123000Z"]""", Scan(
                "json", "at TIMESTAMP", """{"at":1709287200123}""", "timestampFormat=epoch_millis").Text);
    }

    [Fact]
    public void Inference_under_PERMISSIVE_adds_a_column_for_broken_lines()
    {
        Assert.Equal("_corrupt_record string, a bigint", Infer("json", "mode=PERMISSIVE", Split("{\"a\":1}\n{broken")));
        Assert.Equal("a bigint", Infer("json", "mode=PERMISSIVE", Split("{\"a\":1}\n\n")));
    }

    [Fact]
    public void A_bare_NaN_or_infinity_is_inferred_as_a_number_and_a_quoted_one_as_text()
    {
        const string Lines = """
            {"a": 1, "b": 2.5, "c": 3}
            {"a": NaN, "b": -Infinity, "c": "NaN"}
            """;

        Assert.Equal("a double, b double, c string", Infer("json", "", Split(Lines)));
        Assert.Equal("a string, b string, c string", Infer("json", "primitivesAsString=true", Split(Lines)));
        Assert.Equal("a bigint, b double, c bigint", Infer("json", "allowNonNumericNumbers=false", Split(Lines)));
        Assert.Equal("""[1.0,2.5] ["NaN","-Infinity"]""", Scan("json", "a DOUBLE, b DOUBLE", Lines).Text);
    }

    [Fact]
    public void Inference_unites_the_fields_of_all_files_in_order() => Assert.Equal(
        "Zone string, big decimal(20,0), mixed string, none string, parts array<struct<a:boolean,b:double>>",
        Infer(
            "json",
            "",
            Split("""{"parts":[{"b":1}],"big":1,"mixed":1,"none":null,"empty":{}}""" + "\nbroken"),
            Split("[\n" + """{"parts":[{"b":2.5,"a":true}],"big":18446744073709551615,"mixed":{},"Zone":"x"}]""")));
}

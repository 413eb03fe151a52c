using Flint.Sql.Errors;
using static Flint.Tests.Engine.ScanHarness;

namespace Flint.Tests.Engine;

public sealed class CsvScanTests
{
    [Theory]
    [InlineData("1,\"a, b\"", "", "\"a, b\"")]
    [InlineData("1,\"say \\\"hi\\\"\"", "", "\"say \\\"hi\\\"\"")]
    [InlineData("1,\"say \"\"hi\"\"\"", "", "\"say \\\"hi\\\"\"")]
    [InlineData("1,\"C:\\logs\\\"", "", "\"C:\\\\logs\\\\\"")]
    [InlineData("1,\"\\\\host\"", "escape=\"", "\"\\\\\\\\host\"")]
    [InlineData("1,5\" disk", "", "\"5\\\" disk\"")]
    [InlineData("1,\"open", "quote=", "\"\\\"open\"")]
    [InlineData("1||a|b", "sep=||", "\"a|b\"")]
    [InlineData("1\t", "sep=\\t", "null")]
    [InlineData("1,\"\"", "", "null")]
    [InlineData("1,\"\"", "emptyValue=blank", "\"blank\"")]
    [InlineData("1,\"\"", "nullValue=-", "\"\"")]
    [InlineData("1,-", "nullValue=-", "null")]
    [InlineData("1,  a  ", "ignoreLeadingWhiteSpace=true", "\"a  \"")]
    [InlineData("1,  a  ", "ignoreTrailingWhiteSpace=true&ignoreLeadingWhiteSpace=false", "\"  a\"")]
    [InlineData("1,\"a\n\nb\"\n", "multiLine=true", "\"a\\n\\nb\"")]
    [InlineData("1,a\nb;", "lineSep=;", "\"a\\nb\"")]
    [InlineData("% it's \"\nid,s\n\n  \n1,a\n% end", "comment=%&header=true", "\"a\"")]
    [InlineData("\uFEFFS ,extra,\"ID\"\r\na,x,1\r\n", "header=true", "\"a\"")]
    [InlineData("s,id\r1,a\r", "header=true&enforceSchema=true", "\"a\"")]
    [InlineData("sep=;\r\nid;s\r\n1;a", "header=true", "\"a\"")]
    [InlineData("Report\n\nid,s\n1,a", "header=true&skipRows=2", "\"a\"")]
    public void Options_and_habits_are_honoured(string text, string options, string expected)
    {
        var scanned = Scan("csv", "id INT, s STRING", text, options);

        Assert.Equal(($"[1,{expected}]", ""), (scanned.Text, scanned.Warnings));
    }

    [Theory]
    [InlineData("1", "", "[1,null]", "line 1: The line has 1 field instead of 2.")]
    [InlineData("1,2,3\n1,2,3", "", "[1,2.0] [1,2.0]", "3 fields instead of 2. (2 such cases in all)")]
    [InlineData("1;2", "", "[null,null]", "separated by ';', set the option sep")]
    [InlineData("id;n\n1;2", "header=true", "[null,null]", "separated by ';': set the option sep")]
    [InlineData("1,\"2,5\"", "", "[1,null]", "decimalSeparator")]
    [InlineData("1,\"2,500\"", "", "[1,null]", "decimalSeparator")]
    [InlineData("1,-", "", "[1,null]", "nullValue")]
    [InlineData("1,\"2\n", "", "[1,2.0]", "multiLine")]
    [InlineData("id,n\n1,2", "", "[null,null] [1,2.0]", "set the option header")]
    [InlineData("Report\n\nid,n\n1,2", "header=true", "[1,2.0]", "skipRows to 2")]
    [InlineData("a,b\n1,2", "header=true", "[1,2.0]", "enforceSchema")]
    [InlineData("n,other\n1,2", "header=true", "[null,1.0]", "The header has no id, which read as NULL")]
    [InlineData("a,b\n1,2", "header=true&enforceSchema=false", "", "set aside")]
    [InlineData("id,n\n1,2\n\uFEFFid,n\n3,4", "header=true", "[1,2.0] [3,4.0]", "line 3: The header is repeated")]
    [InlineData("1, 2", "", "[1,2.0]", "ignoreLeadingWhiteSpace")]
    [InlineData("1.0,2", "", "[null,2.0]", "Declare a type that holds it")]
    [InlineData("1,2\n,", "", "[1,2.0] [null,null]", "only separators")]
    public void What_is_in_doubt_is_reported_with_the_option_that_settles_it(
        string text, string options, string rows, string warning)
    {
        var scanned = Scan("csv", "id INT, n DOUBLE", text, options);

        Assert.Equal(rows, scanned.Text);
        Assert.Contains(warning, scanned.Warnings);
    }

    [Theory]
    [InlineData("1,234.50", "", "1234.50")]
    [InlineData("-1,234,567", "", "-1234567.00")]
    [InlineData("1\u00A0234.5", "", "1234.50")]
    [InlineData("1,234", "decimalSeparator=.", "1234.00")]
    [InlineData("1.234,5", "decimalSeparator=,", "1234.50")]
    [InlineData("1.234", "locale=de-DE", "1234.00")]
    [InlineData("1.5", "decimalSeparator=,", "null")]
    [InlineData("1.234,5", "", "null")]
    [InlineData("12 34", "", "null")]
    public void Numbers_are_read_when_they_have_one_meaning(string text, string options, string expected) =>
        Assert.Equal($"[{expected}]", Scan("csv", "n DECIMAL(12,2)", text, $"sep=;&{options}").Text);

    [Theory]
    [InlineData("2024/03/25 13:05")]
    [InlineData("20240325T130500Z")]
    [InlineData("20240325130500")]
    [InlineData("25.03.2024 13:05:00")]
    [InlineData("25/03/2024 13:05")]
    [InlineData("3/25/2024 1:05 PM")]
    [InlineData("March 25th, 2024 1:05:00 pm")]
    [InlineData("25-MAR-2024 13:05:00")]
    [InlineData("25/Mar/2024:15:05:00 +0200")]
    [InlineData("Mon, 25 Mar 2024 13:05:00 GMT")]
    [InlineData("2024-03-25 13:05:00,000")]
    [InlineData("2024-03-25t13:05z")]
    public void The_usual_spellings_of_a_time_are_read(string text) =>
        Assert.Equal(
            """["2024-03-25T13:05:00.000000Z","2024-03-25"]""",
            Scan("csv", "at TIMESTAMP, day DATE", $"{text};{text}", "sep=;").Text);

    [Theory]
    [InlineData("03/04/2024", "'d/M/yyyy' or 'M/d/yyyy'")]
    [InlineData("25.03.24", "'d.M.yy' or 'M.d.yy'")]
    [InlineData("45352", "dateFormat")]
    [InlineData("2024-02-30", "dateFormat")]
    public void A_date_is_never_guessed(string text, string warning)
    {
        var scanned = Scan("csv", "day DATE", text);

        Assert.Equal("[null]", scanned.Text);
        Assert.Contains(warning, scanned.Warnings);
    }

    [Fact]
    public void A_line_that_looks_like_a_comment_names_the_option() =>
        Assert.Contains("set the option comment", Scan("csv", "a STRING, b INT", "#Version: 1.0\nx,1").Warnings);

    [Fact]
    public void Quoted_line_breaks_survive_the_edges_of_blocks()
    {
        var text = Lines(30_000, number => $"{number},\"first\\\"\nsecond \"\"{number}\"\"\n\"");

        var scanned = Scan("csv", "id INT, s STRING", text, "multiLine=true");

        Assert.Equal(
            Enumerable.Range(0, 30_000).Select(number => $"[{number},\"first\\\"\\nsecond \\\"{number}\\\"\\n\"]"), scanned.Rows);
    }

    [Fact]
    public void Paths_that_end_in_a_backslash_survive_the_edges_of_blocks()
    {
        var text = Lines(30_000, number => $"\"C:\\\",\"x{new string('\n', 40)}{number}\"");

        var scanned = Scan("csv", "path STRING, s STRING", text, "multiLine=true");

        Assert.Equal(
            (30_000, ""), (scanned.Rows.Count(row => row.StartsWith(@"[""C:\\"",", StringComparison.Ordinal)), scanned.Warnings));
    }

    [Theory]
    [InlineData("Report,,\n,,\na,b,c\n1,2,3")]
    [InlineData("Exported today\nAll regions\na,b\n1,2")]
    [InlineData("Details,,,Values,\na,b,c,d,e\n1,2,3,4,5")]
    public void Inference_does_not_take_a_title_for_the_header(string text) =>
        Assert.Contains("skipRows", Assert.Throws<FlintException>(() => Infer("csv", "header=true", Split(text))).Message);

    [Fact]
    public void Inference_names_and_types_the_columns()
    {
        const string Text =
            "id,big,,ok,day,at,x,X\n1,3000000000,1,true,2024-03-01,2024-03-01,red,\n2,5,2.5,false,,2024-03-01 11:00:00,7,\n";

        Assert.Equal(
            "id int, big bigint, _c2 double, ok boolean, day date, at timestamp, x6 string, X7 string",
            Infer("csv", "header=true&inferSchema=true", Split(Text)));
        Assert.Equal("_c0 string, _c1 string", Infer("csv", "", Split(""), Split("\n1,2")));
        Assert.Contains(
            "option sep", Assert.Throws<FlintException>(() => Infer("csv", "header=true", Split("a;b\n1;2,5"))).Message);
        Assert.Contains(
            "skipRows", Assert.Throws<FlintException>(() => Infer("csv", "header=true", Split("Title\na,b\n1,2"))).Message);
    }
}

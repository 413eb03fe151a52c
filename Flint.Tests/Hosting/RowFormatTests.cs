using System.Text.Json;
using Flint.Host.Shell;
using Flint.Host.Shell.Prompt;

namespace Flint.Tests.Hosting;

public sealed class RowFormatTests
{
    [Theory]
    [InlineData("null", "")]
    [InlineData("\"\"", "\"\"")]
    [InlineData("-1.5E10", "-1.5E10")]
    [InlineData("\"a,\\\"b\\\"\\nc\"", "\"a,\"\"b\"\"\nc\"")]
    [InlineData("\"=1+1\"", "'=1+1")]
    [InlineData("\" @SUM(A1)\"", "' @SUM(A1)")]
    [InlineData("\"-2+3\"", "'-2+3")]
    [InlineData("\"\\tx\"", "\"'\tx\"")]
    [InlineData("\"＝1\"", "'＝1")]
    [InlineData("\"a;=1+1\"", "\"a;'=1+1\"")]
    [InlineData("\"a\\n @SUM(A1)\"", "\"a\n' @SUM(A1)\"")]
    [InlineData("\"a;-cmd|x\"", "\"a;'-cmd|x\"")]
    [InlineData("\"a; q=1; -5; @bob\\n- b (c)\"", "\"a; q=1; -5; @bob\n- b (c)\"")]
    [InlineData("[1,2]", "\"[1,2]\"")]
    public async Task Csv_keeps_text_as_text_in_a_spreadsheet(string value, string field) =>
        Assert.Equal($"'+n\n{field}\n", await PrintAsync("csv", ["+n"], $"[{value}]"));

    [Fact]
    public async Task Json_lines_keep_every_column_and_every_digit() => Assert.Equal(
        """{"a":12345678901234567890.10,"a_3":null,"a_2":{"b":1},"\"é":"x"}""" + "\n",
        await PrintAsync("jsonl", ["a", "a", "a_2", "\"é"], """[12345678901234567890.10,null,{"b":1},"x"]"""));

    [Fact]
    public async Task A_table_is_aligned_and_cannot_steer_the_terminal() => Assert.Equal(
        """
        city        | n
        ------------+-----
        東京        |    7
        \u001b[2J\n | NULL
        (2 rows)

        """,
        await PrintAsync("table", ["city", "n"], """["東京",7]""", """["\u001b[2J\n",null]"""));

    [Theory]
    [InlineData("e\u0301", 1)]
    [InlineData("\u1112\u1161\u11AB", 2)]
    [InlineData("✅", 2)]
    [InlineData("❤\uFE0F", 2)]
    [InlineData("👍🏽", 2)]
    [InlineData("🇵🇹", 2)]
    [InlineData("👩\u200D👩\u200D👧", 2)]
    [InlineData("ｱa\u200B", 2)]
    public void A_character_is_as_wide_as_a_terminal_draws_it(string text, int cells) => Assert.Equal(cells, TextWidth.Of(text));

    [Fact]
    public async Task A_value_cannot_turn_the_direction_of_its_row() =>
        Assert.Contains(@"a\u202eb", await PrintAsync("table", ["n"], "[\"a\u202Eb\"]"));

    [Theory]
    [InlineData("table", "n\n-\n(0 rows)\n")]
    [InlineData("csv", "n\n")]
    [InlineData("jsonl", "")]
    public async Task An_empty_result_differs_from_none(string format, string expected)
    {
        Assert.Equal(expected, await PrintAsync(format, ["n"]));
        Assert.Equal("", await PrintAsync(format, []));
    }

    [Theory]
    [InlineData("SELECT 1; -- done\n", true)]
    [InlineData("-- only a note\n", true)]
    [InlineData("SELECT r'\\';\n", true)]
    [InlineData("SELECT 1\n", false)]
    [InlineData("SELECT 'a\\';\n", false)]
    [InlineData("SELECT 1 -- ;\n", false)]
    [InlineData("SELECT 1; /* ;\n", false)]
    public void The_prompt_knows_where_a_statement_ends(string typed, bool complete) =>
        Assert.Equal(complete, StatementEnd.IsComplete(typed));

    private static async Task<string> PrintAsync(string format, string[] columns, params string[] rows)
    {
        using var output = new StringWriter { NewLine = "\n" };
        var answer = new Answer(columns, rows.Select(row => JsonElement.Parse(row)).ToAsyncEnumerable(), []);
        await RowFormat.Named(format, output).WriteAsync(answer);
        return output.ToString();
    }
}

using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;

namespace Flint.Tests.Sql;

public sealed class ParserTests
{
    [Theory]
    [InlineData("a + b * c - d", "((a + (b * c)) - d)")]
    [InlineData("a | b ^ c & d || e", "(a | (b ^ (c & (d || e))))")]
    [InlineData("NOT a = b AND c OR d", "(((NOT ((a = b))) AND c) OR d)")]
    [InlineData("a NOT BETWEEN 1 AND 2 AND b", "((NOT ((a BETWEEN 1 AND 2))) AND b)")]
    [InlineData("-a.b[0] - -1", "((- ((a.b)[0])) - -1)")]
    [InlineData("a IS DISTINCT FROM b", "(NOT ((a <=> b)))")]
    [InlineData("t.5xx + 1e3 + .5D", "((t.`5xx` + 1e3) + .5D)")]
    [InlineData("datediff(day, other)", "datediff(day, other)")]
    [InlineData("datediff(day, f(a, b), c)", "timestampdiff('day', f(a, b), c)")]
    [InlineData("trim(LEADING 'x' FROM s)", "ltrim('x', s)")]
    [InlineData("((SELECT 1) + 1)", "((SELECT 1) + 1)")]
    [InlineData("interval - 1", "(`interval` - 1)")]
    public void Operators_group_as_in_Spark(string text, string grouped) =>
        Assert.Equal(grouped, SyntaxPrinter.Print(SqlParser.ParseExpression(new(text, new(1, 1)))));

    [Theory]
    [InlineData("SELECT @timestamp FROM t", 1, 8, "needs back quotes")]
    [InlineData("SELECT a,\n  FROM t", 2, 3, "Expected an expression, but found 'FROM'")]
    [InlineData("SELECT 'open", 1, 8, "never closed")]
    [InlineData("SELECT 1 /* open", 1, 10, "never closed")]
    [InlineData("SELECT * FROM web-logs", 1, 15, "back quotes")]
    [InlineData("SELECT 1; SELECT 2", 1, 11, "one statement at a time")]
    [InlineData("CREATE TABLE t (a INT, A INT) USING json", 1, 24, "declared twice")]
    [InlineData("CREATE TABLE t (a TEXT)", 1, 19, "no type 'TEXT'")]
    [InlineData("CREATE TABLE t USING json USING csv", 1, 27, "given twice")]
    [InlineData("CREATE SKIPPING INDEX ON t (a 12)", 1, 31, "MIN_MAX")]
    [InlineData("CREATE OR REPLACE INDEX IF NOT EXISTS i ON t (a)", 1, 25, "exclude each other")]
    [InlineData("CREATE MATERIALIZED VIEW v AS\nSELECT a FROM t WHERE\nWITH (x = 1) )", 3, 14, "the end of the statement")]
    [InlineData("DELETE FROM t", 1, 1, "No supported statement")]
    public void An_error_names_its_place_and_cause(string text, int line, int column, string cause)
    {
        var error = Assert.Throws<SqlException>(() => SqlParser.ParseStatement(text));

        Assert.Equal(new TextPosition(line, column), error.At);
        Assert.Contains(cause, error.Reason);
    }

    [Fact]
    public void A_view_keeps_its_query_as_written_up_to_its_options()
    {
        const string Query = "WITH c AS (SELECT 'WITH (x = 1)' AS a) -- why\nSELECT a FROM c GROUP BY a WITH ROLLUP";

        var view = (CreateMaterializedView)SqlParser.ParseStatement(
            $"CREATE OR REPLACE MATERIALIZED VIEW `my db`.v AS {Query} WITH (auto_refresh TRUE, 'a.b' = \"c\", n = 1.5);");

        Assert.Equal(new SqlFragment(Query, new(1, 50)), view.Query);
        Assert.Equal((CreateMode.OrReplace, "my db.v"), (view.Mode, view.Index.Owner.ToString()));
        Assert.Equal(["auto_refresh=true", "a.b=c", "n=1.5"], view.Options.Select(option => $"{option.Key}={option.Value}"));
    }

    [Fact]
    public void A_script_gives_each_statement_with_its_text_and_place()
    {
        var script = SqlParser.ParseScript("\uFEFFUSE logs;; -- a comment;\nSELECT ';'\n;\nSET a.b-c = x y");

        Assert.Equal(["USE logs", "SELECT ';'", "SET a.b-c = x y"], script.Select(statement => statement.Text));
        Assert.Equal([1, 2, 4], script.Select(statement => statement.At.Line));
        Assert.True(script[2] is SetStatement { Key: "a.b-c", Value: "x y" });
    }

    [Fact]
    public void The_statements_beyond_Flints_are_read()
    {
        Assert.True(SqlParser.ParseStatement("REFRESH INDEX i ON t FULL") is RefreshIndex { Full: true, Index.Name: "i" });
        Assert.True(SqlParser.ParseStatement("DROP SKIPPING INDEX IF EXISTS ON t") is DropIndex { IfExists: true });
        Assert.True(SqlParser.ParseStatement("VACUUM MATERIALIZED VIEW IF EXISTS v") is VacuumIndex { IfExists: true });
        Assert.True(
            SqlParser.ParseStatement("VERIFY MATERIALIZED VIEW v") is VerifyIndex { Index.Kind: IndexKind.MaterializedView });
        Assert.True(SqlParser.ParseStatement("SHOW FLINT INDEXES EXTENDED") is ShowFlintIndexes { Scope: null, Extended: true });
        Assert.True(
            SqlParser.ParseStatement("SHOW DEAD LETTERS FOR `a b` LIMIT 5") is ShowDeadLetters { FlintName: "a b", Limit: 5 });
        Assert.True(
            SqlParser.ParseStatement("RETRY DEAD LETTERS FOR flint_v1.x") is RetryDeadLetters { FlintName: "flint_v1.x" });
        Assert.True(SqlParser.ParseStatement("CREATE SKIPPING INDEX ON t (a.b value_set(9)) WHERE y > 1")
            is CreateSkippingIndex { Filter.Text: "y > 1", Columns: [{ Strategy: "VALUE_SET", Arguments: ["9"] }] });
    }

    [Theory]
    [InlineData("90 seconds", 90_000)]
    [InlineData(" Interval 1 hour 15 Minutes ", 4_500_000)]
    [InlineData("1.5 seconds 2 milliseconds", 1502)]
    [InlineData("-1 week", -604_800_000)]
    [InlineData("1 month", null)]
    [InlineData("1.5 minutes", null)]
    [InlineData("5minutes", null)]
    [InlineData("99999999999 weeks", null)]
    [InlineData("", null)]
    public void Durations_are_read_as_Flint_reads_them(string text, int? milliseconds) =>
        Assert.Equal(milliseconds, Durations.TryParse(text, out var duration) ? (int)duration.TotalMilliseconds : null);
}

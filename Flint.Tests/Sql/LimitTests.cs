using Flint.Sql.Errors;
using Flint.Sql.Parsing;

namespace Flint.Tests.Sql;

public sealed class LimitTests : IDisposable
{
    private readonly QueryHarness _tables = new QueryHarness().WithTable("t", "v INT", "{'v': 1}");

    [Theory]
    [InlineData("SELECT ", "(", "1", ")")]
    [InlineData("SELECT ", "NOT ", "true", "")]
    [InlineData("SELECT ", "- ", "v", "")]
    [InlineData("SELECT ", "abs(", "1", ")")]
    [InlineData("SELECT ", "", "1", " + 1")]
    [InlineData("SELECT ", "", "a", "[0]")]
    [InlineData("SELECT ", "CASE WHEN ", "1", " THEN 1 END")]
    [InlineData("SELECT CAST(1 AS ", "ARRAY<", "INT", ">")]
    [InlineData("SELECT * FROM ", "(SELECT * FROM ", "t", ")")]
    [InlineData("SELECT * FROM ", "", "t", " JOIN t")]
    [InlineData("SELECT 1 GROUP BY ", "GROUPING SETS (", "a", ")")]
    [InlineData("", "", "SELECT 1", " EXCEPT SELECT 1")]
    public void Deep_nesting_is_refused_before_the_stack_runs_out(string start, string opening, string middle, string closing) =>
        AssertRefused("STATEMENT_TOO_DEEP", start + Repeat(20_000, _ => opening) + middle + Repeat(20_000, _ => closing));

    [Fact]
    public void Chains_inside_chains_count_together() =>
        AssertRefused("STATEMENT_TOO_DEEP", $"SELECT {Repeat(100, _ => "(")}1{Repeat(100, _ => $"{Repeat(100, _ => "+1")})")}");

    [Fact]
    public void A_statement_that_is_too_long_is_refused() =>
        AssertRefused("STATEMENT_TOO_LONG", $"SELECT '{new string('x', SqlLimits.StatementLength)}'");

    [Fact]
    public void Names_that_multiply_a_query_are_refused()
    {
        AssertRefused("QUERY_TOO_COMPLEX", $"SELECT 1D a0{Repeat(60, i => $", a{i} + a{i} a{i + 1}")}");
        AssertRefused(
            "QUERY_TOO_COMPLEX",
            $"WITH c0 AS (TABLE t){Repeat(60, i => $", c{i + 1} AS (TABLE c{i} UNION TABLE c{i})")} TABLE c60");
        AssertRefused("QUERY_TOO_COMPLEX", $"WITH c0 AS (TABLE t){Repeat(5000, i => $", c{i + 1} AS (TABLE c{i})")} TABLE c5000");
        AssertRefused("QUERY_TOO_COMPLEX", $"SELECT {Repeat(40, _ => "(SELECT ")}1{Repeat(40, _ => ")")}");
        AssertRefused("QUERY_TOO_COMPLEX", $"SELECT {Repeat(60, _ => "(")}'a'{Repeat(60, _ => " LIKE ANY ('a', 'b'))")}");
        AssertRefused("GROUPING_SIZE_LIMIT_EXCEEDED", $"SELECT 1 FROM t GROUP BY CUBE(v, v){Repeat(50_000, _ => ", v")}");
        AssertRefused("GROUPING_SIZE_LIMIT_EXCEEDED", $"SELECT 1 FROM t GROUP BY CUBE(v{Repeat(60, _ => ", v")})");
    }

    [Fact]
    public void Long_flat_chains_run()
    {
        Assert.Equal(["[1]"], _tables.Rows($"SELECT v FROM t WHERE false{Repeat(1500, i => $" OR v = {i}")}"));
        Assert.Equal(["[1]"], _tables.Rows($"SELECT v FROM t WHERE true{Repeat(1500, i => $" AND v < {i + 2}")}"));
        Assert.Equal(["[1201]"], _tables.Rows($"SELECT count(*) FROM (TABLE t{Repeat(1200, i => $" UNION ALL SELECT {i}")})"));
    }

    [Fact]
    public void A_view_that_reads_itself_is_refused()
    {
        _tables.WithView("a", "SELECT * FROM b").WithView("b", "SELECT * FROM a");

        AssertRefused("RECURSIVE_VIEW", "SELECT * FROM a");
    }

    public void Dispose() => _tables.Dispose();

    private static string Repeat(int count, Func<int, string> piece) => string.Concat(Enumerable.Range(0, count).Select(piece));

    private void AssertRefused(string code, string query) =>
        Assert.Equal(code, Assert.Throws<SqlException>(() => _tables.Plan(query)).Code);
}

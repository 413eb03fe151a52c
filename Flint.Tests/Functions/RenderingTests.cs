using System.Text;
using System.Text.RegularExpressions;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Parsing;
using Flint.Sql.Types;
using Flint.Tests.Sql;
using FsCheck;
using FsCheck.Xunit;

namespace Flint.Tests.Functions;

public sealed class RenderingTests
{
    [Theory]
    [InlineData("nullif(#, 7)", "1", "[1]")]
    [InlineData("CASE # WHEN 1 THEN 2 WHEN 2 THEN 1 END", "1", "[1]")]
    [InlineData("(#) BETWEEN false AND true", "true", "[true]")]
    [InlineData("int(4 / (#))", "2", "[2]")]
    [InlineData("array_union(#, array(3))", "array(1)", "[[1,3]]")]
    [InlineData("slice(#, 1, 2)", "array(1, 2, 3)", "[[1,2]]")]
    [InlineData("transform_keys(#, (k, v) -> upper(k))", "map('a', 1)", "[{'A':1}]")]
    [InlineData("CAST(CAST(# AS STRUCT<a:STRING>) AS STRUCT<a:INT>)", "named_struct('a', 1)", "[{'a':1}]")]
    [InlineData("x <> 'b' AND url_decode(string(#)) = 'true'", "'true'", "[true]")]
    public void Nesting_does_not_multiply_the_engines_SQL(string shape, string value, string expected)
    {
        const int Depth = 24;
        var nested = Enumerable.Range(0, Depth).Aggregate("x", (inner, _) => shape.Replace("#", inner));
        var select = $"{nested} AS v FROM VALUES ({value}) t(x)";
        using var harness = new QueryHarness();

        Assert.InRange(harness.Plan($"SELECT {select}").Sql.Length, 0, Depth * 2000);
        Assert.Equal(expected, Evaluation.Of(select));
    }

    [Fact]
    public void A_long_sum_stays_within_the_engines_depth() =>
        Assert.Equal("[200]", Evaluation.Of($"{string.Join(" + ", Enumerable.Repeat("x", 200))} AS v FROM VALUES (1) t(x)"));

    [Fact]
    public void Lambdas_too_deep_for_the_engine_are_refused()
    {
        var nested = Enumerable.Range(0, 30).Aggregate("1", (inner, _) => $"transform(array(1), e -> {inner})[0]");

        Assert.Equal("QUERY_TOO_COMPLEX", Evaluation.FailureOf(nested).Code);
    }

    [Theory]
    [InlineData("CAST(s.a AS STRING)", "CAST(s.a AS STRING)")]
    [InlineData("string(d)", "d")]
    [InlineData("d + 1", "date_add(d, 1)")]
    [InlineData("d - INTERVAL 1 HOUR", "d - INTERVAL '01' HOUR")]
    [InlineData("floor(s.a)", "FLOOR(s.a)")]
    public void Columns_are_named_as_Spark_prints_them(string expression, string name)
    {
        using var harness = new QueryHarness().WithTable("t", "d DATE, s STRUCT<a:INT>");

        Assert.Equal(name, harness.Plan($"SELECT {expression} FROM t").Columns[0].Name);
    }

    [Fact]
    public void A_random_operand_is_drawn_once() =>
        Assert.Equal("[0]", Evaluation.Of("count_if(nullif(int(rand() * 2), 0) = 0) FROM range(1000)"));

    [Fact]
    public void The_clock_folds_to_a_constant_that_remembers_it()
    {
        var now = FunctionRegistry.Call("now", [], default, QueryHarness.Now);

        var earlier = Operators.Binary("-", now, new Literal(DayTimeIntervalType.Full, 1L), default);

        Assert.Equal(1_709_294_399_999_999, Assert.IsType<Literal>(earlier).Value);
        Assert.True(earlier.ReadsClock);
    }

    [Fact]
    public void Kernels_fill_many_chunks_with_NULLs_long_strings_and_arrays() => Assert.Equal(
        "[6666,6666,6666,6666]",
        Evaluation.Of("""
            count(x), count_if(upper(x) = concat(id, ' AND MORE THAN TWELVE BYTES')),
            count_if(split(x, '\\s+')[0] = id AND size(split(x, '\\s+')) = 6), count(to_json(split(x, '\\s')))
            FROM (SELECT id, if(id % 3 = 0, NULL, concat(id, ' and more than twelve bytes')) AS x FROM range(10000))
            """));

    [Property(Replay = "1,3")]
    public void Users_text_stays_text(NonNull<string> text)
    {
        var written = $"{text.Get}'{{0}}\\\u00A0\0";

        var result = Evaluation.Of($"hex(coalesce(x, {SqlText.Literal(written)})) FROM VALUES (string(NULL)) t(x)");

        Assert.Equal($"['{Convert.ToHexString(Encoding.UTF8.GetBytes(written))}']", result);
    }

    [Property(Replay = "1,3", MaxTest = 40)]
    public void Integers_wrap_in_columns_as_in_constants(DoNotSize<int> left, DoNotSize<int> right)
    {
        var (a, b) = (left.Item, right.Item);
        const string Operations = "a + b, a - b, a * b, a % 7, a div 7, tinyint(a), smallint(b)";
        var expected = $"[{a + b},{a - b},{a * b},{a % 7},{a / 7},{(sbyte)a},{(short)b}]";
        var constants = Regex.Replace(
            Operations, @"\b[ab]\b", name => $"({(name.Value == "a" ? a : b)})");

        Assert.Equal(expected, Evaluation.Of($"{Operations} FROM VALUES ({a}, {b}) t(a, b)"));
        Assert.Equal(expected, Evaluation.Of(constants));
    }
}

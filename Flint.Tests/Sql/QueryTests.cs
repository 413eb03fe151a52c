using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;

namespace Flint.Tests.Sql;

/// <summary>The rules of queries that the recorded cases leave out.</summary>
public sealed class QueryTests : IDisposable
{
    private readonly QueryHarness _tables = new QueryHarness()
        .WithTable(
            "t",
            "time TIMESTAMP, k STRING, v INT, tags ARRAY<STRING>, req STRUCT<verb: STRING, peer: STRUCT<ip: STRING, port: INT>>",
            "{'time': 5, 'k': 'a', 'v': 1, 'tags': ['x', 'y'], 'req': {'verb': 'GET', 'peer': {'ip': 'i', 'port': 80}}}",
            "{'time': 65, 'k': 'a', 'v': 2, 'tags': []}",
            "{'time': 95, 'k': 'b', 'v': 5, 'req': {'verb': 'PUT'}}",
            "{'v': 7}")
        .WithTable("u", "k STRING, city STRING", "{'k': 'a', 'city': 'A'}", "{'k': 'a', 'city': 'B'}", "{'k': 'z', 'city': 'Z'}");

    [Theory]
    [
        InlineData("SELECT DISTINCT same, twice FROM (SELECT rand() r, r = r + 0 same, rand() = rand() twice FROM t)",
            "[true,false]"),
    ]
    [InlineData("SELECT explode(tags) g, upper(g), row_number() OVER (ORDER BY v) > 0 FROM t", "['x','X',true] ['y','Y',true]")]
    [
        InlineData("SELECT v, c FROM t, LATERAL (SELECT max(city) c FROM u WHERE u.k = t.k) WHERE v > 1",
            "[2,'B'] [5,null] [7,null]"),
    ]
    [InlineData("SELECT v, x FROM t LEFT JOIN LATERAL explode(tags) e(x) ON x > 'x' WHERE v < 3", "[1,'y'] [2,null]")]
    [InlineData("SELECT city FROM t LEFT JOIN u ON city IN (SELECT min(city) FROM u) AND v = 1 WHERE v < 3", "['A'] [null]")]
    [InlineData("SELECT (SELECT count(*) FROM u WHERE u.k = t.k) + sum(v) FROM t GROUP BY ROLLUP(k)", "[15] [5] [5] [7]")]
    [InlineData("SELECT (v, k) NOT IN (SELECT 1, 'a' UNION ALL SELECT 2, NULL) FROM t", "[false] [null] [true] [true]")]
    [InlineData("SELECT v FROM t WHERE (SELECT max(v) FROM t) BETWEEN v AND v + 2", "[5] [7]")]
    [InlineData("SELECT v FROM t a WHERE EXISTS (SELECT 1 FROM u WHERE u.k IN (SELECT k FROM t WHERE v = a.v + 1))", "[1]")]
    [InlineData("SELECT stack(2, v, k, 3) FROM t WHERE v = 1", "[1,'a'] [3,null]")]
    [InlineData("SELECT * FROM (SELECT 1 a, NULL b, 2L c) UNPIVOT (value FOR name IN (a, b, c AS d))", "['a',1] ['d',2]")]
    [InlineData("SELECT * FROM u PIVOT (count(city) FOR k IN ('a', 'q'))", "[2,null]")]
    [InlineData("SELECT * FROM u PIVOT (count(city), max(city) FOR k IN ('a', 'q'))", "[2,'B',0,null]")]
    [InlineData("SELECT a.*, b.* FROM u a FULL JOIN (SELECT 'q' k) b USING (k) WHERE k > 'b'", "['z','Z',null] [null,null,'q']")]
    [InlineData("SELECT count(*) FROM (SELECT DISTINCT window(time, '1 minute') FROM t ORDER BY window.start LIMIT 5)", "[2]")]
    [
        InlineData(
            "SELECT count(*) FROM (SELECT window FROM t GROUP BY window(time, '1 minute')) GROUP BY window(window, '1 day')",
            "[2]"),
    ]
    [InlineData("SELECT sum(CAST(-v / 100 AS DECIMAL(38,38))) = -0.15 FROM t", "[true]")]
    [InlineData("SELECT sum(9e37BD), try_sum(9223372036854775807L), avg(time) FROM t", "[null,null,55.0]")]
    [
        InlineData("SELECT round(stddev(1e9 + v), 5), round(corr(v, -v), 9), regr_intercept(v * 2 + 1, v) FROM t",
            "[2.75379,-1.0,1.0]"),
    ]
    [InlineData("SELECT round(skewness(x), 9) FROM VALUES -10, -20, 100, 1000, NULL AS v(x)", "[1.113565747]")]
    [InlineData("SELECT round(kurtosis(x), 9) FROM VALUES 1, 10, 100, 10, 1 AS v(x)", "[0.194323232]")]
    [InlineData("SELECT x FROM t LEFT JOIN LATERAL (SELECT v AS x WHERE v = 1) WHERE v < 3", "[1] [null]")]
    [
        InlineData("SELECT percentile_approx(to_date(time), 0.5), percentile_approx(DISTINCT v % 2, 0.5) FROM t",
            "['1970-01-01',0]"),
    ]
    [InlineData("SELECT CAST(CAST('1 02' AS INTERVAL DAY TO HOUR) AS INT)", "[26]")]
    [InlineData("SELECT req.peer.port, t.req.verb FROM default.t WHERE v < 6", "[80,'GET'] [null,'PUT'] [null,null]")]
    [InlineData("SELECT a, b FROM (SELECT 1 a, 1 b) GROUP BY CUBE(a, b)", "[1,1] [1,null] [null,1] [null,null]")]
    [InlineData("SELECT * FROM (SELECT 1 id, 1 a) UNPIVOT (value FOR name IN (a))", "[1,'a',1]")]
    [InlineData("SELECT DISTINCT t.k FROM t ORDER BY t.k DESC LIMIT 1", "['b']")]
    [InlineData("SELECT 1 UNION ALL SELECT 2.5 UNION ALL SELECT 'x'", "['1.0'] ['2.5'] ['x']")]
    [InlineData("SELECT struct(1 AS a) UNION SELECT struct(1 AS b)", "[{'a':1}]")]
    [InlineData("SELECT explode(map(1, 2)) (a, b)", "[1,2]")]
    [InlineData("SELECT regr_count(v, length(k)), regr_avgy(v * 3, length(k)), regr_r2(1, v) FROM t", "[3,8.0,1.0]")]
    [InlineData("SELECT v FROM t WHERE EXISTS (SELECT 1 FROM u WHERE exists(array(u.k), x -> x = t.k))", "[1] [2]")]
    [InlineData("SELECT v FROM t WHERE (v, k) IN (SELECT length(city), k FROM u WHERE u.k = t.k)", "[1]")]
    [InlineData("SELECT (SELECT count(b.k) FROM u LEFT JOIN u b ON b.k = t.k) FROM t WHERE v IN (2, 5)", "[0] [6]")]
    [InlineData("SELECT length(k) + v, 1.5 * v FROM t WHERE v = 1 GROUP BY v + length(k), v * 1.5", "[2,1.5]")]
    [InlineData("SELECT 1 < v AND 'a' = k FROM t GROUP BY k = 'a' AND v > 1", "[false] [null] [true]")]
    [InlineData("SELECT sum(v - 1), sum(1 - v), count_if(v < 2), count_if(2 < v) FROM t", "[11,-11,1,2]")]
    [InlineData("SELECT grouping__id FROM u GROUP BY ROLLUP(k)", "[0] [0] [1]")]
    [InlineData(
        "SELECT first(k), size(collect_list(DISTINCT k)) FROM (SELECT k FROM t ORDER BY 'x', rand() > 1, -v)", "[null,2]")]
    public void A_query_gives_Sparks_rows(string query, string rows) =>
        Assert.Equal(rows, string.Join(' ', _tables.Rows(query).Order(StringComparer.Ordinal)));

    [Theory]
    [InlineData("array(req)[0].verb", "array(req)[0].verb")]
    [InlineData("req['verb']", "req.verb")]
    [InlineData("struct(k, v)", "struct(k, v)")]
    [InlineData("current_date", "current_date()")]
    [InlineData("sum(v) FILTER (WHERE v > 1)", "sum(v) FILTER (WHERE (v > 1))")]
    [InlineData("percentile_approx(v, 0.5)", "percentile_approx(v, 0.5, 10000)")]
    [InlineData("sum(v) OVER ()", "sum(v) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)")]
    public void An_output_without_an_alias_has_Sparks_name(string expression, string name) =>
        Assert.Equal(name, _tables.Plan($"SELECT {expression} FROM t").Columns.Single().Name);

    [Theory]
    [InlineData("SELECT tiem FROM t", "The nearest here: time")]
    [InlineData("SELECT port FROM t", "The nearest here: req.peer.port, ")]
    [InlineData("SELECT k FROM t, u", "t.k or u.k")]
    [InlineData("SELECT (SELECT 1 FROM u WHERE v > 1) FROM t GROUP BY k", "v has no single value")]
    [InlineData("SELECT DISTINCT map(k, v) FROM t", "cannot compare maps")]
    [InlineData("SELECT 1 FROM t GROUP BY window(time, '1 minute'), window(time, '1 hour')", "only one time window")]
    [InlineData("SELECT 1 FROM t GROUP BY HOP(time, '1 day', '1 second')", "Use a longer slide")]
    [InlineData("SELECT sum(v) OVER (ORDER BY v ROWS BETWEEN 1 FOLLOWING AND 1 PRECEDING) FROM t", "starts after its end")]
    [InlineData("SELECT sum(v) OVER w FROM t WINDOW w AS w", "Define the window")]
    [InlineData("WITH unused AS (SELECT nothing FROM t) SELECT 1", "no column 'nothing'")]
    [InlineData("SELECT DISTINCT upper(k) AS big FROM t ORDER BY upper(k)", "After DISTINCT")]
    [InlineData("SELECT t.k FROM (SELECT DISTINCT k FROM t)", "no column 't.k'")]
    [InlineData("SELECT EXISTS (SELECT 1 FROM u FULL JOIN u b ON b.k = t.k) FROM t", "after the join")]
    [InlineData("SELECT 1 - v FROM t GROUP BY v - 1", "v has no single value")]
    [InlineData("SELECT session_window.start FROM t GROUP BY session_window(time, '1 minute')", "not supported")]
    public void A_mistake_is_refused_with_its_cause(string query, string cause) =>
        Assert.Contains(cause, Assert.Throws<SqlException>(() => _tables.Plan(query)).Reason);

    [Fact]
    public void Aggregates_over_a_sorted_subquery_follow_its_order_on_many_threads() => Assert.Equal(
        ["[0,399998,0,199998]", "[1,399999,1,199999]"],
        _tables.Rows("""
            SELECT x % 2 AS k, first(x), last(x), collect_list(x)[100000]
            FROM (SELECT id * 7919 % 400000 AS x FROM range(400000) ORDER BY x DESC) GROUP BY k ORDER BY k
            """));

    [Theory]
    [InlineData(300)]
    [InlineData(1000)]
    [InlineData(50_000)]
    public void The_distinct_estimate_stays_within_three_standard_errors(int count)
    {
        var estimate = _tables.Rows($"SELECT approx_count_distinct(id % {count}) FROM range({count * 2})").Single();

        Assert.InRange(int.Parse(estimate[1..^1]), count * 0.85, count * 1.15);
    }

    [Theory]
    [InlineData("SELECT count(*) FROM t", "")]
    [InlineData("SELECT r.peer.port FROM (SELECT *, req AS r, upper(k) FROM t)", "req struct<peer:struct<port:int>>")]
    [InlineData("SELECT req.verb FROM t WHERE req.peer IS NULL", "req struct<verb:string,peer:struct<ip:string,port:int>>")]
    [InlineData("SELECT n FROM (SELECT k, max(time), sum(v) n FROM t GROUP BY k)", "k string, v int")]
    [InlineData("SELECT v FROM (TABLE t UNION ALL TABLE t)", "v int")]
    public void A_scan_reads_only_what_the_result_needs(string query, string columns) => Assert.All(
        _tables.Plan(query).Scans,
        scan => Assert.Equal(columns, string.Join(", ", scan.Columns.Select(column => $"{column.Name} {column.Type}"))));

    [Theory]
    [InlineData("SELECT * FROM (SELECT v AS n, k FROM t WHERE k = 'a') WHERE n > 1 AND n > rand()", "(v > 1) (k = a)")]
    [InlineData("SELECT * FROM (SELECT v FROM t LIMIT 1) WHERE v > 1", "")]
    [InlineData("SELECT * FROM (SELECT v, sum(v) OVER () FROM t) WHERE v > 1", "")]
    [InlineData("SELECT * FROM t LEFT JOIN u ON v = 1 AND city = 'A' WHERE u.k IS NULL AND v < 9", "(v < 9) | (city = A)")]
    [InlineData("SELECT * FROM t FULL JOIN u ON v = 1 WHERE v IS NULL", " | ")]
    public void A_scan_gets_only_the_filters_that_cannot_change_the_result(string query, string filters) =>
        Assert.Equal(filters, string.Join(" | ", _tables.Plan(query).Scans.Select(scan => string.Join(' ', scan.Filters))));

    [Fact]
    public void Only_the_needed_fields_of_exploded_structs_are_read()
    {
        _tables.WithTable(
            "calls",
            "records ARRAY<STRUCT<id: INT, verb: STRING, hops: ARRAY<STRUCT<ip: STRING, port: INT>>>>",
            "{'records': [{'id': 1, 'verb': 'GET', 'hops': [{'ip': 'i', 'port': 80}]}, null]}",
            "{}");

        var plan = _tables.Plan(
            "SELECT r.verb, port FROM calls LATERAL VIEW OUTER explode(records) AS r LATERAL VIEW OUTER inline(r.hops)");

        Assert.Equal("array<struct<verb:string,hops:array<struct<port:int>>>>", plan.Scans[0].Columns[0].Type.ToString());
        Assert.Equal(["['GET',80]", "[null,null]", "[null,null]"], _tables.Rows(plan).Order(StringComparer.Ordinal));
    }

    [Fact]
    public void Insert_fills_the_tables_columns_and_refuses_what_does_not_fit()
    {
        var target = new TableSymbol("c.d.target", SqlParser.ParseColumns("id TINYINT, name STRING, day DATE"), []);
        List<string> Insert(string rest) => _tables.Rows(
            QueryPlanner.PlanInsert(
                (InsertInto)SqlParser.ParseStatement($"INSERT INTO target {rest}"), target, _tables, QueryHarness.Now));

        Assert.Equal(["[2,'1','2024-03-01']"], Insert("PARTITION (day = '2024-03-01') VALUES (2.7, 1)"));
        Assert.Equal(["[7,null,null]"], Insert("(ID) SELECT max(v) FROM t"));
        Assert.Contains("does not fit", Assert.ThrowsAny<FlintException>(() => Insert("(id) VALUES (300)")).Message);
        Assert.Equal(["[7,'a',null]"], Insert("BY NAME SELECT 'a' AS Name, 7 AS id"));
        Assert.Contains("given string. Cast it", Assert.Throws<SqlException>(() => Insert("(id) VALUES ('1')")).Message);
    }

    public void Dispose() => _tables.Dispose();
}

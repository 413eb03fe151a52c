using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Sql.Parsing;

namespace Flint.Tests.Sql;

public sealed class IndexPlannerTests : IDisposable
{
    private const string PerMinute = "SELECT window, k, sum(n) AS total FROM t GROUP BY TUMBLE(time, '1 minute'), k";

    private readonly QueryHarness _tables = new QueryHarness()
        .WithTable(
            "t",
            "time TIMESTAMP, k VARCHAR(9), n INT, tags ARRAY<STRING>, Req STRUCT<Method: STRING, port: INT>",
            "{'time': 1, 'k': 'a', 'n': 1, 'tags': ['x', 'x'], 'req': {'port': 80}}",
            "{'time': 2, 'k': 'b', 'n': 1}",
            "{'time': 61, 'k': 'a', 'n': 5}")
        .WithTable("sites", "k STRING, city STRING", "{'k': 'a', 'city': 'Oslo'}", "{'k': 'a', 'city': 'Oslo'}");

    [Theory]
    [InlineData("SELECT k FROM t ORDER BY k", OutputMode.Complete, "when you read the index")]
    [InlineData("SELECT k FROM t LIMIT 1", OutputMode.Append, "when you read the index")]
    [InlineData("SELECT row_number() OVER (ORDER BY n) FROM t", OutputMode.Append, "id_expression")]
    [InlineData("SELECT DISTINCT k FROM t", OutputMode.Append, "output_mode = 'update'")]
    [InlineData("SELECT k FROM t GROUP BY k ORDER BY k LIMIT 1", OutputMode.Update, "output_mode = 'complete'")]
    [InlineData("SELECT count(*) FROM (SELECT DISTINCT k FROM t)", OutputMode.Update, "output_mode = 'complete'")]
    [InlineData("SELECT k, rank() OVER (ORDER BY sum(n)) FROM t GROUP BY k", OutputMode.Update, "output_mode = 'complete'")]
    [InlineData("SELECT first(k) FROM t", OutputMode.Update, "min_by")]
    [InlineData("SELECT k, rand() FROM t", OutputMode.Append, "random")]
    [InlineData("SELECT k FROM t WHERE time > now()", OutputMode.Append, "current time")]
    [InlineData("SELECT k FROM (SELECT k, time < now() AS old FROM t) WHERE old", OutputMode.Append, "current time")]
    [InlineData("SELECT k FROM t GROUP BY k HAVING max(time) > (SELECT now())", OutputMode.Update, "current time")]
    [InlineData("SELECT city FROM t RIGHT JOIN sites USING (k)", OutputMode.Append, "left join")]
    [InlineData("SELECT city FROM (SELECT DISTINCT k FROM t) JOIN sites USING (k)", OutputMode.Update, "before GROUP BY")]
    [InlineData("SELECT max(k) FROM t UNION ALL SELECT k FROM t", OutputMode.Update, "Group the result")]
    [InlineData("SELECT k FROM t INTERSECT ALL SELECT k FROM sites", OutputMode.Append, "SEMI")]
    [InlineData("SELECT k FROM t UNION ALL SELECT 'x'", OutputMode.Append, "Put its rows in a table")]
    [InlineData("SELECT 1", OutputMode.Append, "Select from a table")]
    [InlineData("SELECT k, n AS K FROM t", OutputMode.Append, "two columns named")]
    [InlineData("SELECT NULL AS nothing FROM t", OutputMode.Append, "Cast it")]
    public void What_cannot_be_kept_up_is_refused_with_a_remedy(string query, OutputMode mode, string remedy) =>
        Assert.Contains(remedy, Assert.Throws<SqlException>(() => _tables.PlanStream(query, mode)).Reason);

    [Fact]
    public void A_window_needs_a_watermark_unless_the_mode_is_complete()
    {
        Assert.Equal(
            "MISSING_WATERMARK", Assert.Throws<SqlException>(() => _tables.PlanStream(PerMinute, hasWatermark: false)).Code);
        Assert.True(
            _tables.PlanStream(
                PerMinute, OutputMode.Complete, hasWatermark: false) is AggregatePlan { WindowMicros: 60_000_000 });
    }

    [Theory]
    [InlineData("SELECT k FROM t WHERE n > 1", 1, 0)]
    [InlineData("SELECT explode(tags) FROM t", 2, 0)]
    [InlineData("SELECT k FROM t UNION ALL SELECT explode(tags) FROM t", 5, 0)]
    [InlineData("SELECT city FROM t LEFT JOIN sites USING (k)", 5, 1)]
    [InlineData("SELECT k FROM t WHERE k NOT IN (SELECT k FROM sites)", 1, 1)]
    [InlineData("SELECT k FROM VALUES (1), (1) AS v(n) JOIN t USING (n)", 4, 0)]
    [InlineData("SELECT k, HOP(time, '2 minutes', '1 minute') FROM t", 6, 0)]
    public void Rows_from_one_position_differ_in_their_part(string query, int rows, int lookups)
    {
        var plan = Assert.IsType<RowPlan>(_tables.PlanStream(query));
        _tables.Bind([.. plan.Streams, .. plan.Lookups]);

        var identities = _tables.Read($"SELECT _pos, _part FROM ({plan.Sql})", "position BIGINT, part STRING");

        Assert.Equal((rows, rows, lookups), (identities.Count, identities.Distinct().Count(), plan.Lookups.Count));
    }

    [Fact]
    public void Without_filters_a_row_that_has_only_a_key_still_gives_its_id()
    {
        var query = QueryHarness.Parse(
            "SELECT k, city, explode(tags) FROM t JOIN sites USING (k) SEMI JOIN sites USING (k) WHERE n > 0");
        var options = new IndexPlanOptions(true, OutputMode.Append, false, new("upper(k)", new(1, 1)), QueryHarness.Now);
        var plan = (RowPlan)IndexPlanner.PlanView(query, _tables, options with { WithoutFilters = true });
        _tables.Bind(plan.Lookups);
        _tables.Bind(plan.Streams, ["{'k': 'gone'}"]);

        Assert.Equal(["['GONE']"], _tables.Read($"SELECT _id FROM ({plan.Sql})", "id STRING"));
    }

    [Fact]
    public void Ties_in_a_ranking_go_to_the_least_key()
    {
        var plan = (AggregatePlan)_tables.PlanStream(
            "SELECT k FROM t GROUP BY k ORDER BY min(n) DESC LIMIT 1", OutputMode.Complete);

        Assert.True(plan.Ranked);
        Assert.Equal(["['a']"], Finished(plan));
    }

    [Fact]
    public void The_groups_of_one_window_can_be_ranked_and_regrouped_in_append_mode()
    {
        var placed = $"SELECT *, row_number() OVER (PARTITION BY window ORDER BY total) AS place FROM ({PerMinute})";
        var best = $"SELECT k, total FROM ({placed}) WHERE place = 1";
        var regrouped = $"SELECT count(*), max(total) FROM ({PerMinute}) GROUP BY window";

        Assert.Equal(["['a',1]", "['a',5]"], Finished((AggregatePlan)_tables.PlanStream(best)));
        Assert.Equal(["[1,5]", "[2,1]"], Finished((AggregatePlan)_tables.PlanStream(regrouped)));
    }

    [Fact]
    public void First_and_last_follow_the_event_time()
    {
        var plan = _tables.PlanStream(
            "SELECT first(k), last(n), last(tags) t, last(tags, true) FROM t GROUP BY TUMBLE(time, '1 day')");

        Assert.Equal(["['a',5,null,['x','x']]"], Finished((AggregatePlan)plan));
    }

    [Fact]
    public void Equal_keys_have_one_form_whichever_came_first()
    {
        var plan = _tables.PlanStream("SELECT DISTINCT n * -0D AS zero, array(struct(n * -0D AS x)) FROM t", OutputMode.Update);

        Assert.Equal(["[0.0,[{'x':0.0}]]"], Finished((AggregatePlan)plan));
    }

    [Fact]
    public void A_covering_index_names_columns_by_their_declared_paths_and_its_id_sees_only_them()
    {
        IndexPlan Plan(string id) => IndexPlanner.PlanCovering(
            SqlParser.ParseName("t"),
            [SqlParser.ParseName("K"), SqlParser.ParseName("`req.PORT`")],
            new("time < TIMESTAMP '1970-01-01 00:00:02'", new(1, 1)),
            _tables,
            new(false, OutputMode.Append, false, new(id, new(1, 1)), QueryHarness.Now));
        var plan = (RowPlan)Plan("`req.port` + 1");
        _tables.Bind(plan.Streams);

        Assert.Equal([("k", "varchar(9)"), ("Req.port", null)], plan.Columns.Select(column => (column.Name, column.DeclaredAs)));
        Assert.Equal(["['a',80,'81']"], _tables.Read(plan.Sql, "k STRING, port INT, id STRING"));
        Assert.Contains("In id_expression", Assert.Throws<SqlException>(() => Plan("n")).Reason);
    }

    [Fact]
    public void A_full_refresh_numbers_equal_rows()
    {
        var query = QueryHarness.Parse("SELECT n FROM t ORDER BY n LIMIT 5");
        var plan = (WholePlan)IndexPlanner.PlanView(query, _tables, new(false, OutputMode.Append, false, null, QueryHarness.Now));
        _tables.Bind(plan.Streams);

        Assert.Equal(["[1,null,1]", "[1,null,2]", "[5,null,1]"], _tables.Read(plan.Sql, "n INT, id STRING, copy BIGINT").Order());
    }

    public void Dispose() => _tables.Dispose();

    private IEnumerable<string> Finished(AggregatePlan plan)
    {
        _tables.Bind(plan.Streams);
        return _tables.Read(
            plan.Finish($"({plan.Merge($"({plan.Partials(null, long.MaxValue)})")})"), plan.Columns).Order();
    }
}

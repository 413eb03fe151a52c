using System.Text.Json.Nodes;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Skipping;

public sealed class CoveringRewriteTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Refresh = "REFRESH INDEX ix ON t";
    private const string Incremental = "WITH (incremental_refresh = true)";
    private const string All = "SELECT n, s FROM t";

    [Fact]
    public async Task The_index_answers_for_what_it_has_read_and_the_files_for_the_rest()
    {
        var flint = await FillAsync(await shared.InNewDatabaseAsync(), $"(n, s) {Incremental}");
        Assert.Equal(0, await flint.FilesReadAsync(All));

        await File.AppendAllLinesAsync(Path.Combine(flint.Folder, "t/a.json"), [Row(4)]);
        flint.Write("t/c.json", Row(5));

        Assert.Contains("is used: 3 of its documents", await flint.ExplainAsync(All));
        Assert.Equal(2, await flint.FilesReadAsync(All));
        Assert.Equal(5, (await flint.SameRowsAsync(All)).Length);
        Assert.Equal(["[5]"], await flint.SameRowsAsync("SELECT count(*) FROM t"));

        await flint.SqlAsync(Refresh);
        Assert.Equal(0, await flint.FilesReadAsync(All));
        Assert.Equal(5, (await flint.SameRowsAsync(All)).Length);
    }

    [Theory]
    [InlineData("n = 2", 1)]
    [InlineData("n > 1 AND n < 3", 1)]
    [InlineData("n < 10000000000", 3)]
    [InlineData("s IN ('s1', 's3') OR n = 9", 2)]
    [InlineData("s IS NULL OR n = 1", 3)]
    [InlineData("time > '2024-03-01 00:00:02.0001'", 2)]
    [InlineData("time < '2024-03-01 00:00:02.0009'", 2)]
    [InlineData("req.port >= 3", 1)]
    public async Task OpenSearch_leaves_out_documents_that_cannot_match(string condition, int fetched)
    {
        var flint = await FillAsync(await shared.InNewDatabaseAsync(), "(n, s, time, req.port)");
        var query = $"SELECT n, req.port FROM t WHERE {condition}";

        Assert.Contains($"is used: {fetched} of its documents", await flint.ExplainAsync(query));
        Assert.NotEmpty(await flint.SameRowsAsync(query));
    }

    [Theory]
    [InlineData("(n)", All, "does not hold the column s")]
    [InlineData("(req.port, req.host)", "SELECT req FROM t", "does not hold the column req")]
    [InlineData("(n, s) WHERE n > 1", All, "do not imply its filter")]
    [InlineData("(n, s) WITH (id_expression = 'n % 2')", All, "id_expression")]
    [InlineData("(n)", "SELECT n, input_file_name() FROM t", "which file")]
    [InlineData("""(n, s) WITH (index_mappings = '{"properties": {"s": {"type": "integer"}}}')""", All, "dead letters")]
    [InlineData("""(n, s) WITH (index_mappings = '{"_source": {"enabled": false}}')""", All, "_source")]
    [InlineData("""(n, s) WITH (extra_options = '{"t": {"pathGlobFilter": "a*"}}')""", All, "other columns or options")]
    public async Task An_index_that_could_change_the_answer_is_not_used(string index, string query, string reason)
    {
        var flint = await FillAsync(await shared.InNewDatabaseAsync(), index);

        Assert.Matches($"is not used: .*{reason}", await flint.ExplainAsync(query));
        Assert.Equal(3, (await flint.SameRowsAsync(query)).Length);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_consumed_file_that_changed_or_went_rules_the_index_out_until_it_is_rebuilt(bool isReplaced)
    {
        var flint = await FillAsync(await shared.InNewDatabaseAsync(), $"(n, s) {Incremental}");
        File.Delete(Path.Combine(flint.Folder, "t/b.json"));
        flint.Write(isReplaced ? "t/b.json" : "t/c.json", Row(7));

        (string, string)[] steps = [("SELECT 1", "moved or gone"), (Refresh, "moved or gone"), ($"{Refresh} FULL", "is used")];
        foreach (var (statement, verdict) in steps)
        {
            await flint.SqlAsync(statement);
            Assert.Contains(verdict, await flint.ExplainAsync(All));
            Assert.Equal(["[1]", "[2]", "[7]"], await flint.RowsAsync("SELECT n FROM t"));
        }
    }

    [Theory]
    [InlineData("json", """{"n": 1}""", "rest\n", "", false)]
    [InlineData("json", """{"n": 1}""", """, {"n": 2}""", "[1] [2]", false)]
    [InlineData("json", """{"n": 1}""", """ {"n": 2""", "", false)]
    [InlineData("csv OPTIONS (multiLine true)", "1,\"a\n", "3,b\"\n2,c\n", "[1] [2]", false)]
    [InlineData("csv OPTIONS (lineSep ';')", "1,a\n", "3;2,c;", "[1] [2]", false)]
    [InlineData("json", """{"n": 1}""", "\r\n{\"n\": 2}\n", "[1] [2]", true)]
    [InlineData("csv", "1,a", "\n2,c\n", "[1] [2]", true)]
    public async Task The_index_meets_a_grown_file_only_between_records(
        string format, string start, string growth, string rows, bool isUsed)
    {
        var flint = await shared.InNewDatabaseAsync();
        var file = Path.Combine(Directory.CreateDirectory(Path.Combine(flint.Folder, "t")).FullName, "a");
        await File.WriteAllTextAsync(file, start.Insert(start.IndexOfAny(['a', '}']), new string(' ', 50_000)));
        await flint.RunAsync(
            $"CREATE TABLE t (n INT, s STRING) USING {format} LOCATION '{{dir}}/t'",
            $"CREATE INDEX ix ON t (n) {Incremental}",
            Refresh);
        await File.AppendAllTextAsync(file, growth);

        foreach (var statement in new[] { "SELECT 1", Refresh })
        {
            await flint.SqlAsync(statement);
            Assert.Equal(rows, string.Join(' ', await flint.SameRowsAsync("SELECT n FROM t")));
            Assert.Equal(isUsed, (await flint.ExplainAsync("SELECT n FROM t")).Contains("is used"));
        }
    }

    [Fact]
    public async Task A_document_deleted_by_hand_rules_the_index_out()
    {
        var flint = await FillAsync(await shared.InNewDatabaseAsync(), "(n, s)");
        var id = (await flint.DocumentsAsync("t_ix_index")).Keys.First();
        await flint.OpenSearchAsync(HttpMethod.Delete, $"{flint.IndexName("t_ix_index")}/_doc/{id}");

        Assert.Contains("it holds 2 documents, where 3 were written", await flint.ExplainAsync(All));
    }

    [Fact]
    public async Task The_index_is_used_only_where_it_is_cheaper()
    {
        var flint = await FillAsync(await shared.InNewDatabaseAsync(), "(n, s)");
        flint.Write("t/c.json", Enumerable.Range(4, 100).Select(Row));
        await flint.SqlAsync(Refresh);

        Assert.Contains("would cost more", await flint.ExplainAsync(All));
        Assert.Contains("is used", await flint.ExplainAsync($"{All} WHERE s = 's50'"));
    }

    [Fact]
    public async Task The_configuration_switches_the_rewrite_off_and_a_session_on_again()
    {
        await using var flint = await TestFlint.StartAsync(options => options with { CoveringOptimizerEnabled = false });
        await FillAsync(flint, "(n, s)");
        await flint.InSessionAsync("on", "SET spark.flint.optimizer.covering.enabled = true");

        Assert.Contains("spark.flint.optimizer.covering.enabled is false", await flint.ExplainAsync(All));
        Assert.Contains(await flint.InSessionAsync("on", $"EXPLAIN {All}"), line => line.Contains("is used"));
    }

    [Fact]
    public async Task Neither_an_outage_nor_a_batch_under_way_changes_the_answer()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        await FillAsync(flint, $"(n, s) {Incremental}");

        proxy.Choose = _ => ProxyFaults.Reset;
        var answer = await flint.SqlAsync(All);
        Assert.Equal(3, answer.Rows.Length);
        Assert.Contains("Cannot reach OpenSearch", Assert.Single(answer.Warnings));

        // A whole batch lands after the query has chosen the index, just before its point in time opens.
        flint.Write("t/c.json", Row(4));
        proxy.Choose = request => !request.Target.Contains("point_in_time?") ? null : async (held, forward) =>
        {
            await flint.SqlAsync(Refresh);
            return await forward(held);
        };
        Assert.Equal(["[1]", "[2]", "[3]", "[4]"], await flint.RowsAsync("SELECT n FROM t"));
        Assert.Equal(4, (await flint.DocumentsAsync("t_ix_index")).Count);

        // A batch has written its documents, and is not yet committed.
        flint.Write("t/d.json", Row(5));
        string[] meanwhile = null;
        proxy.Choose = request => !request.IsBulk ? null : async (held, forward) =>
        {
            var reply = await forward(held);
            meanwhile = await flint.RowsAsync("SELECT n FROM t");
            return reply;
        };
        await flint.SqlAsync(Refresh);
        Assert.Equal(["[1]", "[2]", "[3]", "[4]", "[5]"], meanwhile);
    }

    // The embedded store has none of these settings, so the proxy reports them.
    [Theory]
    [InlineData("derived_source", """{"enabled": "true"}""")]
    [InlineData("search", """{"default_pipeline": "rename"}""")]
    [InlineData("final_pipeline", "\"redact\"")]
    public async Task A_setting_that_changes_documents_rules_the_index_out(string setting, string value)
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        await FillAsync(flint, "(n, s)");
        proxy.Choose = request => request.Method != "GET" || request.Target.Contains("/_") ? null : async (held, forward) =>
        {
            var indices = JsonNode.Parse((await forward(held)).Body);
            indices[0]["settings"]["index"][setting] = JsonNode.Parse(value);
            return new ProxiedReply(200, indices.ToJsonString());
        };

        Assert.Contains("may change its documents", await flint.ExplainAsync(All));
    }

    private static string Row(int n) =>
        $$"""{"n": {{n}}, "s": "s{{n}}", "time": "2024-03-01T00:00:0{{n % 10}}.0005Z", "req": {"port": {{n}} } }""";

    private static async Task<TestFlint> FillAsync(TestFlint flint, string index)
    {
        // The padding makes the files dearer than the documents.
        flint.Write("t/a.json", Row(1), Row(2) + new string(' ', 50_000));
        flint.Write("t/b.json", Row(3));
        await flint.RunAsync(
            "CREATE TABLE t (n INT, s STRING, time TIMESTAMP, req STRUCT<port: INT, host: STRING>) USING json LOCATION '{dir}/t'",
            $"CREATE INDEX ix ON t {index}",
            Refresh);
        return flint;
    }
}

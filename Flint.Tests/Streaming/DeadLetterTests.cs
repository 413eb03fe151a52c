using Flint.Checkpoint.Batches;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Streaming;

public sealed class DeadLetterTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Table = "CREATE TABLE t (id INT, v STRING) USING json LOCATION '{dir}/t'";
    private const string FailsOnTwo = "CASE WHEN id = 2 THEN raise_error('no twos') ELSE v END";

    [Theory]
    [InlineData("incremental_refresh = true")]
    [InlineData("incremental_refresh = false")]
    public async Task Rows_that_break_at_each_stage_are_dead_letters_and_the_counts_add_up(string mode)
    {
        var flint = await shared.InNewDatabaseAsync();
        var path = flint.Write("t/1.json", Row(1, "5"), "{\"id\": oops", Row(2, "6"), Row(3, "seven"), Row(4, "8"));
        await flint.SqlAsync(Table);
        await flint.SqlAsync($$$$"""
            CREATE MATERIALIZED VIEW v AS SELECT id, {{{{FailsOnTwo}}}} AS v FROM t
            WITH ({{{{mode}}}}, index_mappings = '{"properties": {"v": {"type": "integer"}}}')
            """);

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(["[1]", "[4]"], await flint.RowsAsync("SELECT id FROM v"));
        var counters = (await flint.StatusAsync("v")).Counters;
        Assert.Equal(
            (5, 2, 1, 1, 1),
            (counters.RowsRead, counters.RowsProcessed, counters.Undecodable, counters.FailedInExpression, counters.Rejected));
        var letters = (await flint.Service.GetDeadLettersAsync(flint.IndexName("v"), 10))
            .OrderBy(letter => letter.Position)
            .ToList();
        Assert.Equal(
            [DeadLetterStage.Undecodable, DeadLetterStage.Expression, DeadLetterStage.Rejected],
            letters.Select(letter => letter.Stage));
        Assert.Equal(["{\"id\": oops", Row(2, "6"), """{"id":3,"v":"seven"}"""], letters.Select(letter => letter.Payload));
        Assert.Equal(Row(1, "5").Length + 1, letters[0].Position);
        Assert.Contains("no twos", letters[1].Reason);
        Assert.All(letters, letter => Assert.EndsWith(path, letter.Source));
    }

    [Theory]
    [InlineData("WITH (incremental_refresh = true, output_mode = 'complete')")]
    [InlineData("")]
    public async Task A_row_that_fails_under_an_aggregate_is_left_out_of_it(string options)
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", Row(1, "a"), Row(2, "a"), Row(3, "a"), Row(2, "b"));
        await flint.SqlAsync(Table);
        await flint.SqlAsync(
            $"CREATE MATERIALIZED VIEW v AS SELECT {FailsOnTwo} AS v, count(*) AS n FROM t GROUP BY 1 {options}");

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(["[\"a\",2]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Equal(2, (await flint.StatusAsync("v")).Counters.FailedInExpression);
    }

    [Fact]
    public async Task Mostly_bad_rows_fail_the_refresh_until_the_limit_is_lifted()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", [.. Enumerable.Repeat(Row(1, "a"), 499), .. Enumerable.Repeat("1,a", 501)]);
        await flint.SqlAsync(Table);
        await flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT * FROM t WITH (incremental_refresh = true)");

        var refusal = await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v");
        Assert.StartsWith("501 of 1000 rows could not be indexed", refusal.Message);
        Assert.Equal(0, (await flint.StatusAsync("v")).Counters.RowsRead);

        await flint.SqlAsync("ALTER MATERIALIZED VIEW v WITH (max_bad_row_ratio = 1)");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(["[499]"], await flint.RowsAsync("SELECT count(*) FROM v"));
    }

    [Fact]
    public async Task A_refresh_that_fails_for_bad_rows_names_their_commonest_cause()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", [.. Enumerable.Repeat(Row(1, "a"), 1000), "a stray line"]);
        await flint.SqlAsync("CREATE TABLE t (misspelt TIMESTAMP) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT window.start, count(*) FROM t GROUP BY TUMBLE(misspelt, '1 minute')
            WITH (incremental_refresh = true, watermark_delay = '1 minute')
            """);

        Assert.Contains("Its event time is NULL", (await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v")).Message);
    }

    [Fact]
    public async Task Only_the_newest_letters_are_kept_and_all_are_counted()
    {
        await using var flint = await TestFlint.StartAsync(options => options with { DeadLetterRetention = 3 });
        flint.Write("t/0.json");
        await flint.SqlAsync(Table);
        await flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT * FROM t WITH (incremental_refresh = true)");
        for (var file = 1; file <= 5; file++)
        {
            flint.Write($"t/{file}.json", $"bad {file}a", $"bad {file}b");
            await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        }

        var shown = await flint.SqlAsync($"SHOW DEAD LETTERS FOR {flint.IndexName("v")}");
        Assert.Equal(["bad 5b", "bad 5a", "bad 4b"], shown.Rows.Select(row => row[4].GetString()));
        Assert.Equal(10, (await flint.StatusAsync("v")).Counters.DeadLetters);
    }

    [Fact]
    public async Task Rejected_documents_can_be_sent_again_and_never_undo_newer_ones()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        flint.Write("t/1.json", Row(1, "old"), Row(2, "only"));
        await flint.SqlAsync(Table);
        await flint.SqlAsync(
            "CREATE MATERIALIZED VIEW v AS SELECT * FROM t WITH (incremental_refresh = true, id_expression = 'id')");
        proxy.FailNext(ProxyFaults.Items(_ => 400, "never_seen_before_exception"));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        flint.Write("t/2.json", Row(1, "new"));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(2, (await flint.StatusAsync("v")).Counters.Rejected);

        await flint.SqlAsync($"RETRY DEAD LETTERS FOR {flint.IndexName("v")}");

        Assert.Equal(["[1,\"new\"]", "[2,\"only\"]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Equal(0, (await flint.StatusAsync("v")).Counters.DeadLetters);
        Assert.Empty(await flint.RowsAsync($"SHOW DEAD LETTERS FOR {flint.IndexName("v")}"));
    }

    [Fact]
    public async Task A_row_with_several_rejected_documents_is_one_row_and_several_letters()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", Row(1, "x,y,z"), Row(2, "4"));
        await flint.SqlAsync(Table);
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT explode(split(v, ',')) AS n FROM t
            WITH (incremental_refresh = true, index_mappings = '{"properties": {"n": {"type": "integer"}}}')
            """);

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        var counters = (await flint.StatusAsync("v")).Counters;
        Assert.Equal((2, 1, 3), (counters.RowsRead, counters.RowsProcessed, counters.DeadLetters));
    }

    [Fact]
    public async Task An_unfinished_batch_whose_file_is_gone_is_given_up_only_when_asked()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", Row(1, "a"));
        var junk = flint.Write("t/2.json", Enumerable.Repeat("junk", 1100));
        await flint.SqlAsync(Table);
        await flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT * FROM t WITH (incremental_refresh = true)");
        await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v");
        File.Delete(junk);
        Assert.Contains("on_lost_input", (await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v")).Message);

        await flint.SqlAsync("ALTER MATERIALIZED VIEW v WITH (on_lost_input = 'skip')");
        var refresh = await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Contains(refresh.Warnings, warning => warning.Contains("2.json"));
        Assert.Equal(["[1,\"a\"]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Equal(1, (await flint.StatusAsync("v")).Counters.RowsRead);
    }

    [Fact]
    public async Task A_row_that_fails_in_one_branch_has_no_document_from_another()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", Enumerable.Range(0, 30_000).Select(id => Row(id, new string('x', 300))));
        await flint.SqlAsync(Table);
        var query = $"SELECT id, v FROM t WHERE id % 7 = 2 UNION ALL SELECT id, {FailsOnTwo} FROM t WHERE id < 4";
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS {query} WITH (incremental_refresh = true)");

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(["[0]", "[1]", "[3]"], await flint.RowsAsync("SELECT id FROM v WHERE id < 4"));
        for (var run = 0; run < 10; run++)
        {
            Assert.Contains("no twos", (await flint.RefusalAsync(query.Replace("id % 7 = 2", "true"))).Message);
        }
    }

    private static string Row(int id, string v) => $$"""{"id": {{id}}, "v": "{{v}}"}""";
}

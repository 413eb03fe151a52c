using Flint.Tests.Service;

namespace Flint.Tests.Resilience;

/// <summary>A batch fails on rows that its table cannot read, and the table is corrected while that batch is open.</summary>
public sealed class RedefinedTableTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Refresh = "REFRESH MATERIALIZED VIEW v";
    private const string Lenient = "allowUnquotedFieldNames 'true'";

    [Theory]
    [InlineData("incremental_refresh", Refresh)]
    [InlineData("auto_refresh", "RECOVER INDEX JOB {index}")]
    public async Task An_index_that_has_committed_nothing_starts_afresh(string mode, string statement)
    {
        var flint = await shared.InNewDatabaseAsync();
        DeliverMostlyBad(flint, good: 400);
        await CreateAsync(flint, $"{mode} = true");
        await TestFlint.EventuallyAsync(async () => Assert.Contains("could not be indexed", mode == "auto_refresh"
            ? (await flint.StatusAsync("v")).LastError
            : (await flint.RefusalAsync(Refresh)).Message));

        await RedefineAsync(flint, Lenient);
        await flint.SqlAsync(statement.Replace("{index}", flint.IndexName("v")));

        Assert.Equal(["[1200]"], await CountsAsync(flint));
    }

    [Theory]
    [InlineData("REFRESH MATERIALIZED VIEW v FULL")]
    [InlineData("ALTER MATERIALIZED VIEW v WITH (on_lost_input = 'skip')")]
    public async Task A_later_batch_that_has_written_is_not_run_again_under_other_options(string remedy)
    {
        var flint = await FailAtSecondBatchAsync(good: 400);

        await RedefineAsync(flint, Lenient);

        var refusal = await flint.RefusalAsync(Refresh);
        Assert.Equal("TABLE_REDEFINED", refusal.Code);
        Assert.Contains("FULL", refusal.Message);
        await flint.SqlAsync(remedy);
        await flint.SqlAsync(Refresh);
        Assert.Equal(["[1201]"], await CountsAsync(flint));
    }

    [Fact]
    public async Task A_batch_that_has_written_nothing_is_planned_anew()
    {
        var flint = await FailAtSecondBatchAsync(good: 0);

        await RedefineAsync(flint, "pathGlobFilter 'first*'");
        await flint.SqlAsync(Refresh);

        Assert.Equal(1, (await flint.StatusAsync("v")).Counters.RowsRead);
    }

    [Fact]
    public async Task Options_that_change_no_row_of_the_first_attempt_let_the_batch_go_on()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/first.json", """{"k": "a"}""");
        await CreateAsync(flint, "incremental_refresh = true");
        await RedefineAsync(flint, "mode 'FAILFAST'");
        await flint.SqlAsync(Refresh);
        flint.Write("t/second.json", """{"k": "a"}""", "broken");
        await flint.RefusalAsync(Refresh);

        await RedefineAsync(
            flint, "mode 'DROPMALFORMED', maxFilesPerTrigger '5', recursiveFileLookup 'true'", columns: "k STRING, added INT");
        await flint.SqlAsync(Refresh);

        Assert.Equal(["[2]"], await CountsAsync(flint));
    }

    [Fact]
    public async Task A_batch_that_went_on_under_another_mode_is_bound_to_that_one()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/first.json", """{"k": "a"}""");
        await CreateAsync(flint, "incremental_refresh = true");
        await RedefineAsync(flint, "mode 'FAILFAST'");
        await flint.SqlAsync(Refresh);
        DeliverMostlyBad(flint, good: 400);
        await flint.RefusalAsync(Refresh);
        await RedefineAsync(flint, "mode 'DROPMALFORMED'");
        Assert.Equal("TOO_MANY_BAD_ROWS", (await flint.RefusalAsync(Refresh)).Code);

        await RedefineAsync(flint, "mode 'PERMISSIVE'");

        Assert.Equal("TABLE_REDEFINED", (await flint.RefusalAsync(Refresh)).Code);
    }

    private async Task<TestFlint> FailAtSecondBatchAsync(int good)
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/first.json", """{"k": "a"}""");
        await CreateAsync(flint, "incremental_refresh = true");
        await flint.SqlAsync(Refresh);
        DeliverMostlyBad(flint, good);
        Assert.Equal("TOO_MANY_BAD_ROWS", (await flint.RefusalAsync(Refresh)).Code);
        return flint;
    }

    private static void DeliverMostlyBad(TestFlint flint, int good) => flint.Write(
        "t/mixed.json", [.. Enumerable.Repeat("""{"k": "a"}""", good), .. Enumerable.Repeat("""{k: "a"}""", 1200 - good)]);

    private static async Task CreateAsync(TestFlint flint, string options)
    {
        await flint.SqlAsync("CREATE TABLE t (k STRING) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync(
            $"CREATE MATERIALIZED VIEW v AS SELECT k, count(*) AS n FROM t GROUP BY k WITH (output_mode = 'update', {options})");
    }

    private static async Task RedefineAsync(TestFlint flint, string options, string columns = "k STRING")
    {
        await flint.SqlAsync("DROP TABLE t");
        await flint.SqlAsync($"CREATE TABLE t ({columns}) USING json OPTIONS ({options}) LOCATION '{{dir}}/t'");
    }

    private static Task<string[]> CountsAsync(TestFlint flint) => flint.RowsAsync("SELECT n FROM v");
}

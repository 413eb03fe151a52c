using System.Text.Json.Nodes;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Skipping;

public sealed class ChangingFileTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Refresh = "REFRESH SKIPPING INDEX ON t";
    private const string Index = "t_skipping_index";
    private const string Incremental = "WITH (incremental_refresh = true)";

    [Fact]
    public async Task A_file_uploaded_again_under_its_name_is_read_and_reported()
    {
        var flint = await StartAsync($"(n MIN_MAX) {Incremental}", ("a.csv", "1,a\n"), ("b.csv", "2,b\n"));
        flint.Write("t/a.csv", "7,a");

        Assert.Equal(["[7]"], await flint.RowsAsync("SELECT n FROM t WHERE n = 7"));
        Assert.Contains("no current summary of 1", await flint.ExplainAsync("SELECT n FROM t WHERE n = 7"));

        await flint.SqlAsync(Refresh);
        Assert.Contains((await flint.StatusAsync(Index)).Notices, notice => notice.Contains("a.csv"));
        Assert.Equal((1, 0), (await FilesWithAsync(flint, 7), await FilesWithAsync(flint, 1)));
        Assert.Equal(2, (await flint.DocumentsAsync(Index)).Count);
    }

    [Fact]
    public async Task A_rewrite_that_keeps_size_and_modification_time_is_seen_after_a_remembered_listing()
    {
        var clock = new ShiftedClock();
        clock.Advance(TimeSpan.FromMinutes(1));
        await using var flint = await TestFlint.StartAsync(services: services => services.AddSingleton<TimeProvider>(clock));
        var path = flint.Write("t/a.csv", "1");
        await flint.RunAsync(
            "CREATE TABLE t (n INT, s STRING) USING csv LOCATION '{dir}/t'", "CREATE SKIPPING INDEX ON t (n MIN_MAX)", Refresh);
        Assert.Equal((0, 0), (await FilesWithAsync(flint, 7), await FilesWithAsync(flint, 7)));

        var modified = File.GetLastWriteTimeUtc(path);
        await File.WriteAllTextAsync(path, "7\n");
        File.SetLastWriteTimeUtc(path, modified);

        Assert.Equal(["[7]"], await flint.RowsAsync("SELECT n FROM t WHERE n = 7"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("3,more\n")]
    public async Task A_change_in_the_middle_of_a_file_is_summarised_although_no_sample_shows_it(string growth)
    {
        var padding = $"1,{new string('x', 70_000)}\n";
        var flint = await StartAsync($"(n VALUE_SET) {Incremental}", ("a.csv", $"{padding}5,a\n{padding}"));
        await File.WriteAllTextAsync(Path.Combine(flint.Folder, "t/a.csv"), $"{padding}6,a\n{padding}{growth}");

        Assert.Equal(1, await FilesWithAsync(flint, 6));
        await flint.SqlAsync(Refresh);
        Assert.Equal((1, 0), (await FilesWithAsync(flint, 6), await FilesWithAsync(flint, 5)));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(2_000_000)]
    public async Task The_summary_of_a_grown_file_covers_all_of_it(int width)
    {
        var flint = await StartAsync($"(n VALUE_SET) {Incremental}", ("a.csv", $"1,{new string('x', width)}\n2"));
        foreach (var growth in new[] { "3,a\n", "4,a\n", "5,a" })
        {
            await File.AppendAllTextAsync(Path.Combine(flint.Folder, "t/a.csv"), growth);
            await flint.SqlAsync(Refresh);
        }

        Assert.Equal("[1,4,5,23]", JsonNode.Parse((await flint.DocumentsAsync(Index)).Values.Single())["n"].ToJsonString());
        Assert.Equal((1, 0), (await FilesWithAsync(flint, 23), await FilesWithAsync(flint, 2)));
        Assert.Equal(5, (await flint.StatusAsync(Index)).Counters.RowsRead);
    }

    [Fact]
    public async Task A_file_split_over_many_batches_gets_the_document_of_a_single_pass()
    {
        const string Columns = "(n MIN_MAX, n BLOOM_FILTER, s VALUE_SET)";
        var lines = string.Concat(Enumerable.Range(0, 3000).Select(n => $"{n},{n / 100}\n"));
        var flint = await StartAsync(Columns, ("a.csv", lines));
        var whole = await flint.DocumentsAsync(Index);

        await flint.SqlAsync($$$"""
            CREATE OR REPLACE SKIPPING INDEX ON t {{{Columns}}}
            WITH (incremental_refresh = true, extra_options = '{"t": {"maxBytesPerTrigger": "1100"}}')
            """);
        await flint.RestartAsync();

        Assert.Equal(whole, await flint.DocumentsAsync(Index));
        var counters = (await flint.StatusAsync(Index)).Counters;
        Assert.Equal((3000, true), (counters.RowsRead, counters.Batches > 17));
        Assert.Equal(
            (1, 1, 0), (await FilesWithAsync(flint, 0), await FilesWithAsync(flint, 2999), await FilesWithAsync(flint, 3000)));
        Assert.Equal(["[1,0,0,0]"], await flint.RowsAsync("VERIFY SKIPPING INDEX ON t"));
    }

    [Fact]
    public async Task Documents_follow_files_that_are_renamed_and_removed()
    {
        var flint = await StartAsync($"(n MIN_MAX) {Incremental}", ("a.csv", "1,a\n"), ("b.csv", "2,b\n"));
        File.Delete(Path.Combine(flint.Folder, "t/b.csv"));
        File.Move(Path.Combine(flint.Folder, "t/a.csv"), Path.Combine(flint.Folder, "t/c.csv"));
        await flint.SqlAsync(Refresh);

        Assert.Contains("c.csv", Assert.Single(await flint.DocumentsAsync(Index)).Value);
        Assert.Equal((1, 0), (await FilesWithAsync(flint, 1), await FilesWithAsync(flint, 2)));
    }

    [Fact]
    public async Task Auto_refresh_summarises_files_as_they_arrive()
    {
        var flint = await StartAsync("(n BLOOM_FILTER)", ("a.csv", "1,a\n"));
        await flint.SqlAsync("ALTER SKIPPING INDEX ON t WITH (auto_refresh = true)");
        flint.Write("t/b.csv", "2,b");

        await TestFlint.EventuallyAsync(async () => Assert.Equal(0, await FilesWithAsync(flint, 3)));
        Assert.Equal(["[2]"], await flint.RowsAsync("SELECT n FROM t WHERE n = 2"));
        await flint.SqlAsync("DROP SKIPPING INDEX ON t");
        Assert.Contains("it has been dropped", await flint.ExplainAsync("SELECT n FROM t WHERE n = 2"));
    }

    [Fact]
    public async Task Summaries_are_not_trusted_once_the_table_reads_its_files_differently()
    {
        var flint = await StartAsync("(n MIN_MAX)", ("a.csv", "1;2,a\n"));
        await flint.RunAsync("DROP TABLE t", "CREATE TABLE t (n INT, s STRING) USING csv OPTIONS (sep ';') LOCATION '{dir}/t'");

        Assert.Equal(["[1]"], await flint.RowsAsync("SELECT n FROM t WHERE n = 1"));
        Assert.Contains("other columns or options", await flint.ExplainAsync("SELECT n FROM t WHERE n = 1"));
    }

    [Fact]
    public async Task A_column_declared_again_in_another_case_asks_for_a_rebuild()
    {
        var flint = await StartAsync($"(n BLOOM_FILTER) {Incremental}", ("a.csv", "1,a\n"));
        await flint.RunAsync("DROP TABLE t", "CREATE TABLE t (N BIGINT, s STRING) USING csv LOCATION '{dir}/t'");
        flint.Write("t/b.csv", "2,b");

        Assert.Equal("TABLE_REDEFINED", (await flint.RefusalAsync(Refresh)).Code);
        await flint.SqlAsync($"{Refresh} FULL");
        Assert.Equal(1, await FilesWithAsync(flint, 2));
    }

    [Fact]
    public async Task Summaries_that_cannot_be_read_leave_the_query_to_a_plain_scan()
    {
        var flint = await StartAsync("(n MIN_MAX) WITH (checkpoint_location = '{dir}/checkpoint')", ("a.csv", "1,a\n"));
        Directory.Delete(Path.Combine(flint.Folder, "checkpoint"), recursive: true);

        var answer = await flint.SqlAsync("SELECT n FROM t WHERE n = 1");
        Assert.Equal(["[1]"], answer.Sorted);
        Assert.Contains("cannot be read", Assert.Single(answer.Warnings));
    }

    [Theory]
    [InlineData("n > 10 AND lower(s) = 'a'", "LOWER(s) = 'a' AND n IN (12, 13)", true)]
    [InlineData("n > 10 OR s LIKE 'b%'", "n BETWEEN 12 AND 13 OR s LIKE 'ba%'", true)]
    [InlineData("n IS NOT NULL", "n < 0", true)]
    [InlineData("n > 10", "n >= 10", false)]
    [InlineData("n > 10", "n = 12 OR s = 'a'", false)]
    [InlineData("n <> 12", "NOT n <=> 12", false)]
    [InlineData("n > 10 AND input_file_name() LIKE '%a.csv'", "n > 10", false)]
    [InlineData("n < year(current_date())", "n < 0", false)]
    public async Task A_partial_index_serves_only_queries_that_imply_its_filter(string filter, string condition, bool isUsed)
    {
        var flint = await StartAsync($"(n MIN_MAX) WHERE {filter}", ("a.csv", "10,a\n,a\n"), ("b.csv", "12,a\n"));
        var query = $"SELECT n FROM t WHERE {condition}";

        Assert.Equal(isUsed, await flint.FilesReadAsync(query) < 2);
        await flint.SameRowsAsync(query);
    }

    [Fact]
    public async Task Every_row_is_counted_and_a_file_that_lost_one_to_the_filter_is_always_read()
    {
        const string Filter = "CASE WHEN n = 3 THEN raise_error('three') IS NULL ELSE true END";
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/a.json", """{"n": 1}""", """{"n": """);
        flint.Write("t/b.json", """{"n": 2}""", """{"n": 3}""");
        await flint.RunAsync(
            "CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'",
            $"CREATE SKIPPING INDEX ON t (n MIN_MAX) WHERE {Filter}", Refresh);

        var counters = (await flint.StatusAsync(Index)).Counters;
        Assert.Equal(
            (4, 2, 1, 1), (counters.RowsRead, counters.RowsProcessed, counters.Undecodable, counters.FailedInExpression));
        Assert.Equal(2, (await flint.RowsAsync($"SHOW DEAD LETTERS FOR {flint.IndexName(Index)}")).Length);
        var plan = await flint.SqlAsync($"EXPLAIN SELECT n FROM t WHERE n = 9 AND {Filter}");
        Assert.Contains(plan.Sorted, line => line.Contains("Files read: 1 of 2"));
        Assert.Contains("1 of the records in skipped files", Assert.Single(plan.Warnings));
    }

    [Fact]
    public async Task A_row_that_DROPMALFORMED_hides_from_the_index_is_still_found()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/a.json", """{"n": 1, "m": 1}""", """{"n": 2, "m": "text"}""");
        await flint.RunAsync(
            "CREATE TABLE t (n INT, m INT) USING json OPTIONS (mode 'DROPMALFORMED') LOCATION '{dir}/t'",
            "CREATE SKIPPING INDEX ON t (n MIN_MAX, m MIN_MAX)",
            Refresh);

        Assert.Equal(["[2]"], await flint.SameRowsAsync("SELECT n FROM t WHERE n = 2"));
    }

    private static Task<int> FilesWithAsync(TestFlint flint, int n) => flint.FilesReadAsync($"SELECT s FROM t WHERE n = {n}");

    private async Task<TestFlint> StartAsync(string index, params (string Name, string Text)[] files)
    {
        var flint = await shared.InNewDatabaseAsync();
        var folder = Directory.CreateDirectory(Path.Combine(flint.Folder, "t")).FullName;
        Array.ForEach(files, file => File.WriteAllText(Path.Combine(folder, file.Name), file.Text));
        await flint.RunAsync(
            "CREATE TABLE t (n INT, s STRING) USING csv LOCATION '{dir}/t'", $"CREATE SKIPPING INDEX ON t {index}", Refresh);
        return flint;
    }
}

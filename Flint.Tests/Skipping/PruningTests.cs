using System.Text.Json;
using Flint.Tests.Service;

namespace Flint.Tests.Skipping;

/// <summary>Four files that differ in every column, indexed once for all the cases.</summary>
public sealed class FourFiles : IAsyncLifetime
{
    internal TestFlint Flint { get; private set; }

    public async Task InitializeAsync()
    {
        Flint = await TestFlint.StartAsync();
        Flint.Write("t/1.json", Row(1, "apple", "2024-03-01", 1.5), Row(5, "avocado", "2024-03-01", -0.0));
        Flint.Write("t/2.json", Row(10, "banana", "2024-03-02", "NaN"), Row(15, "b%rry", "2024-03-02", 7));
        Flint.Write("t/3.json", Row(20, "cherry", "2024-03-03", 3), "{}");
        Flint.Write("t/4.json", "{}");
        await Flint.RunAsync(
            """
            CREATE TABLE t
            (n INT, s STRING, id BIGINT, time TIMESTAMP, x FLOAT, ok BOOLEAN, req STRUCT<port: SMALLINT>, other INT,
                tags MAP<STRING, INT>)
            USING json LOCATION '{dir}/t'
            """,
            """
            CREATE SKIPPING INDEX ON t
            (n MIN_MAX, s VALUE_SET, id BLOOM_FILTER, time MIN_MAX, x MIN_MAX, ok VALUE_SET, req.port PARTITION)
            """,
            "REFRESH SKIPPING INDEX ON t");

        static string Row(int n, string s, string day, object x) =>
            JsonSerializer.Serialize(new { n, s, id = n, time = $"{day}T12:00:00Z", x, ok = n < 10, req = new { port = n } });
    }

    public async Task DisposeAsync() => await Flint.DisposeAsync();
}

public sealed class PruningTests(FourFiles files) : IClassFixture<FourFiles>
{
    private readonly TestFlint _flint = files.Flint;

    [Theory]
    [InlineData("n = 12", 1)]
    [InlineData("n = 7", 0)]
    [InlineData("15 < n", 1)]
    [InlineData("n <= 10", 2)]
    [InlineData("n IN (1, 20, NULL)", 2)]
    [InlineData("n NOT IN (1, NULL)", 0)]
    [InlineData("n BETWEEN 6 AND 9", 0)]
    [InlineData("n NOT BETWEEN 1 AND 15", 1)]
    [InlineData("n <> 20", 2)]
    [InlineData("n IS NULL", 2)]
    [InlineData("n IS NOT NULL", 3)]
    [InlineData("NOT n <=> 20", 4)]
    [InlineData("n = 1 OR s = 'cherry'", 2)]
    [InlineData("n = 1 OR other = 1", 4)]
    [InlineData("n = 1 AND other = 1", 1)]
    [InlineData("NOT (n < 10 OR s = 'cherry')", 1)]
    [InlineData("n > 15.5", 1)]
    [InlineData("n = '12'", 1)]
    [InlineData("n = abs(-12)", 1)]
    [InlineData("s LIKE 'av%'", 1)]
    [InlineData("s LIKE 'b\\%_ry'", 1)]
    [InlineData("s NOT LIKE 'a%'", 2)]
    [InlineData("s NOT LIKE 'a%e'", 4)]
    [InlineData("startswith(s, 'ch')", 1)]
    [InlineData("s BETWEEN 'aq' AND 'au'", 0)]
    [InlineData("id = 12", 0)]
    [InlineData("id IN (5, 15)", 2)]
    [InlineData("id = 15.0", 1)]
    [InlineData("id = 15.5", 0)]
    [InlineData("id > 100", 3)]
    [InlineData("id IS NULL", 2)]
    [InlineData("CAST(time AS DATE) = '2024-03-02'", 1)]
    [InlineData("time < date_add('2024-03-01', 1)", 1)]
    [InlineData("time > now() - INTERVAL 1 HOUR", 0)]
    [InlineData("x = 0", 1)]
    [InlineData("x > 1e300", 1)]
    [InlineData("ok", 1)]
    [InlineData("NOT ok", 2)]
    [InlineData("req.port = 20", 1)]
    [InlineData("req.port = 5", 1)]
    public async Task A_condition_reads_only_the_files_that_may_match(string condition, int expected)
    {
        var query = $"SELECT n FROM t WHERE {condition}";

        Assert.Equal(expected, await _flint.FilesReadAsync(query));
        await _flint.SameRowsAsync(query);
    }

    [Fact]
    public async Task Each_scan_of_a_table_reads_its_own_files()
    {
        const string Query = "SELECT a.n, b.n FROM t a LEFT JOIN t b ON b.n = 20 AND b.n > a.n WHERE a.n < 2";

        Assert.Equal(2, (await _flint.ExplainAsync(Query)).Split("Files read: 1 of 4").Length - 1);
        Assert.Equal(["[1,20]"], await _flint.SameRowsAsync(Query));
    }

    [Fact]
    public async Task Explain_names_the_index_or_says_why_it_is_not_used()
    {
        var index = _flint.IndexName("t_skipping_index");

        Assert.Contains(
            $"{index} is used: it rules out 3 of the files.", await _flint.ExplainAsync("SELECT * FROM t WHERE n = 1"));
        Assert.Contains($"{index} is not used: no condition", await _flint.ExplainAsync("SELECT * FROM t WHERE n + 1 = 2"));
        Assert.Equal("No table is read.", await _flint.ExplainAsync("EXTENDED SELECT 1"));
    }

    [Fact]
    public async Task A_session_switches_the_optimizer_off_for_itself()
    {
        const string Query = "SELECT * FROM t WHERE n = 1";
        await _flint.InSessionAsync("off", "SET spark.flint.optimizer.enabled=FALSE");

        Assert.Contains(await _flint.InSessionAsync("off", $"EXPLAIN {Query}"), line => line.Contains("Files read: 4 of 4"));
        Assert.Equal(1, await _flint.FilesReadAsync(Query));
        var refusal = await Assert.ThrowsAsync<Flint.Sql.Errors.FlintException>(
            () => _flint.InSessionAsync("off", "SET spark.flint.optimizer.enabled = maybe"));
        Assert.Contains("true or false", refusal.Message);
    }

    [Theory]
    [InlineData("n HISTOGRAM", "Use PARTITION, VALUE_SET, MIN_MAX, BLOOM_FILTER")]
    [InlineData("n VALUE_SET(0)", "a whole number above 0")]
    [InlineData("n BLOOM_FILTER(false, 10, 1.5)", "a rate between 0 and 1")]
    [InlineData("n BLOOM_FILTER(64)", "could exceed 16 MB")]
    [InlineData("n VALUE_SET, N BLOOM_FILTER", "MIN_MAX and one other")]
    [InlineData("tags VALUE_SET", "Maps cannot")]
    public async Task A_strategy_that_cannot_work_is_refused(string columns, string remedy) =>
        Assert.Contains(remedy, (await _flint.RefusalAsync($"CREATE OR REPLACE SKIPPING INDEX ON t ({columns})")).Message);
}

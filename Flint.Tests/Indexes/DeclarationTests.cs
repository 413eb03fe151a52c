using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.Resilience;
using Flint.Tests.Service;

namespace Flint.Tests.Indexes;

public sealed class DeclarationTests
{
    private const string Table = "CREATE TABLE t USING json LOCATION '{dir}/t'";
    private const string Job = "CREATE MATERIALIZED VIEW v AS SELECT CAST(n AS INT) AS n FROM t WITH (auto_refresh = true)";

    [Fact]
    public async Task Starting_twice_changes_nothing_not_even_an_inferred_schema()
    {
        await using var flint = await StartAsync();
        var generation = await flint.PhysicalIndexesAsync("v");
        flint.Write("t/2.json", """{"n": 2, "host": "a"}""");

        await flint.RestartAsync();
        await ApplyAsync(flint, Job, Table);

        await flint.HoldsEventuallyAsync(1, 2);
        Assert.Equal(generation, await flint.PhysicalIndexesAsync("v"));
        Assert.Single(await flint.RowsAsync("DESCRIBE t"));
    }

    [Fact]
    public async Task A_changed_query_is_rebuilt_and_takes_the_place_of_the_old_index()
    {
        await using var flint = await StartAsync();

        await ApplyAsync(flint, Table, Job.Replace("CAST(n", "CAST(n * 10"));
        flint.Deliver(2);

        await flint.HoldsEventuallyAsync(10, 20);
        await TestFlint.EventuallyAsync(async () => Assert.Single(await flint.PhysicalIndexesAsync("v")));
    }

    [Fact]
    public async Task A_removed_job_stops_with_its_data_and_goes_on_when_it_is_back()
    {
        await using var flint = await StartAsync();

        Assert.Contains("no longer in the configuration", Assert.Single(await ApplyAsync(flint, Table)));
        flint.Deliver(2);
        Assert.Equal("deleted", (await flint.StatusAsync("v")).State);
        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());

        await ApplyAsync(flint, Table, Job);
        await flint.HoldsEventuallyAsync(1, 2);
    }

    [Fact]
    public async Task A_declared_job_leaves_the_index_of_another_service_alone()
    {
        await using var other = await StartAsync();
        await using var flint = await TestFlint.StartAsync();
        Declaration[] declared = [new("file", other.Expand($"{Table}; {Job}")) { Database = other.Database }];

        var warnings = await flint.Service.ApplyAsync(declared, CancellationToken.None);

        Assert.Contains("RECOVER INDEX JOB", Assert.Single(warnings));
        Assert.Empty(await flint.Service.GetIndexesAsync());
        other.Deliver(2);
        await other.HoldsEventuallyAsync(1, 2);
    }

    [Theory]
    [InlineData("CREATE MATERIALIZED VIEW w AS SELECT colour FROM t", "colour")]
    [InlineData("INSERT INTO t VALUES (1)", "every start")]
    [InlineData(Job, "declared twice")]
    public async Task One_mistake_anywhere_creates_nothing(string mistake, string cause)
    {
        await using var flint = await TestFlint.StartAsync();
        flint.Deliver(1);

        var refusal = await Assert.ThrowsAsync<FlintException>(() => ApplyAsync(flint, Table, Job, mistake));

        Assert.StartsWith("entry 2: ", refusal.Message);
        Assert.Contains(cause, refusal.Message);
        Assert.Empty(await flint.RowsAsync("SHOW TABLES"));
    }

    [Fact]
    public async Task A_job_with_a_damaged_journal_keeps_no_other_from_starting_and_can_be_rebuilt()
    {
        await using var flint = await StartAsync();
        var other = Job.Replace("VIEW v", "VIEW w");
        await flint.CrashAsync(whileDown: () => StorageFaults.ChangeJournal(
            flint.Options.DataDirectory, "UPDATE journal SET message = x'0011223344' WHERE manifest LIKE 'build-started/%'"));

        Assert.Contains("v cannot start", Assert.Single(await ApplyAsync(flint, Table, other)));
        Assert.Contains("v cannot start", Assert.Single(await ApplyAsync(flint, Table, Job, other)));
        await TestFlint.EventuallyAsync(async () => Assert.Single(await flint.DocumentsAsync("w")));

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v FULL");
        flint.Deliver(2);
        await flint.HoldsEventuallyAsync(1, 2);
        Assert.Single(await flint.PhysicalIndexesAsync("v"));
    }

    private static async Task<TestFlint> StartAsync()
    {
        var flint = await TestFlint.StartAsync();
        flint.Deliver(1);
        await ApplyAsync(flint, Table, Job);
        await flint.HoldsEventuallyAsync(1);
        return flint;
    }

    private static Task<IReadOnlyList<string>> ApplyAsync(TestFlint flint, params string[] statements) =>
        flint.Service.ApplyAsync(
        [.. statements.Select(
            (sql, entry) => new Declaration($"entry {entry}", flint.Expand(sql)) { Database = flint.Database })],
        CancellationToken.None);
}

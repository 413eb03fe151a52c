using Flint.Tests.Service;

namespace Flint.Tests.Streaming;

public sealed class StateTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Totals = """
        CREATE MATERIALIZED VIEW v AS SELECT host, sum(n) AS total FROM t GROUP BY host
        WITH (incremental_refresh = true, output_mode = 'update', checkpoint_location = '{dir}/checkpoint',
              extra_options = '{"t": {"maxFilesPerTrigger": "1"}}')
        """;

    [Fact]
    public async Task State_files_and_the_journal_are_compacted_and_a_restart_goes_on_from_them()
    {
        await using var flint = await TestFlint.StartAsync();
        for (var file = 0; file < 110; file++)
        {
            flint.Write($"t/{file}.json", new LogRow(0, $"h{file % 2}", 1).ToString());
        }

        await CreateAsync(flint);
        await flint.RestartAsync();
        flint.Write("t/last.json", new LogRow(0, "h0", 1).ToString());
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(["[\"h0\",56]", "[\"h1\",55]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.InRange(CheckpointFiles(flint, "checkpoint").Length, 1, 16);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_damaged_or_missing_state_file_is_named_and_a_full_refresh_repairs_it(bool missing)
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", new LogRow(0, "a", 1).ToString());
        await CreateAsync(flint);
        var file = Assert.Single(CheckpointFiles(flint, "checkpoint"));
        var bytes = await File.ReadAllBytesAsync(file);
        bytes[bytes.Length / 3] ^= 1;
        await File.WriteAllBytesAsync(file, bytes);
        if (missing)
        {
            File.Delete(file);
        }

        flint.Write("t/2.json", new LogRow(0, "a", 2).ToString());
        var refusal = await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal("CHECKPOINT_DAMAGED", refusal.Code);
        Assert.Contains(Path.GetFileName(file), refusal.Message);

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v FULL");
        Assert.Equal(["[\"a\",3]"], await flint.RowsAsync("SELECT * FROM v"));
    }

    [Fact]
    public async Task Altering_the_checkpoint_location_moves_the_state()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", new LogRow(0, "a", 1).ToString());
        await CreateAsync(flint);

        await flint.SqlAsync("ALTER MATERIALIZED VIEW v WITH (checkpoint_location = '{dir}/moved')");
        flint.Write("t/2.json", new LogRow(0, "a", 2).ToString());
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(["[\"a\",3]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Empty(CheckpointFiles(flint, "checkpoint"));
    }

    [Fact]
    public async Task Moving_a_checkpoint_onto_itself_through_a_link_is_refused_and_keeps_the_state()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", new LogRow(0, "a", 1).ToString());
        await CreateAsync(flint);
        Directory.CreateSymbolicLink(Path.Combine(flint.Folder, "link"), Path.Combine(flint.Folder, "checkpoint"));

        var refusal = await flint.RefusalAsync("ALTER MATERIALIZED VIEW v WITH (checkpoint_location = '{dir}/link')");
        flint.Write("t/2.json", new LogRow(0, "a", 2).ToString());
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Contains("another name", refusal.Message);
        Assert.Equal(["[\"a\",3]"], await flint.RowsAsync("SELECT * FROM v"));
    }

    [Theory]
    [InlineData("sum(n)", 1_200_000, 5)]
    [InlineData("count(DISTINCT n)", 400_000, 2)]
    public async Task State_larger_than_the_memory_limit_spills_to_disk(string aggregate, int groups, int expected)
    {
        await using var flint = await TestFlint.StartAsync(options => options with { MemoryLimitBytes = 96 << 20 });
        var padding = new string('x', 80);
        flint.Write("t/1.json", Enumerable.Range(0, groups).Select(group => $$"""{"host": "{{group}}{{padding}}", "n": 1}"""));
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} LOCATION '{{dir}}/t'");
        await flint.SqlAsync($"""
            CREATE MATERIALIZED VIEW v AS SELECT length(host) AS size, {aggregate} AS total FROM t GROUP BY host HAVING total > 1
            WITH (incremental_refresh = true, output_mode = 'update')
            """);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        flint.Write("t/2.json", $$"""{"host": "777{{padding}}", "n": 4}""");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal([$"[83,{expected}]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Equal(groups + 1, (await flint.StatusAsync("v")).Counters.RowsRead);
    }

    [Fact]
    public async Task A_replay_joins_with_the_lookup_as_it_was_planned_and_later_batches_with_the_new_one()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var flint = proxied.Flint;
        flint.Write("t/1.json", new LogRow(0, "a", 1).ToString());
        flint.Write("sites/1.json", """{"host": "a", "city": "Oslo"}""");
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} LOCATION '{{dir}}/t'");
        await flint.SqlAsync("CREATE TABLE sites (host STRING, city STRING) USING json LOCATION '{dir}/sites'");
        await flint.SqlAsync(
            "CREATE MATERIALIZED VIEW v AS SELECT n, city FROM t JOIN sites USING (host) WITH (incremental_refresh = true)");

        Assert.True(await proxied.CrashAtAsync("REFRESH MATERIALIZED VIEW v", 0, applied: false, request => request.IsBulk));
        flint.Write("sites/1.json", """{"host": "a", "city": "Lima"}""");
        flint.Write("t/2.json", new LogRow(0, "a", 2).ToString());
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(["[1,\"Oslo\"]", "[2,\"Lima\"]"], await flint.RowsAsync("SELECT * FROM v"));
    }

    [Fact]
    public async Task Nested_and_decimal_columns_survive_and_many_map_keys_do_not_exhaust_the_mapping()
    {
        var flint = await shared.InNewDatabaseAsync();
        var labels = string.Join(", ", Enumerable.Range(0, 1500).Select(key => $"\"key{key}\": {key}"));
        flint.Write(
            "t/1.json",
            "{\"labels\": {" + labels + """}, "codes": [1, null], "peer": {"ip": "x"}, "price": 12345678901234567890.123456}""");
        await flint.SqlAsync("""
            CREATE TABLE t (labels MAP<STRING, INT>, codes ARRAY<INT>, peer STRUCT<ip: STRING, port: INT>, price DECIMAL(30, 6))
            USING json LOCATION '{dir}/t'
            """);
        await flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT * FROM t WITH (incremental_refresh = true)");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(
            Assert.Single(await flint.RowsAsync("SELECT * FROM t")), Assert.Single(await flint.RowsAsync("SELECT * FROM v")));
    }

    private static string[] CheckpointFiles(TestFlint flint, string folder) =>
        Directory.GetFiles(Path.Combine(flint.Folder, folder), "*", SearchOption.AllDirectories);

    private static async Task CreateAsync(TestFlint flint)
    {
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} LOCATION '{{dir}}/t'");
        await flint.SqlAsync(Totals);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
    }
}

using System.Text.Json.Nodes;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.Service;

namespace Flint.Tests.Indexes;

public sealed class StatementTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [InlineData("""index_settings = '{"number_of_shards": 0}'""", "number_of_shards")]
    [InlineData("""index_mappings = '{"properties": {"n": {"type": "colour"}}}'""", "colour")]
    [InlineData("checkpoint_location = '{dir}/t/1.json/below'", "cannot be written")]
    [InlineData("checkpoint_location = 'hdfs://cluster/checkpoints'", "HDFS")]
    [InlineData("id_expression = 'missing'", "missing")]
    [InlineData("""extra_options = '{"other": {"maxFilesPerTrigger": "1"}}'""", "does not read")]
    [InlineData("""extra_options = '{"t": {"maxFilesPerTrigger": "many"}}'""", "maxFilesPerTrigger")]
    [InlineData("refresh_interval = '1 month'", "refresh_interval")]
    [InlineData("refresh_interval = '1000000 weeks'", "refresh_interval")]
    public async Task A_create_that_fails_names_the_cause_and_leaves_nothing(string option, string cause)
    {
        var flint = await shared.InNewDatabaseAsync();

        var refusal = await Assert.ThrowsAnyAsync<FlintException>(
            () => flint.CreateViewAsync($"incremental_refresh = true, {option}"));

        Assert.Contains(cause, refusal.Message);
        Assert.Equal(ErrorKind.Invalid, refusal.Kind);
        Assert.Empty(await flint.RowsAsync("SHOW FLINT INDEXES"));
        Assert.Empty(await flint.PhysicalIndexesAsync("v"));
        await flint.CreateViewAsync("incremental_refresh = true");
    }

    [Fact]
    public async Task An_error_in_a_view_points_into_the_statement()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");

        var refusal = await flint.RefusalAsync("CREATE MATERIALIZED VIEW w AS\nSELECT n,\n  colour FROM t");

        Assert.Equal(new TextPosition(3, 3), Assert.IsType<SqlException>(refusal).At);
    }

    [Fact]
    public async Task Dropping_what_does_not_exist_warns_unless_if_exists_is_given()
    {
        var flint = await shared.InNewDatabaseAsync();

        Assert.Contains("doesn't exist", Assert.Single((await flint.SqlAsync("DROP MATERIALIZED VIEW v")).Warnings));
        Assert.Contains("doesn't exist", Assert.Single((await flint.SqlAsync("VACUUM INDEX ix ON t")).Warnings));
        Assert.Empty((await flint.SqlAsync("DROP MATERIALIZED VIEW IF EXISTS v")).Warnings);
    }

    [Fact]
    public async Task A_checkpoint_belongs_to_one_index_until_vacuum_which_deletes_only_its_own_files()
    {
        var flint = await shared.InNewDatabaseAsync();
        var bystander = flint.Write("checkpoint/notes.txt", "keep me");
        await flint.CreateViewAsync("incremental_refresh = true, checkpoint_location = '{dir}/checkpoint'");
        const string Second =
            "CREATE INDEX ix ON t (n) WITH (incremental_refresh = true, checkpoint_location = 'file://{dir}/checkpoint/')";

        Assert.Equal("CHECKPOINT_IN_USE", (await flint.RefusalAsync(Second)).Code);

        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
        await flint.SqlAsync("VACUUM MATERIALIZED VIEW v");
        await flint.SqlAsync(Second);
        Assert.True(File.Exists(bystander));
    }

    [Fact]
    public async Task A_mandatory_checkpoint_is_required_of_streams_only()
    {
        await using var flint = await TestFlint.StartAsync(options => options with { CheckpointMandatory = true });
        await flint.CreateViewAsync("auto_refresh = false");

        Assert.Contains(
            "checkpoint_location", (await flint.RefusalAsync("ALTER MATERIALIZED VIEW v WITH (auto_refresh = true)")).Message);
    }

    [Fact]
    public async Task A_named_catalog_gives_the_index_name_that_Flint_gives()
    {
        await using var flint = await TestFlint.StartAsync(options => options with { FileCatalogs = ["myGlue"] });
        flint.Deliver(1);
        await flint.SqlAsync("CREATE TABLE myglue.default.{db} (n INT) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync("CREATE SKIPPING INDEX ON myGlue.default.{db} (n MIN_MAX)");

        var name = $"flint_myGlue_default_{flint.Database}_skipping_index";
        Assert.Contains(name, (await flint.SqlAsync("SHOW FLINT INDEXES IN myGlue")).Rows.Select(row => row[0].GetString()));
        Assert.True(await flint.Service.Client.ExistsAsync(name.ToLowerInvariant()));
        Assert.Equal("CATALOG_NOT_FOUND", (await flint.RefusalAsync("SELECT * FROM other.default.t")).Code);
    }

    [Fact]
    public async Task A_full_refresh_is_repeatable_and_drops_rows_that_are_gone()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");
        var second = flint.Deliver(2, 2);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(new[] { 1, 2, 2 }, await flint.NumbersAsync());

        File.Delete(second);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());
        Assert.Single(await flint.PhysicalIndexesAsync("v"));
    }

    [Fact]
    public async Task Altering_the_interval_takes_one_step_and_keeps_the_progress()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = true, refresh_interval = '1 hour'");
        await TestFlint.EventuallyAsync(async () => Assert.Equal(1, (await flint.StatusAsync("v")).Counters.RowsRead));
        var generation = await flint.PhysicalIndexesAsync("v");
        flint.Deliver(2);

        await flint.SqlAsync("ALTER MATERIALIZED VIEW v WITH (refresh_interval = '10 milliseconds')");
        flint.Deliver(3);

        await flint.HoldsEventuallyAsync(1, 2, 3);
        Assert.Equal(generation, await flint.PhysicalIndexesAsync("v"));
        Assert.Contains(
            "CREATE OR REPLACE", (await flint.RefusalAsync("ALTER MATERIALIZED VIEW v WITH (id_expression = 'n')")).Message);
        Assert.Contains("FULL", (await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v")).Message);
        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
    }

    [Fact]
    public async Task Going_from_full_to_auto_refresh_doubles_no_row()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        await flint.SqlAsync("ALTER MATERIALIZED VIEW v WITH (auto_refresh = true)");
        flint.Deliver(2);

        await flint.HoldsEventuallyAsync(1, 2);
        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
    }

    [Fact]
    public async Task A_table_may_gain_columns_under_a_stream_but_not_move()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("incremental_refresh = true");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Single((await flint.SqlAsync("DROP TABLE t")).Warnings);
        await flint.SqlAsync("CREATE TABLE t (host STRING, n INT) USING json LOCATION '{dir}/t'");
        flint.Deliver(2);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(new[] { 1, 2 }, await flint.NumbersAsync());

        flint.Write("u/1.json", """{"n": 9}""");
        await flint.SqlAsync("DROP TABLE t");
        await flint.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}/u'");
        Assert.Equal("TABLE_REDEFINED", (await flint.RefusalAsync("REFRESH MATERIALIZED VIEW v")).Code);

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v FULL");
        Assert.Equal(new[] { 9 }, await flint.NumbersAsync());
    }

    [Fact]
    public async Task A_column_that_comes_back_with_another_type_and_letter_case_stops_a_stream()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");
        await flint.SqlAsync("CREATE INDEX ix ON t (n) WITH (incremental_refresh = true)");
        await flint.SqlAsync("DROP TABLE t");
        await flint.SqlAsync("CREATE TABLE t (N BIGINT) USING json LOCATION '{dir}/t'");

        Assert.Equal("TABLE_REDEFINED", (await flint.RefusalAsync("REFRESH INDEX ix ON t")).Code);
    }

    [Fact]
    public async Task Verify_reports_missing_extra_and_different_documents()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("incremental_refresh = true, id_expression = 'n'");
        flint.Deliver(2, 3, 4);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        flint.Deliver(5);
        Assert.Equal(["[4,0,0,0]"], await flint.RowsAsync("VERIFY MATERIALIZED VIEW v"));

        var index = flint.IndexName("v");
        await flint.OpenSearchAsync(HttpMethod.Delete, $"{index}/_doc/2");
        await flint.OpenSearchAsync(HttpMethod.Put, $"{index}/_doc/3", new JsonObject { ["n"] = 30 });
        await flint.OpenSearchAsync(HttpMethod.Put, $"{index}/_doc/stray", new JsonObject { ["n"] = 1 });

        var answer = await flint.SqlAsync("VERIFY MATERIALIZED VIEW v");
        Assert.Equal(["[2,1,1,1]"], answer.Sorted);
        Assert.Equal(["Missing documents: 2.", "Extra documents: stray.", "Different documents: 3."], answer.Warnings);
    }

    [Fact]
    public async Task Verify_judges_an_index_as_it_was_built_although_its_mode_has_changed_since()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");
        await flint.SqlAsync("CREATE MATERIALIZED VIEW w AS SELECT n, count(*) AS c FROM t GROUP BY n");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW w");

        await flint.SqlAsync("ALTER MATERIALIZED VIEW w WITH (incremental_refresh = true, output_mode = 'update')");

        Assert.Equal(["[1,0,0,0]"], await flint.RowsAsync("VERIFY MATERIALIZED VIEW w"));
    }

    [Fact]
    public async Task A_view_can_be_built_from_another_by_full_refresh_only()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        await flint.SqlAsync("CREATE MATERIALIZED VIEW w AS SELECT n + 1 AS m FROM v");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW w");

        Assert.Equal(["[2]"], await flint.RowsAsync("SELECT * FROM w"));
        Assert.Contains(
            "cannot be streamed", (await flint.RefusalAsync("ALTER MATERIALIZED VIEW w WITH (auto_refresh = true)")).Message);
    }

    [Fact]
    public async Task Tables_and_databases_are_shown_described_and_dropped()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");

        Assert.Equal([flint.Expand("[\"{db}\",\"t\",false]")], await flint.RowsAsync("SHOW TABLES LIKE 'T*|x'"));
        Assert.Equal([flint.Expand("[\"{db}\"]")], await flint.RowsAsync("SHOW DATABASES LIKE '{db}'"));
        Assert.Equal(["[\"n\",\"int\",null]"], await flint.RowsAsync("DESCRIBE t"));
        Assert.Equal(["[\"n\"]"], await flint.RowsAsync("SHOW COLUMNS FROM t IN {db}"));
        Assert.Contains("CASCADE", (await flint.RefusalAsync("DROP DATABASE {db}")).Message);
        Assert.Contains("VACUUM", (await flint.RefusalAsync("DROP DATABASE {db} CASCADE")).Message);

        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
        await flint.SqlAsync("VACUUM MATERIALIZED VIEW v");
        await flint.SqlAsync("DROP DATABASE {db} CASCADE");
        Assert.Empty(await flint.RowsAsync("SHOW DATABASES LIKE '{db}'"));
    }

    [Fact]
    public async Task Use_needs_a_session_and_holds_in_that_session_alone()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");
        Assert.Equal("SESSION_REQUIRED", (await flint.RefusalAsync("USE {db}")).Code);

        await flint.Service.ExecuteAsync(new SqlRequest($"USE {flint.Database}") { Session = "one" });

        Assert.Single((await flint.Service.ExecuteAsync(new SqlRequest("SELECT n FROM t") { Session = "one" })).Columns);
        await Assert.ThrowsAsync<SqlException>(
            () => flint.Service.ExecuteAsync(new SqlRequest("SELECT n FROM t") { Session = "two" }));
    }
}

namespace Flint.Tests.Writing;

public sealed class CreateTableAsTests(ProxiedService shared) : WritingTest(shared)
{
    private const string Rows = "SELECT * FROM VALUES ('a', 1), ('b', 2) AS v(k, n)";

    [Theory]
    [InlineData("USING json LOCATION '{dir}/t' AS", "k string, n int")]
    [InlineData("USING csv OPTIONS (path '{dir}/t', header 'true')", "k string, n int")]
    [InlineData("USING parquet PARTITIONED BY (k) LOCATION '{dir}/t' AS", "n int, k string")]
    public async Task A_table_of_files_gets_the_querys_columns_and_rows(string clauses, string columns)
    {
        await Flint.SqlAsync($"CREATE TABLE t {clauses} {Rows}");
        await Flint.SqlAsync($"CREATE TABLE IF NOT EXISTS t {clauses} {Rows}");

        Assert.Equal(columns, string.Join(", ", (await Flint.SqlAsync("SELECT * FROM t")).Columns));
        Assert.Equal(["[\"a\",1]", "[\"b\",2]"], await Flint.RowsAsync("SELECT k, n FROM t"));
        Assert.Equal("TABLE_OR_VIEW_ALREADY_EXISTS", (await Flint.RefusalAsync($"CREATE TABLE t {clauses} {Rows}")).Code);
        Assert.Equal("LOCATION_ALREADY_EXISTS", (await Flint.RefusalAsync($"CREATE TABLE u {clauses} {Rows}")).Code);
    }

    [Fact]
    public async Task An_index_is_filled_only_if_it_holds_nothing()
    {
        await Flint.SqlAsync($"CREATE TABLE t USING opensearch OPTIONS (resource '{{db}}', mapping.id 'k') AS {Rows}");

        var refusal = await Flint.RefusalAsync($"CREATE TABLE u USING flint OPTIONS (path '{{db}}') AS {Rows}");

        Assert.Contains("already holds documents", refusal.Message);
        Assert.Equal(["a {'k':'a','n':1}", "b {'k':'b','n':2}"], await FindAsync("{db}", "_id"));
        Assert.Single(await Flint.RowsAsync("SHOW TABLES"));
    }

    [Fact]
    public async Task An_index_templates_types_are_honoured_or_refused()
    {
        await AdminAsync("PUT", "_index_template/{db}", """
            {'index_patterns':['{db}*'],'template':{'mappings':{'properties':{'k':{'type':'text'},'x':{'type':'integer'}}}}}
            """);

        await Flint.SqlAsync($"CREATE TABLE t USING opensearch OPTIONS (resource '{{db}}') AS {Rows}");
        var refusal = await Flint.RefusalAsync("CREATE TABLE u USING opensearch OPTIONS (resource '{db}2') AS SELECT 1.5 AS x");

        var fields = (await AdminAsync("GET", "{db}/_mapping"))[Flint.Database]["mappings"]["properties"];
        Assert.Equal(("text", "INCOMPATIBLE_TEMPLATE"), ((string)fields["k"]["type"], refusal.Code));
    }

    [Fact]
    public async Task A_catalog_gets_a_new_index()
    {
        await Flint.SqlAsync($"CREATE CATALOG {{db}} WITH (type = 'opensearch', url = '{Proxy.Url}')");

        await Flint.SqlAsync($"CREATE TABLE {{db}}.default.{{db}} AS {Rows}");
        await Flint.SqlAsync($"CREATE TABLE IF NOT EXISTS {{db}}.default.{{db}} AS {Rows}");

        Assert.Equal(["{'k':'a','n':1}", "{'k':'b','n':2}"], await FindAsync());
    }

    [Theory]
    [InlineData("USING opensearch OPTIONS (resource '{db}') AS SELECT CAST('NaN' AS DOUBLE) AS x", "was not created.\nRow 1")]
    [InlineData("USING json LOCATION '{dir}/t' AS SELECT CAST(raise_error('broken') AS INT) AS x", "broken")]
    [InlineData("USING json LOCATION '{dir}/t' AS SELECT 1 AS a, 2 AS A", "two columns")]
    [InlineData("USING json LOCATION '{dir}/t' AS SELECT NULL AS a", "has no type")]
    [InlineData("(a INT) USING json LOCATION '{dir}/t' AS SELECT 1", "with a list of columns")]
    public async Task A_failure_leaves_no_table_and_no_index(string rest, string expected)
    {
        Assert.Contains(expected, (await Flint.RefusalAsync($"CREATE TABLE t {rest}")).Message);
        Assert.Empty(await Flint.RowsAsync("SHOW TABLES"));
        Assert.Empty(await IndicesAsync());
    }
}

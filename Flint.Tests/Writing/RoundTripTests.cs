namespace Flint.Tests.Writing;

public sealed class RoundTripTests(ProxiedService shared) : WritingTest(shared)
{
    [Fact]
    public async Task Every_type_is_read_back_as_it_was_written()
    {
        const string Row = """
            SELECT true AS b, 1Y AS y, 9007199254740993L AS l, 0.1F AS f, 1e-300 AS d, 12345678901234567890.12 AS m,
            'é"\\\n' AS s, X'00ff' AS bytes, DATE '1969-12-31' AS day, TIMESTAMP '1969-12-31 23:59:59.123456' AS at,
            array(1, NULL, 3) AS list, map('a.b', 'c') AS pairs, array(named_struct('x', 1, 'z', 'z')) AS nest, 5 AS `dot.ted`
            """;

        await Flint.SqlAsync($"CREATE TABLE t USING opensearch OPTIONS (resource '{{db}}') AS {Row}");

        Assert.Equal(await Flint.RowsAsync(Row), await Flint.RowsAsync("SELECT * FROM t"));
    }

    [Fact]
    public async Task A_catalogs_new_table_remembers_its_arrays()
    {
        const string Row = """
            SELECT array(array(1), array(2, 3)) AS grid, array(1, 2) AS list,
            array(named_struct('tags', array('a')), named_struct('tags', array('b', 'c'))) AS nest
            """;
        await Flint.SqlAsync($"CREATE CATALOG {{db}} WITH (type = 'opensearch', url = '{Proxy.Url}')");

        await Flint.SqlAsync($"CREATE TABLE {{db}}.default.{{db}} AS {Row}");
        await Flint.SqlAsync("INSERT OVERWRITE {db}.default.{db} SELECT * FROM {db}.default.{db}");

        Assert.Equal(await Flint.RowsAsync(Row), await Flint.RowsAsync("SELECT * FROM {db}.default.{db}"));
    }

    [Fact]
    public async Task A_column_is_written_to_the_field_that_it_is_read_from()
    {
        await AdminAsync("PUT", "{db}", """
            {'mappings':{'properties':{'userName':{'type':'keyword'},'who':{'type':'alias','path':'userName'},
            'Seen':{'properties':{'At':{'type':'date','format':'epoch_second'}}}}}}
            """);
        await CreateTableAsync("username STRING, who STRING, seen STRUCT<at: TIMESTAMP>");

        await Flint.SqlAsync("INSERT INTO t VALUES ('a', 'a', named_struct('at', timestamp_seconds(5))), (NULL, 'b', NULL)");
        var contradiction = await Flint.RefusalAsync("INSERT INTO t VALUES ('c', 'd', NULL)");

        Assert.Equal("DOCUMENTS_REFUSED", contradiction.Code);
        Assert.Equal(["{'userName':'a','Seen':{'At':5}}", "{'userName':'b'}"], await FindAsync());
    }

    [Fact]
    public async Task A_table_is_appended_to_and_overwritten_from_itself()
    {
        await Flint.SqlAsync("CREATE TABLE t USING flint OPTIONS (path '{db}') AS SELECT explode(sequence(1, 10)) AS n");

        await Flint.SqlAsync("INSERT INTO t SELECT n + 10 FROM t");
        await Flint.SqlAsync("INSERT OVERWRITE t SELECT n * 2 FROM t");

        Assert.Equal(["[20,420]"], await Flint.RowsAsync("SELECT count(*), sum(n) FROM t"));
    }

    [Fact]
    public async Task A_catalogs_table_keeps_its_values_through_an_overwrite_from_itself()
    {
        const string Table = "{db}.default.{db}";
        await AdminAsync("PUT", "{db}", """
            {'mappings':{'properties':{'at':{'type':'date','format':'epoch_millis'},'ip':{'type':'ip'},'geo':{'type':'geo_point'},
            'off':{'type':'object','enabled':false},
            'kids':{'type':'nested','properties':{'on':{'type':'date','format':'basic_date'}}},
            'big':{'type':'unsigned_long'},'nanos':{'type':'date_nanos'}}}}
            """);
        await AdminAsync("PUT", "{db}/_doc/1?refresh=true", """
            {'at':1714557600123,'ip':'::1','geo':'1.5,2.5','off':{'a':[1]},'kids':[{'on':'20240501'},{'on':'20240502'}],
            'big':18446744073709551615,'nanos':'2024-05-01T10:00:00.123456Z'}
            """);
        await Flint.SqlAsync($"CREATE CATALOG {{db}} WITH (type = 'opensearch', url = '{Proxy.Url}')");
        var before = await Flint.RowsAsync($"SELECT * FROM {Table}");

        await Flint.SqlAsync($"INSERT OVERWRITE {Table} SELECT * FROM {Table}");

        Assert.Equal(before, await Flint.RowsAsync($"SELECT * FROM {Table}"));
        Assert.Contains("'off':{'a':[1]}", Assert.Single(await FindAsync()));
    }
}

using Flint.Tests.Service;

namespace Flint.Tests.Catalog;

public sealed class MappingTests(IndexCatalog shared) : IClassFixture<IndexCatalog>
{
    [Theory]
    [InlineData("'type':'text'", "\"Red fox\"", "string", "\"Red fox\"")]
    [InlineData("'type':'keyword'", "12", "string", "\"12\"")]
    [InlineData("'type':'constant_keyword','value':'web'", "null", "string", "\"web\"")]
    [InlineData("'type':'ip'", "\"10.0.0.1\"", "string", "\"10.0.0.1\"")]
    [InlineData("'type':'boolean'", "\"true\"", "boolean", "true")]
    [InlineData("'type':'byte'", "\"5\"", "tinyint", "5")]
    [InlineData("'type':'integer'", "-1.9", "int", "-1")]
    [InlineData("'type':'long'", "9007199254740993", "bigint", "9007199254740993")]
    [InlineData("'type':'unsigned_long'", "18446744073709551615", "decimal(20,0)", "18446744073709551615")]
    [InlineData("'type':'half_float'", "1.5", "float", "1.5")]
    [InlineData("'type':'scaled_float','scaling_factor':10", "\"1.25\"", "double", "1.25")]
    [InlineData("'type':'binary'", "\"AQI=\"", "binary", "\"AQI=\"")]
    [InlineData("'type':'date'", "1714557600123", "timestamp", "\"2024-05-01T10:00:00.123000Z\"")]
    [InlineData("'type':'date'", "\"2024-05-01T12:00+02:00\"", "timestamp", "\"2024-05-01T10:00:00.000000Z\"")]
    [InlineData("'type':'date'", "\"2024\"", "timestamp", "\"2024-01-01T00:00:00.000000Z\"")]
    [InlineData("'type':'date_nanos'", "\"2024-05-01T10:00:00.123456789Z\"", "timestamp", "\"2024-05-01T10:00:00.123456Z\"")]
    [InlineData("'type':'date','format':'strict_date'", "\"2024-05-01\"", "date", "\"2024-05-01\"")]
    [InlineData("'type':'date','format':'dd/MM/yyyy||epoch_second'", "86400", "timestamp", "\"1970-01-02T00:00:00.000000Z\"")]
    [InlineData("'type':'date','format':'dd/MM/yyyy'", "\"02/03/2024\"", "timestamp", "\"2024-03-02T00:00:00.000000Z\"")]
    [InlineData(
        "'type':'date','format':'basic_date_time'",
        "\"20240501T120000.500+0200\"",
        "timestamp",
        "\"2024-05-01T10:00:00.500000Z\"")]
    [InlineData("'type':'date','format':'hour_minute'", "\"10:30\"", "string", "\"10:30\"")]
    [InlineData("'type':'geo_point'", "[2.5,48.5]", "struct<lat:double,lon:double>", """{"lat":48.5,"lon":2.5}""")]
    [InlineData("'type':'geo_point'", "\"48.5, 2.5\"", "struct<lat:double,lon:double>", """{"lat":48.5,"lon":2.5}""")]
    [InlineData("'type':'geo_point'", "\"POINT (2.5 48.5)\"", "struct<lat:double,lon:double>", """{"lat":48.5,"lon":2.5}""")]
    [InlineData("'type':'geo_point'", "\"u\"", "struct<lat:double,lon:double>", """{"lat":67.5,"lon":22.5}""")]
    [InlineData("'type':'integer_range'", """{ "gte": 1 }""", "string", """ "{\"gte\":1}" """)]
    [InlineData("'type':'flat_object'", """{"a":{"b":"c"}}""", "string", """ "{\"a\":{\"b\":\"c\"}}" """)]
    [InlineData("'type':'object','enabled':false", "[1,{}]", "string", "\"[1,{}]\"")]
    [InlineData("'type':'nested','properties':{'n':{'type':'long'}}", """{"n":1}""", "array<struct<n:bigint>>", """[{"n":1}]""")]
    public async Task Every_mapping_type_reads_as_something_useful(string mapping, string value, string type, string expected)
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", $"'v': {{{mapping}}}", [value == "null" ? "{}" : $$"""{"v":{{value}} }"""]);

        var answer = await dev.SqlAsync("SELECT * FROM dev.default.{db}");

        Assert.Equal([$"v {type}"], answer.Columns);
        Assert.Equal([$"[{expected.Trim()}]"], answer.Sorted);
        Assert.Empty(answer.Warnings);
    }

    [SkippableFact]
    public Task A_vector_reads_as_an_array()
    {
        Skip.If(TestStore.IsReal, "A real server has this type only with the k-NN plugin.");
        return Every_mapping_type_reads_as_something_useful(
            "'type':'knn_vector','dimension':2", "[1.5,2.5]", "array<float>", "[1.5,2.5]");
    }

    [Theory]
    [InlineData("'type':'keyword'", "STRING", "1.10", "\"1.10\"")]
    [InlineData("'type':'keyword'", "ARRAY<STRING>", "[1e3,7]", """["1e3","7"]""")]
    [InlineData("'type':'double'", "DECIMAL(22,2)", "12345678901234567890.12", "12345678901234567890.12")]
    [InlineData(
        "'type':'object'", "STRUCT<m: DECIMAL(20,19)>", """{"m":0.1234567890123456789}""", """{"m":0.1234567890123456789}""")]
    [InlineData("'type':'flat_object'", "STRING", """{"b":1,"a":2}""", """ "{\"b\":1,\"a\":2}" """)]
    [InlineData("'type':'flat_object'", "MAP<STRING, INT>", """{"b":1,"a":2}""", """{"b":1,"a":2}""")]
    public async Task A_value_that_a_source_filter_would_respell_is_read_as_it_was_written(
        string mapping, string type, string value, string expected)
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", $"'v': {{{mapping}}}", ["{}", $$"""{"v":{{value}} }"""]);
        await dev.SqlAsync($"CREATE TABLE t (v {type}) USING opensearch OPTIONS (resource '{{db}}', scroll.size '1')");

        var rows = await dev.RowsAsync("SELECT v FROM t");

        Assert.Equal(new[] { $"[{expected.Trim()}]", "[null]" }.Order(StringComparer.Ordinal), rows);
    }

    [Fact]
    public async Task The_server_respells_a_filtered_source()
    {
        const string Written = """{"o":[1.10,1e3,1e22,12345678.9,0.00012,-2.50e-9,0.0,12345678901234567890],"n":1,"other":2}""";
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", "'o': {'type':'keyword'}", [Written]);

        var (_, filtered) = await dev.Flint.OpenSearchAsync(HttpMethod.Get, $"{dev.Flint.Database}/_source/0?_source=o,n");

        Assert.Equal(
            """{"n":1,"o":[1.1,1000.0,1.0E22,1.23456789E7,1.2E-4,-2.5E-9,0.0,12345678901234567890]}""", filtered.ToJsonString());
    }

    [Fact]
    public async Task A_field_that_is_absent_single_or_an_array_is_read_or_reported()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync(
            "{db}",
            "'n': {'type':'integer'}, 'k': {'type':'keyword'}",
            ["{}", """{"n":1,"k":"a"}""", """{"n":[2,3],"k":["b","c"]}""", """{"n":[null,4],"k":[]}"""]);

        var plain = await dev.SqlAsync("SELECT _id, n, k FROM dev.default.{db}");
        await dev.SetAsync("opensearch.read.field.as.array.include", "n,k");

        Assert.Equal(
            ["""["0",null,null]""", """["1",1,"a"]""", """["2",null,"[\"b\",\"c\"]"]""", """["3",4,null]"""], plain.Sorted);
        Assert.Collection(
            plain.Warnings,
            warning => Assert.Matches("document 2: k holds an array.*read.field.as.array.include", warning),
            warning => Assert.Matches("document 2: n holds several values.*read.field.as.array.include", warning));
        Assert.Equal(
            ["""["0",null,null]""", """["1",[1],["a"]]""", """["2",[2,3],["b","c"]]""", """["3",[null,4],[]]"""],
            await dev.RowsAsync("SELECT _id, n, k FROM dev.default.{db}"));
    }

    [Fact]
    public async Task An_index_without_fields_says_which_columns_it_has()
    {
        var dev = await shared.AfreshAsync();
        await dev.AdministerAsync(HttpMethod.Put, "{db}", "{}");

        Assert.Contains("_source", (await dev.RefusalAsync("SELECT * FROM dev.default.{db}")).Message);
        Assert.Equal(["[0]"], await dev.RowsAsync("SELECT count(*) FROM dev.default.{db}"));
    }

    [Fact]
    public async Task A_field_that_the_mapping_leaves_out_of_the_source_is_reported()
    {
        var dev = await shared.AfreshAsync();
        await dev.AdministerAsync(HttpMethod.Put, "{db}", """{"mappings":{"_source":{"excludes":["b*"]}}}""");
        await dev.AddAsync("{db}", ["""{"a":1,"b":2}"""]);

        var answer = await dev.SqlAsync("SELECT a, b FROM dev.default.{db}");

        Assert.Equal(["[1,null]"], answer.Sorted);
        Assert.Contains("b is read as NULL", Assert.Single(answer.Warnings));
    }

    [Fact]
    public async Task One_property_can_be_asked_for()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", "'n': {'type':'integer'}", ["{}"]);

        Assert.Equal(
            ["""["connector","opensearch"]"""], await dev.RowsAsync("SHOW TBLPROPERTIES dev.default.{db} ('connector')"));
        Assert.Contains(
            "does not have property", Assert.Single(await dev.RowsAsync("SHOW TBLPROPERTIES dev.default.{db} (a.b)")));
    }

    [Fact]
    public async Task A_password_without_quotes_is_not_repeated()
    {
        var refusal = await shared.RefusalAsync("CREATE CATALOG c WITH (type = 'opensearch', password = swordfish)");

        Assert.Contains("password in single quotes", refusal.Message);
        Assert.DoesNotContain("swordfish", refusal.Message);
    }

    [Fact]
    public async Task Dotted_keys_aliases_and_odd_names_reach_their_columns()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync(
            "{db}",
            """
            'o': {'properties': {'p': {'properties': {'q': {'type':'long'}}}, 'r': {'type':'keyword'}}},
            'same': {'type':'alias', 'path':'o.p.q'}, 'a/b&c': {'type':'long'}, 'Host': {'type':'long'}, 'host': {'type':'long'}
            """,
            [
                """{"o":{"p":{"q":1}},"a/b&c":7,"host":8}""",
                """{"o.p.q":2,"o":{"r":"x"},"Host":9}""",
                """{"o":[{"p.q":3}]}""",
                "{}",
            ]);

        Assert.Equal(
            [
                """[9,null,null,{"p":{"q":2},"r":"x"},2]""",
                """[null,7,8,{"p":{"q":1},"r":null},1]""",
                "[null,null,null,null,null]",
                """[null,null,null,{"p":{"q":3},"r":null},3]""",
            ],
            await dev.RowsAsync("SELECT * FROM dev.default.{db}"));
        Assert.Equal(["[2]", "[3]"], await dev.RowsAsync("SELECT O.P.Q FROM dev.default.{db} WHERE o.p.q > 1"));
        Assert.Equal(["[3]"], await dev.RowsAsync("SELECT same FROM dev.default.{db} WHERE same = 3"));
    }

    [Fact]
    public async Task Several_indices_give_the_union_of_their_columns_in_types_that_hold_all_values()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync(
            "{db}-a",
            "'i':{'type':'integer'}, 'f':{'type':'long'}, 'x':{'type':'long'}, 't':{'type':'date','format':'epoch_second'}",
            ["""{"i":1,"f":1,"x":1,"t":1000000}"""]);
        await dev.IndexAsync(
            "{db}-b",
            "'i':{'type':'long'}, 'f':{'type':'float'}, 'x':{'properties':{'y':{'type':'long'}}}, 't':{'type':'date'}, "
            + "'z':{'type':'boolean'}",
            ["""{"i":3000000000,"f":0.5,"x":{"y":2},"t":1000000,"z":true}"""]);

        var answer = await dev.SqlAsync("SELECT * FROM dev.default.`{db}-*`");

        Assert.Equal(["f double", "i bigint", "t timestamp", "x string", "z boolean"], answer.Columns);
        Assert.Equal(
            [
                """[0.5,3000000000,"1970-01-01T00:16:40.000000Z","{\"y\":2}",true]""",
                """[1.0,1,"1970-01-12T13:46:40.000000Z","1",null]""",
            ],
            answer.Sorted);
        Assert.Equal(
            ["""["{db}-b"]"""], await dev.RowsAsync("SELECT _index FROM dev.default.`{db}-a,{db}-b` WHERE i > 2999999999"));
    }

    [Fact]
    public async Task Aliases_and_data_streams_are_tables_that_join_with_files()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}-a", "'n': {'type':'long'}", ["""{"n":1}""", """{"n":2}"""], shards: 2);
        await dev.IndexAsync("{db}-b", "'n': {'type':'long'}", ["""{"n":2}""", """{"n":3}"""], shards: 3);
        await dev.AdministerAsync(HttpMethod.Post, "_aliases", """
            {'actions': [{'add': {'index':'{db}-a', 'alias':'{db}_Some', 'filter': {'term': {'n':1}}}},
                         {'add': {'index':'{db}-b', 'alias':'{db}_Some'}}]}
            """);
        await dev.AdministerAsync(
            HttpMethod.Put, "_index_template/{db}", "{'index_patterns': ['{db}_stream'], 'data_stream': {}}");
        await dev.AddAsync("{db}_stream", ["""{"@timestamp":"2024-05-01","n":1}"""]);
        await dev.AdministerAsync(HttpMethod.Post, "{db}_stream/_rollover");
        await dev.AddAsync("{db}_stream", ["""{"@timestamp":"2024-05-02","n":3}"""]);
        dev.Flint.Write("names/a.json", """{"n":1,"name":"one"}""", """{"n":3,"name":"three"}""");
        await dev.SqlAsync("CREATE TABLE names USING json LOCATION '{dir}/names'");

        Assert.Equal(["[1]", "[2]", "[3]"], await dev.RowsAsync("SELECT n FROM dev.default.{db}_Some"));
        Assert.Equal(
            ["""["one",1]""", """["three",2]"""],
            await dev.RowsAsync("""
                SELECT name, day(`@timestamp`)
                FROM dev.default.{db}_Some JOIN dev.default.{db}_stream USING (n) JOIN names USING (n)
                """));
    }

    [Fact]
    public async Task A_table_made_with_USING_takes_the_options_of_its_connector()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync(
            "{db}",
            "'n': {'type':'long'}, 'k': {'type':'keyword'}, 'm': {'type':'object','enabled':false}",
            ["""{"n":1,"k":"","m":{"a":1}}""", """{"n":2,"k":"b"}"""]);
        await dev.SqlAsync("""
            CREATE TABLE hadoop USING opensearch
            OPTIONS ('opensearch.resource' '{db}', resource 'other', query '?q=n:1', read.metadata true, read.field.exclude 'm')
            """);
        await dev.SqlAsync("""
            CREATE TABLE own (id INT, K STRING, m MAP<STRING, INT>) USING flint OPTIONS (path '{db}', write.id_name 'id')
            """);
        await dev.SqlAsync("""
            CREATE TEMPORARY VIEW raw USING opensearch
            OPTIONS (resource '{db},{db}-none', index.read.missing.as.empty true, output.json true, query '{"term": {"n": 2}}')
            """);

        Assert.Equal(["""[null,1,"0"]"""], await dev.RowsAsync("SELECT k, n, _metadata['_id'] FROM hadoop WHERE k IS NULL"));
        Assert.Equal(["""[0,"",{"a":1}]""", """[1,"b",null]"""], await dev.RowsAsync("SELECT * FROM own"));
        Assert.Equal(["""["{\"n\":2,\"k\":\"b\"}"]"""], await dev.RowsAsync("SELECT * FROM raw"));
        Assert.Contains(
            "Did you mean pushdown?", (await dev.RefusalAsync("CREATE TABLE t USING flint OPTIONS (pushdwn 1)")).Message);
        Assert.Contains("has no index 'absent'", (await dev.RefusalAsync("CREATE TABLE absent USING opensearch")).Message);
    }
}

using Flint.Sql.Errors;
using Flint.Tests.OpenSearch;

namespace Flint.Tests.Writing;

public sealed class InsertTests(ProxiedService shared) : WritingTest(shared)
{
    [Fact]
    public async Task Equal_rows_stay_apart_in_an_index_that_is_mapped_from_the_columns()
    {
        await CreateTableAsync("n INT, s STRING, at TIMESTAMP");

        await Flint.SqlAsync(
            "INSERT INTO t VALUES (1, 'a', TIMESTAMP '2024-05-01 10:00:00.5'), (2, NULL, NULL), (2, NULL, NULL)");
        await Flint.SqlAsync("INSERT INTO t (n) VALUES (2)");

        Assert.Equal(
            ["{'n':1,'s':'a','at':'2024-05-01T10:00:00.500000+0000'}", "{'n':2}", "{'n':2}", "{'n':2}"], await FindAsync());
        var fields = (await AdminAsync("GET", "{db}/_mapping"))[Flint.Database]["mappings"]["properties"].AsObject();
        Assert.Equal(["at date", "n integer", "s keyword"], fields.Select(field => $"{field.Key} {field.Value["type"]}").Order());
    }

    [Theory]
    [InlineData("index", "('a', NULL, 7), ('c', 3, NULL)", "a {'id':'a','y':7}|b {'id':'b','x':2}|c {'id':'c','x':3}")]
    [InlineData("create", "('c', 3, NULL)", "a {'id':'a','x':1}|b {'id':'b','x':2}|c {'id':'c','x':3}")]
    [InlineData("update", "('a', NULL, 7)", "a {'id':'a','x':1,'y':7}|b {'id':'b','x':2}")]
    [InlineData("upsert", "('a', NULL, 7), ('c', 3, NULL)", "a {'id':'a','x':1,'y':7}|b {'id':'b','x':2}|c {'id':'c','x':3}")]
    [InlineData("delete", "('a', NULL, NULL), ('z', NULL, NULL)", "b {'id':'b','x':2}")]
    public async Task Each_operation_is_applied_once_although_its_reply_is_lost(string operation, string rows, string expected)
    {
        await CreateTableAsync("id STRING, x INT, y INT", "mapping.id 'id'", name: "first");
        await CreateTableAsync("id STRING, x INT, y INT", $"mapping.id 'ID', write.operation '{operation}'");
        await Flint.SqlAsync("INSERT INTO first VALUES ('a', 1, NULL), ('b', 2, NULL)");
        Proxy.FailNext(ProxyFaults.LoseReply);

        await Flint.SqlAsync($"INSERT INTO t VALUES {rows}");

        Assert.Equal(expected.Split('|'), await FindAsync("{db}", "_id"));
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("", 2)]
    [InlineData("mapping.id 'k'", 3)]
    [InlineData("mapping.id 'k', write.operation 'upsert'", 4)]
    [InlineData("mapping.id 'n', write.operation 'create'", 5)]
    public async Task Passing_faults_neither_double_nor_lose_nor_reorder_rows(string options, int seed)
    {
        await CreateTableAsync(
            "k INT, n INT",
            $"http.retries '9', batch.write.retry.count '9', batch.size.entries '8', {options}".TrimEnd(',', ' '));
        var random = new Random(seed);
        Proxy.Choose = request => random.Next(request.IsBulk ? 2 : 4) == 0 ? ProxyFaults.Passing(random, request) : null;

        await Flint.SqlAsync("INSERT INTO t SELECT n % 3, n FROM (SELECT explode(sequence(10, 69)) AS n) ORDER BY n");

        var kept = options.Contains("'k'") ? Enumerable.Range(67, 3) : Enumerable.Range(10, 60);
        Assert.Equal(kept.Select(n => $"{{'k':{n % 3},'n':{n}}}").Order(StringComparer.Ordinal), await FindAsync());
    }

    [Fact]
    public async Task A_later_row_wins_over_an_earlier_one_that_had_to_be_sent_again()
    {
        await CreateTableAsync("k INT, n INT", "mapping.id 'k'");
        Proxy.FailNext(ProxyFaults.Items(action => action.Lines.Contains("\"n\":1") ? 429 : null));

        await Flint.SqlAsync("INSERT INTO t VALUES (0, 1), (0, 2)");

        Assert.Equal(["{'k':0,'n':2}"], await FindAsync());
    }

    [Fact]
    public async Task Every_refused_row_is_named_and_the_others_are_written()
    {
        await AdminAsync("PUT", "{db}", "{'mappings':{'properties':{'x':{'type':'integer'}}}}");
        await CreateTableAsync("id STRING, x STRING", "mapping.id 'id', write.operation 'create'");
        await Flint.SqlAsync("INSERT INTO t VALUES ('a', '1')");
        Proxy.FailNext(ProxyFaults.LoseReply);

        var refusal = await Flint.RefusalAsync(
            "INSERT INTO t VALUES ('a', '2'), ('b', 'many'), ('c', '3'), (NULL, '4'), (repeat('é', 300), '5'), ('d\"\n', '6')");

        Assert.Equal("DOCUMENTS_REFUSED", refusal.Code);
        Assert.Collection(
            refusal.Message.Split('\n'),
            line => Assert.Matches("^4 rows could not be written .* The other 2 were written", line),
            line => Assert.Matches("^Row 1, id 'a', .*version_conflict", line),
            line => Assert.Matches("^Row 2, id 'b', .*\"many\".*mapper_parsing", line),
            line => Assert.Matches("^Row 4, .*id, is null or missing", line),
            line => Assert.Matches("^Row 5, .*longer than 512 bytes", line));
        Assert.Equal(3, (await FindAsync()).Length);
    }

    [Fact]
    public async Task The_handler_log_makes_a_refusal_a_warning()
    {
        await CreateTableAsync("x DOUBLE", "write.rest.error.handlers 'log'");

        var answer = await Flint.SqlAsync("INSERT INTO t VALUES (1.5), (CAST('NaN' AS DOUBLE))");

        Assert.Contains("Row 2, {\"x\":\"NaN\"}", Assert.Single(answer.Warnings));
        Assert.Equal(["{'x':1.5}"], await FindAsync());
    }

    [Theory]
    [InlineData("true", "a {'n':1}")]
    [InlineData("false", "a {'key':'a','n':1}")]
    public async Task Flints_id_column_is_left_out_unless_it_is_wanted(string ignored, string expected)
    {
        await Flint.SqlAsync(
            "CREATE TABLE t (key STRING, n INT) USING flint "
            + $"OPTIONS (path '{{db}}', write.id_name 'key', ignore.id_column '{ignored}')");

        await Flint.SqlAsync("INSERT INTO t VALUES ('a', 1)");

        Assert.Equal([expected], await FindAsync("{db}", "_id"));
    }

    [Fact]
    public async Task Routing_a_pipeline_nulls_and_excluded_fields_shape_the_document()
    {
        await AdminAsync("PUT", "_ingest/pipeline/{db}", "{'processors':[{'set':{'field':'via','value':'pipe'}}]}");
        await CreateTableAsync(
            "o STRUCT<tenant: STRING, secret: INT>, n INT",
            "mapping.routing 'o.tenant', mapping.exclude 'o.sec*', ingest.pipeline '{db}', spark.dataframe.write.null 'true'");

        await Flint.SqlAsync("INSERT INTO t VALUES (named_struct('tenant', 'ops', 'secret', 1), NULL)");

        Assert.Equal(["ops {'n':null,'o':{'tenant':'ops'},'via':'pipe'}"], await FindAsync("{db}", "_routing"));
    }

    [Fact]
    public async Task An_older_version_is_left_out_with_a_warning()
    {
        await CreateTableAsync("id INT, v BIGINT", "mapping.id 'id', mapping.version 'v'");

        var answer = await Flint.SqlAsync("INSERT INTO t VALUES (1, 5), (1, 4)");

        Assert.Contains("newer one for 1 of the rows", Assert.Single(answer.Warnings));
        Assert.Equal(["{'id':1,'v':5}"], await FindAsync());
    }

    [Fact]
    public async Task A_pattern_gives_each_row_its_index()
    {
        await Flint.SqlAsync(
            "CREATE TABLE t (app STRING, at TIMESTAMP) USING opensearch OPTIONS (resource '{db}-{app}-{at|yyyy.MM.dd-YYYY.ww}')");

        var refusal = await Flint.RefusalAsync("""
            INSERT INTO t SELECT app, CAST(at AS TIMESTAMP)
            FROM VALUES ('web', '2024-12-31 23:30:00-01:00'), ('db', '2024-12-30'),
            ('a,b', '2024-01-01'), ('Web', '2024-01-01'), ('web', NULL) AS v(app, at)
            """);

        Assert.Equal(["{db}-db-2024.12.30-2025.01", "{db}-web-2025.01.01-2025.01"], await IndicesAsync());
        Assert.Matches("(?s)Row 3.*cannot name an index.*Row 4.*lower case.*Row 5.*null or missing", refusal.Message);
    }

    [Fact]
    public async Task A_data_stream_is_begun_and_appended_to()
    {
        await AdminAsync("PUT", "_index_template/{db}", "{'index_patterns':['{db}*'],'data_stream':{}}");
        await CreateTableAsync("`@timestamp` TIMESTAMP");

        await Flint.SqlAsync("INSERT INTO t VALUES (TIMESTAMP '2024-05-01')");
        await Flint.SqlAsync("INSERT INTO t VALUES (TIMESTAMP '2024-05-01')");

        Assert.Equal(2, (await FindAsync()).Length);
        Assert.Contains("is a data stream", (await Flint.RefusalAsync("INSERT OVERWRITE t VALUES (NULL)")).Message);
    }

    [Fact]
    public async Task A_catalogs_table_takes_an_id_and_values_as_its_fields_spell_them()
    {
        await AdminAsync("PUT", "{db}", """
            {'mappings':{'properties':{'a':{'type':'date','format':'epoch_second'},'f':{'type':'flat_object'},
            'b':{'type':'date','format':'dd/MM/yyyy||yyyy-MM-dd HH:mm:ss'}}}}
            """);
        await Flint.SqlAsync($"CREATE CATALOG {{db}} WITH (type = 'opensearch', url = '{Proxy.Url}')");

        await Flint.SqlAsync("""
            INSERT INTO {db}.default.{db} (_id, a, b, f)
            VALUES ('one', TIMESTAMP '2024-05-01 10:00:00', TIMESTAMP '2024-05-01 10:00:00', '{"k": "v"}')
            """);

        Assert.Equal(["one {'a':1714557600,'b':'2024-05-01 10:00:00','f':{'k':'v'}}"], await FindAsync("{db}", "_id"));
    }

    [Fact]
    public async Task Ready_made_json_is_checked_before_it_is_sent()
    {
        await CreateTableAsync("value STRING", "input.json 'true'");

        var refusal = await Flint.RefusalAsync("INSERT INTO t VALUES ('{\"a\":\n1}'), ('{}\n{\"delete\":{}}'), ('[]'), (NULL)");

        Assert.StartsWith("3 rows could not be written", refusal.Message);
        Assert.Equal(["{'a':1}"], await FindAsync());
    }

    [Theory]
    [InlineData("mapping.id 'nope'", "the field nope, which is not one of its columns")]
    [InlineData("write.operation 'upsert'", "needs the document's id")]
    [InlineData("write.operation 'merge'", "must be one of index, create")]
    [InlineData("mapping.id 'n', write.operation 'upsert', ingest.pipeline 'p'", "runs no ingest.pipeline")]
    [InlineData("update.script.inline 'ctx._source.n++'", "would run the script twice")]
    [InlineData("index.auto.create 'no'", "has no index")]
    [InlineData("resource.write '{db}*'", "cannot be written to")]
    public async Task Options_that_cannot_work_are_refused_before_anything_is_created(string options, string expected)
    {
        var refusal = await Assert.ThrowsAnyAsync<FlintException>(async () =>
        {
            await CreateTableAsync("n INT", options);
            await Flint.SqlAsync("INSERT INTO t VALUES (1)");
        });

        Assert.Contains(expected, refusal.Message);
        Assert.Empty(await IndicesAsync());
    }

    [Theory]
    [InlineData("INTO")]
    [InlineData("OVERWRITE")]
    public async Task The_index_of_a_view_is_not_written_to(string verb)
    {
        await Flint.SqlAsync("CREATE TABLE files (n INT) USING json LOCATION '{dir}'");
        await Flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT n FROM files");
        await CreateTableAsync("n INT", $"resource.write '{Flint.IndexName("v")}'");

        Assert.Contains("belongs to a Flint index", (await Flint.RefusalAsync($"INSERT {verb} t VALUES (1)")).Message);
    }
}

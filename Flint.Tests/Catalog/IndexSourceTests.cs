using Flint.Tests.Service;

namespace Flint.Tests.Catalog;

/// <summary>Flint indexes that read tables in OpenSearch.</summary>
public sealed class IndexSourceTests(IndexCatalog shared) : IClassFixture<IndexCatalog>
{
    private const string Users = "'id': {'type':'long'}, 'name': {'type':'keyword'}";

    [Fact]
    public async Task A_view_is_built_from_an_index_by_full_refresh()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync(
            "{db}", Users, ["""{"id":1,"name":"a"}""", """{"id":2,"name":"b"}""", """{"id":2,"name":"b"}"""], shards: 3);
        await dev.SqlAsync("CREATE MATERIALIZED VIEW copy AS SELECT id, name FROM dev.default.{db} WHERE id > 1");
        await dev.SqlAsync("CREATE MATERIALIZED VIEW total AS SELECT count(*) AS n FROM dev.default.{db}");
        await dev.SqlAsync("REFRESH MATERIALIZED VIEW copy");
        await dev.AddAsync("{db}", ["""{"id":3,"name":"c"}"""], firstId: 3);
        await dev.Flint.RestartAsync();

        await dev.SqlAsync("REFRESH MATERIALIZED VIEW copy");
        await dev.SqlAsync("REFRESH MATERIALIZED VIEW total");

        Assert.Equal(["""[2,"b"]""", """[2,"b"]""", """[3,"c"]"""], await dev.RowsAsync("SELECT * FROM copy"));
        Assert.Equal(["[4]"], await dev.RowsAsync("SELECT * FROM total"));
        Assert.Equal(["[3,0,0,0]"], await dev.RowsAsync("VERIFY MATERIALIZED VIEW copy"));
        Assert.Equal(["[3]"], await dev.RowsAsync("SELECT count(name) FROM dev.default.flint_spark_catalog_{db}_copy"));
        var streamed = await dev.RefusalAsync("ALTER MATERIALIZED VIEW copy WITH (auto_refresh = true)");
        Assert.Equal("UNSUPPORTED_STREAMING_QUERY", streamed.Code);
    }

    [Fact]
    public async Task A_query_reads_the_index_itself_and_not_a_covering_index_that_may_be_stale()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", Users, ["""{"id":1,"name":"a"}"""]);
        await dev.SqlAsync("CREATE INDEX names ON dev.default.{db} (name)");
        await dev.SqlAsync("REFRESH INDEX names ON dev.default.{db}");
        await dev.AddAsync("{db}", ["""{"id":2,"name":"b"}"""], firstId: 1);

        Assert.Equal(["""["a"]""", """["b"]"""], await dev.RowsAsync("SELECT name FROM dev.default.{db}"));
        Assert.Equal(["""["a"]"""], await dev.RowsAsync("SELECT name FROM dev.default.flint_dev_default_{db}_names_index"));
    }

    [Fact]
    public async Task A_stream_looks_rows_up_in_an_index_as_it_is_at_each_batch()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", Users, ["""{"id":1,"name":"a"}"""]);
        dev.Flint.Write("events/1.json", """{"id":1}""", """{"id":2}""");
        await dev.SqlAsync("CREATE TABLE events (id BIGINT) USING json LOCATION '{dir}/events'");
        await dev.SqlAsync("""
            CREATE MATERIALIZED VIEW named AS SELECT id, name FROM events LEFT JOIN dev.default.{db} USING (id)
            WITH (auto_refresh = true)
            """);
        await ExpectAsync("""[1,"a"]""", "[2,null]");

        await dev.AddAsync("{db}", ["""{"id":2,"name":"b"}"""], firstId: 1);
        await dev.Flint.RestartAsync();
        dev.Flint.Write("events/2.json", """{"id":2}""");

        await ExpectAsync("""[1,"a"]""", """[2,"b"]""", "[2,null]");
        await dev.SqlAsync("DROP MATERIALIZED VIEW named");

        Task ExpectAsync(params string[] rows) =>
            TestFlint.EventuallyAsync(async () => Assert.Equal(rows, await dev.RowsAsync("SELECT * FROM named")));
    }

    [Fact]
    public async Task A_template_that_matches_a_view_is_honoured_and_an_incompatible_one_is_refused_at_CREATE()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", Users, ["""{"id":1,"name":"10.0.0.1"}"""]);
        await dev.AdministerAsync(HttpMethod.Put, "_index_template/{db}", """
            {'index_patterns': ['flint_spark_catalog_{db}_*'],
             'template': {'mappings': {'properties': {'address': {'type':'ip'}}}}}
            """);

        await dev.SqlAsync("CREATE MATERIALIZED VIEW fits AS SELECT name AS address FROM dev.default.{db}");
        await dev.SqlAsync("REFRESH MATERIALIZED VIEW fits");
        var refusal = await dev.RefusalAsync("CREATE MATERIALIZED VIEW misfit AS SELECT id AS address FROM dev.default.{db}");

        var (_, mappings) = await dev.Flint.OpenSearchAsync(HttpMethod.Get, $"{dev.Flint.IndexName("fits")}/_mapping");
        Assert.Equal("ip", (string)mappings.AsObject().Single().Value["mappings"]["properties"]["address"]["type"]);
        Assert.Equal(["""["10.0.0.1"]"""], await dev.RowsAsync("SELECT * FROM dev.default.flint_spark_catalog_{db}_fits"));
        Assert.Matches("template.*address|address.*template", refusal.Message);
    }
}

using System.Text.Json.Nodes;
using Flint.Tests.OpenSearch;

namespace Flint.Tests.Catalog;

public sealed class ScanTests(IndexCatalog shared) : IClassFixture<IndexCatalog>
{
    private const string Number = "'n': {'type':'long'}";
    private const string OldServer = """ "distribution": "opensearch", "number": "1.3.0" """;
    private const string Distinct = "SELECT count(_id), count(DISTINCT _index, _id) FROM dev.default.`{db}*`";

    [Fact]
    public async Task Each_shard_of_each_index_is_a_partition_of_one_point_in_time()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}-a", Number, Numbers(30), shards: 3);
        await dev.IndexAsync("{db}-b", Number, Numbers(20), shards: 2);
        dev.Proxy.FailNext(
            async (request, forward) =>
            {
                await dev.AddAsync("{db}-a", Numbers(5), firstId: 100);
                return await forward(request);
            },
            when: IsPage);

        Assert.Equal(["[50,50]"], await dev.RowsAsync(Distinct));
        Assert.Equal(5, dev.Requests.Count(IsPage));
        Assert.Equal(["POST", "DELETE"], dev.Requests.Where(IsPointInTime).Select(request => request.Method));
    }

    [Fact]
    public async Task Ten_thousand_documents_that_share_a_value_are_each_seen_once_although_pages_are_retried()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", Number, Enumerable.Repeat("""{"n":7}""", 10_000), shards: 2);
        await dev.SetAsync("catalog.default.scan.partition.column.name", "n");
        await dev.SetAsync("catalog.default.scan.partition.size", 1000);
        var seen = new HashSet<string>();
        dev.Proxy.Choose = request => IsPage(request) && seen.Add(request.Body) ? ProxyFaults.LoseReply : null;

        Assert.Equal(["[10000,10000]"], await dev.RowsAsync(Distinct));
        Assert.Equal(2 * seen.Count, dev.Requests.Count(IsPage));
    }

    [Fact]
    public async Task A_range_that_holds_far_more_than_the_size_is_split()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", Number, [.. Numbers(60), """{"n":1000000000000}""", "{}"]);
        await dev.SetAsync("catalog.default.scan.partition.column.name", "n");
        await dev.SetAsync("catalog.default.scan.partition.size", 10);
        var sizes = new List<int>();
        dev.Proxy.Choose = request => !IsPage(request) ? null : async (page, forward) =>
        {
            var reply = await forward(page);
            lock (sizes)
            {
                sizes.Add(JsonNode.Parse(reply.Body)["hits"]["hits"].AsArray().Count);
            }

            return reply;
        };

        Assert.Equal(["[62,62]"], await dev.RowsAsync(Distinct));
        Assert.All(sizes, size => Assert.InRange(size, 1, 20));
    }

    [Theory]
    [InlineData("\"failed\":0", "\"failed\":1")]
    [InlineData("\"timed_out\":false", "\"timed_out\":true")]
    [InlineData("\"hits\":[", "\"hits\":[],\"dropped\":[")]
    public async Task A_page_that_is_not_whole_fails_the_query(string whole, string broken)
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", Number, Numbers(20), shards: 2);
        dev.Proxy.FailNext(
            async (request, forward) =>
                await forward(request) is var reply ? reply with { Body = reply.Body.Replace(whole, broken) } : null,
            when: IsPage);

        Assert.Equal("SCAN_INTERRUPTED", (await dev.RefusalAsync(Distinct)).Code);
    }

    [Fact]
    public async Task An_expired_point_in_time_fails_the_query()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", Number, Numbers(3));
        dev.Proxy.FailNext(
            async (request, forward) =>
            {
                var id = JsonNode.Parse(request.Body)["pit"]["id"];
                await dev.AdministerAsync(HttpMethod.Delete, "_search/point_in_time", $"{{'pit_id': ['{id}']}}");
                return await forward(request);
            },
            when: IsPage);

        Assert.Contains("expired", (await dev.RefusalAsync(Distinct)).Message);
    }

    [Fact]
    public async Task A_server_without_points_in_time_is_scrolled_and_a_lost_page_is_noticed()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}-a", Number, Numbers(30), shards: 3);
        await dev.IndexAsync("{db}-b", Number, Numbers(20));
        await dev.SetAsync("opensearch.scroll.size", 4);
        dev.Proxy.Choose = request => IndexCatalog.Identity(request, OldServer);

        Assert.Equal(["[50,50]"], await dev.RowsAsync(Distinct));
        Assert.DoesNotContain(dev.Requests, IsPointInTime);
        Assert.Equal(4, dev.Requests.Count(request => request.Method == "DELETE"));

        var losses = 1;
        dev.Proxy.Choose = request => request is { Method: "POST", Target: "/_search/scroll" } && losses-- > 0
            ? ProxyFaults.LoseReply
            : IndexCatalog.Identity(request, OldServer);
        Assert.Contains("a page of its scroll was lost", (await dev.RefusalAsync(Distinct)).Message);
    }

    [Fact]
    public async Task Elasticsearch_is_asked_for_its_own_kind_of_point_in_time()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", Number, Numbers(10), shards: 2);
        dev.Proxy.Choose = request => request.Method == "POST" && request.Target.Contains("/_pit?")
            ? OpenAsync
            : IndexCatalog.Identity(request, """ "number": "8.11.1" """);

        Assert.Equal(["[10,10]"], await dev.RowsAsync(Distinct));
        Assert.Equal(("DELETE", "/_pit"), (dev.Requests.Last().Method, dev.Requests.Last().Target));

        static async Task<ProxiedReply> OpenAsync(ProxiedRequest request, Func<ProxiedRequest, Task<ProxiedReply>> forward)
        {
            var reply = await forward(request with { Target = request.Target.Replace("_pit", "_search/point_in_time") });
            return reply with { Body = reply.Body.Replace("pit_id", "id") };
        }
    }

    [Fact]
    public async Task A_Serverless_collection_is_read_without_what_it_lacks()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}-a", Number, Numbers(30), shards: 3);
        await dev.IndexAsync("{db}-b", Number, Numbers(20), shards: 2);
        await dev.SetAsync("opensearch.serverless", true);
        await dev.SetAsync("opensearch.scroll.size", 7);
        var collection = new ServerlessCollection(dev.Proxy);

        Assert.Equal(["[50,50]"], await dev.RowsAsync(Distinct));
        Assert.Single(await dev.RowsAsync("SHOW DATABASES IN dev"));
        Assert.Empty(collection.Refused);
    }

    [Fact]
    public async Task An_alias_that_moves_as_a_scan_begins_is_read_whole()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}-a", "'k': {'type':'keyword'}", ["""{"k":"Old one"}"""]);
        await dev.IndexAsync("{db}-b", "'k': {'type':'text'}", ["""{"k":"New one"}"""], shards: 2);
        await dev.AdministerAsync(HttpMethod.Put, "{db}-a/_alias/{db}");
        dev.Proxy.FailNext(
            async (request, forward) =>
            {
                await dev.AdministerAsync(HttpMethod.Post, "_aliases", """
                    {'actions': [{'remove': {'index':'{db}-a', 'alias':'{db}'}}, {'add': {'index':'{db}-b', 'alias':'{db}'}}]}
                    """);
                return await forward(request);
            },
            when: IsPointInTime);

        Assert.Equal(["""["New one"]"""], await dev.RowsAsync("SELECT k FROM dev.default.{db} WHERE k = 'New one'"));
    }

    [Fact]
    public async Task Filters_columns_limits_and_counts_are_left_to_the_server()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", $"{Number}, 'k': {{'type':'keyword'}}, 'wide': {{'type':'text'}}", Numbers(200), shards: 2);

        Assert.Equal(["[200]"], await dev.RowsAsync("SELECT count(*) FROM dev.default.{db}"));
        Assert.Equal(0, (int)Assert.Single(dev.Searches)["size"]);
        Assert.Equal(3, (await dev.RowsAsync("SELECT n FROM dev.default.{db} LIMIT 3 OFFSET 1")).Length);
        Assert.Equal([0, 4], dev.Searches.Select(search => (int)search["size"]));
        Assert.Equal(["[0]", "[100]"], await dev.RowsAsync("SELECT n FROM dev.default.{db} WHERE n % 100 = 0 LIMIT 2"));
        Assert.Equal(["[199]"], await dev.RowsAsync("SELECT n FROM dev.default.{db} ORDER BY n DESC LIMIT 1"));
        Assert.Equal(
            ["[3,4]"],
            await dev.RowsAsync("SELECT a.n, b.n FROM dev.default.{db} a, dev.default.{db} b WHERE a.n = 3 AND b.n = 4"));

        const string Explain = "EXPLAIN SELECT n FROM dev.default.{db} WHERE n > 6.5 AND k LIKE 'a*%' AND wide = 'x' LIMIT 5";
        var explained = string.Join('\n', (await dev.SqlAsync(Explain)).Rows.Select(row => row[0].GetString()));
        Assert.Contains("""{"bool":{"filter":[{"range":{"n":{"gte":7}}},{"prefix":{"k":"a*"}}]}}""", explained);
        Assert.Contains("Partitions: 2, by shard", explained);

        await dev.SqlAsync("SET opensearch.pushdown = false");
        await dev.SqlAsync("SELECT count(*) FROM dev.default.{db} WHERE n = 3");
        Assert.All(dev.Searches, search => Assert.Null(search["query"]));
    }

    [Fact]
    public async Task A_filter_that_the_server_refuses_is_applied_here_alone()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", "'k': {'type':'keyword'}", ["""{"k":"a2"}""", """{"k":"b"}"""]);
        dev.Proxy.Choose = request => request.Body.Contains("wildcard") ? ProxyFaults.Status(400) : null;

        Assert.Equal(["""["a2"]"""], await dev.RowsAsync("SELECT k FROM dev.default.{db} WHERE k LIKE '%2'"));
    }

    private static IEnumerable<string> Numbers(int count) => Enumerable.Range(0, count).Select(number => $"{{\"n\":{number}}}");

    private static bool IsPage(ProxiedRequest request) => request.Body.Contains("\"_doc\"");

    private static bool IsPointInTime(ProxiedRequest request) => request.Target.Contains("point_in_time");
}

using System.Text.Json.Nodes;
using Flint.Tests.Indexes;
using Flint.Tests.Service;

namespace Flint.Tests.RealOpenSearch;

/// <summary>The faults that other tests inject through a proxy, as a real node gives them.</summary>
[Collection(nameof(RealNode))]
public sealed class RefusalTests(RealNode node)
{
    private const string Refresh = "REFRESH MATERIALIZED VIEW v";

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Requests_above_the_limit_are_split_and_a_document_above_it_is_a_dead_letter(bool compression)
    {
        await using var flint = await node.StartFlintAsync(
            options => options with { OpenSearch = options.OpenSearch with { Compression = compression } });
        var random = new Random(1);
        int[] lengths = [.. Enumerable.Repeat(1000, 400), 16 * RealNode.RequestLimit];
        flint.Write("t/1.json", lengths.Select(length => $$"""{"v": "{{random.GetHexString(length)}}"}"""));
        await CreateAsync(flint, """index_mappings = '{"properties": {"v": {"type": "text", "index": false}}}'""");

        await flint.SqlAsync(Refresh);

        Assert.Equal(["[400,400]"], await flint.RowsAsync("SELECT count(*), count(DISTINCT v) FROM v"));
        Assert.Contains("request limit", Assert.Single(await ReasonsAsync(flint)));
    }

    [SkippableFact]
    public async Task A_full_write_queue_loses_and_doubles_nothing()
    {
        await using var flint = await node.StartFlintAsync(
            options => options with { OpenSearch = options.OpenSearch with { BatchCount = 500 } });
        flint.Write("t/1.json", Enumerable.Range(0, 2000).Select(n => $$"""{"v": "{{n}}"}"""));
        await CreateAsync(flint, """index_settings = '{"number_of_shards": 6}'""");
        var before = await RejectedWritesAsync(flint);

        await flint.SqlAsync(Refresh);

        Assert.True(await RejectedWritesAsync(flint) > before, "The queue was never full.");
        Assert.Equal(["[2000,2000]"], await flint.RowsAsync("SELECT count(*), count(DISTINCT v) FROM v"));
        Assert.Empty(await ReasonsAsync(flint));
    }

    [SkippableFact]
    public async Task Documents_that_Lucene_or_the_mapping_refuses_are_dead_letters()
    {
        await using var flint = await node.StartFlintAsync();
        flint.Write(
            "t/1.json",
            $$"""{"id": "{{new string('é', 256)}}", "v": "longest id"}""",
            $$"""{"id": "{{new string('é', 257)}}", "v": "id too long"}""",
            $$"""{"id": "immense", "v": "{{new string('x', 40_000)}}"}""",
            """{"id": "unmappable", "address": "nowhere"}""");
        await flint.SqlAsync("CREATE TABLE t (id STRING, v STRING, address STRING) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT id, v, address FROM t WITH (incremental_refresh = true, id_expression = 'id',
              max_bad_row_ratio = 1, index_mappings = '{"properties": {"address": {"type": "ip"}}}')
            """);

        await flint.SqlAsync(Refresh);

        Assert.Equal(["""["longest id"]"""], await flint.RowsAsync("SELECT v FROM v"));
        var reasons = await ReasonsAsync(flint);
        Assert.Equal(3, reasons.Length);
        Assert.All(["allows 512", "immense term", "not an IP"], cause => Assert.Single(reasons, text => text.Contains(cause)));
    }

    [SkippableTheory]
    [InlineData("{index}/_settings", "{'index.blocks.read_only_allow_delete': ?}", "true", "read-only-allow-delete")]
    [InlineData("{index}/_settings", "{'index.blocks.write': ?}", "true", "index write")]
    [InlineData("_cluster/settings", "{'transient': {'network.breaker.inflight_requests.limit': ?}}", "'4kb'", "Data too large")]
    public async Task A_block_shows_in_the_status_and_the_job_goes_on_when_it_is_lifted(
        string path, string setting, string value, string cause)
    {
        await using var flint = await node.StartFlintAsync(options => options with
        {
            OpenSearch = options.OpenSearch with { Retry = new() { MaxRetries = 0, BulkMaxRetries = 0 } },
        });
        await flint.CreateViewAsync("auto_refresh = true");
        await flint.HoldsEventuallyAsync(1);

        await SetAsync(value);
        flint.Deliver([.. Enumerable.Range(2, 99)]);
        await TestFlint.EventuallyAsync(async () => Assert.Contains(cause, (await flint.StatusAsync("v")).LastError));
        await SetAsync("null");

        await flint.HoldsEventuallyAsync([.. Enumerable.Range(1, 100)]);
        Assert.Empty(await ReasonsAsync(flint));

        async Task SetAsync(string json)
        {
            var body = JsonNode.Parse(setting.Replace("?", json).Replace('\'', '"'));
            var target = path.Replace("{index}", flint.IndexName("v"));
            var (status, reply) = await flint.OpenSearchAsync(HttpMethod.Put, target, body);
            Assert.True(status == 200, reply.ToJsonString());
        }
    }

    private static async Task CreateAsync(TestFlint flint, string options)
    {
        await flint.SqlAsync("CREATE TABLE t (v STRING) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS SELECT v FROM t WITH (incremental_refresh = true, {options})");
    }

    private static async Task<string[]> ReasonsAsync(TestFlint flint) =>
        [.. (await flint.Service.GetDeadLettersAsync(flint.IndexName("v"), 10)).Select(letter => letter.Reason)];

    private static async Task<int> RejectedWritesAsync(TestFlint flint)
    {
        var (_, pools) = await flint.OpenSearchAsync(HttpMethod.Get, "_cat/thread_pool/write?format=json&h=rejected");
        return int.Parse((string)pools[0]["rejected"]);
    }
}

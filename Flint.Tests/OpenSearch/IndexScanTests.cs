using Flint.OpenSearch.Scans;
using Flint.Sql.Errors;

namespace Flint.Tests.OpenSearch;

public sealed class IndexScanTests(SearchServer server) : ProxiedTest(server)
{
    private IndexScan SmallPages => new(Connect(options => options with { ScanPageSize = 7 }));

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task Each_document_is_read_once_although_replies_are_lost_and_writes_go_on(int shards)
    {
        var generation = await CreateAsync(settings: $$"""{"number_of_shards":{{shards}}}""");
        await WriteAsync(generation, Numbered(100));
        await Generations.PublishAsync(generation, default);
        var requests = 0;
        Proxy.Choose = _ => ++requests % 3 == 0 ? ProxyFaults.LoseReply : null;

        var ids = new List<string>();
        await foreach (var hit in SmallPages.ReadAsync(Alias, default))
        {
            ids.Add(hit.Id);
            if (ids.Count == 10)
            {
                await WriteAsync(Direct, generation, Numbered(120).Select(write => write with { Version = 2 }));
                await SendAsync("POST", $"/{Alias}/_refresh");
            }
        }

        Assert.Equal(Numbered(100).Select(write => write.Id).Order(), ids.Order());
    }

    [Fact]
    public async Task A_page_with_a_failed_shard_fails_the_scan_and_frees_its_snapshot()
    {
        await Generations.PublishAsync(await CreateAsync(), default);
        var partial = ProxyFaults.Status(200, """{"timed_out":false,"_shards":{"failed":1},"hits":{"hits":[]}}""");
        Proxy.FailNext(partial, when: request => request.Target.StartsWith("/_search?", StringComparison.Ordinal));

        var fault = await Assert.ThrowsAsync<FlintException>(
            async () => await SmallPages.ReadAsync(Alias, default).ToListAsync());

        Assert.Equal("SCAN_INTERRUPTED", fault.Code);
        Assert.Equal(("DELETE", "/_search/point_in_time"), (Proxy.Requests.Last().Method, Proxy.Requests.Last().Target));
    }

    [Fact]
    public async Task A_missing_index_and_one_without_source_say_so()
    {
        var missing = await Assert.ThrowsAsync<FlintException>(
            async () => await SmallPages.ReadAsync(Alias, default).ToListAsync());
        var generation = await CreateAsync(mappings: """{"_source":{"enabled":false}}""");
        await WriteAsync(generation, Numbered(1));

        var sourceless = await Assert.ThrowsAsync<FlintException>(() => DocumentsAsync(generation.PhysicalName));

        Assert.Equal(("INDEX_MISSING", "SOURCE_DISABLED"), (missing.Code, sourceless.Code));
    }
}

using System.Text;
using Flint.OpenSearch;
using Flint.OpenSearch.Bulk;
using Flint.Sql.Errors;

namespace Flint.Tests.OpenSearch;

public sealed class BulkWriterTests(SearchServer server) : ProxiedTest(server)
{
    private IEnumerable<string> IdsOfEachBulk => Proxy.Requests
        .Where(request => request.IsBulk)
        .Select(request => string.Join(' ', BulkAction.Parse(request.Body).Select(action => action.Id)));

    [Fact]
    public async Task A_replay_and_an_older_write_change_nothing()
    {
        var generation = await CreateAsync();
        await WriteAsync(generation, ("a", 5, """{"n":5}"""), ("b", 5, null));

        var receipt = await WriteAsync(generation, ("a", 5, """{"n":0}"""), ("a", 4, null), ("b", 4, """{"n":4}"""));

        Assert.Equal((3, 0), (receipt.Written, receipt.Rejected.Count));
        Assert.Equal(["""a={"n":5}"""], await DocumentsAsync(generation.PhysicalName));
    }

    [Fact]
    public async Task Only_the_retryable_items_are_sent_again()
    {
        var generation = await CreateAsync();
        Proxy.FailNext(ProxyFaults.Items(action => action.Id == "busy" ? 429 : null));

        var receipt = await WriteAsync(
            generation, ("ok", 1, """{"n":1}"""), ("bad", 7, """{"n":"x"}"""), ("busy", 1, """{"n":3}"""));

        Assert.Equal(["ok bad busy", "busy"], IdsOfEachBulk);
        Assert.Equal(["""busy={"n":3}""", """ok={"n":1}"""], await DocumentsAsync(generation.PhysicalName));
        Assert.Equal(2, receipt.Written);
        var rejected = Assert.Single(receipt.Rejected);
        Assert.Equal(new RejectedDocument("bad", 7, """{"n":"x"}""", rejected.Reason, Tag: 1), rejected);
        Assert.Contains("mapper_parsing_exception", rejected.Reason);
    }

    [Fact]
    public async Task An_unknown_error_with_status_400_rejects_its_document()
    {
        var generation = await CreateAsync();
        Proxy.FailNext(ProxyFaults.Items(action => action.Id == "d1" ? 400 : null, "never_seen_exception"));

        var receipt = await WriteAsync(generation, Numbered(3));

        Assert.Equal("injected by the proxy (status 400, never_seen_exception)", Assert.Single(receipt.Rejected).Reason);
    }

    [Fact]
    public async Task A_request_that_is_too_large_is_split_down_to_the_document_that_is()
    {
        var generation = await CreateAsync(columns: "n INT, s STRING");
        Proxy.Choose = request => request.IsBulk && request.Body.Length > 500 ? ProxyFaults.Status(413) : null;

        var receipt = await WriteAsync(generation, Numbered(30).Append(("huge", 1, $$"""{"s":"{{new string('x', 600)}}"}""")));

        Assert.Equal("huge", Assert.Single(receipt.Rejected).Id);
        Assert.Equal(30, (await DocumentsAsync(generation.PhysicalName)).Length);
    }

    [Theory]
    [InlineData(429, """{"error":{"type":"circuit_breaking_exception","reason":"Data too large"}}""")]
    [InlineData(413, "")]
    public async Task A_request_is_also_split_for_a_circuit_breaker_and_for_a_server_that_hangs_up_on_it(int status, string body)
    {
        var generation = await CreateAsync();
        var padding = new string(' ', 10_000);
        Proxy.Choose = request => !request.IsBulk || request.Body.Length <= 200_000 ? null
            : status == 413 && !request.Headers.ContainsKey("Expect") ? ProxyFaults.Reset
            : ProxyFaults.Status(status, body);

        await WriteAsync(generation, Numbered(30).Select(write => write with { Document = write.Document + padding }));

        Assert.Equal(30, (await DocumentsAsync(generation.PhysicalName)).Length);
    }

    [Fact]
    public async Task A_shard_that_has_moved_is_a_passing_fault_and_rejects_no_document()
    {
        var generation = await CreateAsync();
        Proxy.FailNext(ProxyFaults.Items(_ => 404, "shard_not_found_exception"));

        var fault = await Assert.ThrowsAsync<FlintException>(() => WriteAsync(generation, Numbered(3)));

        Assert.Equal(ErrorKind.Unavailable, fault.Kind);
    }

    [Fact]
    public void Under_a_ceiling_a_request_holds_a_second_of_it()
    {
        var builder = new BulkBuilder(new OpenSearchOptions { RateLimit = new() { BytesPerSecond = 10_000 } });
        while (!builder.IsFull)
        {
            builder.Index("id"u8, version: 1, "{}"u8, tag: 0);
        }

        Assert.InRange(builder.Take().Body.Length, 10_000, 10_100);
    }

    [Fact]
    public async Task Impossible_ids_are_rejected_and_odd_ones_survive()
    {
        var generation = await CreateAsync();
        string[] odd = ["\"}}\n{\"delete\":{\"_id\":\"x", "a\\b\t\u0001", "日本😀", new('é', 256)];
        string[] impossible = ["", new('é', 257)];

        var receipt = await WriteAsync(
            generation, [.. odd.Concat(impossible).Select(id => (id, 1L, "{}")), (impossible[1], 2, null)]);

        Assert.Equal(impossible, receipt.Rejected.Select(rejected => rejected.Id));
        Assert.Equal(odd.Select(id => id + "={}").Order(StringComparer.Ordinal), await DocumentsAsync(generation.PhysicalName));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("{}")]
    public async Task A_late_request_cannot_bring_a_deleted_index_back(string? document)
    {
        var generation = await CreateAsync();
        var release = new TaskCompletionSource();
        Proxy.FailNext(ProxyFaults.HoldUntil(release.Task));
        var late = WriteAsync(generation, ("a", 1, document));

        await Generations.DeleteAsync(generation, default);
        release.SetResult();

        Assert.Equal("INDEX_MISSING", (await Assert.ThrowsAsync<FlintException>(() => late)).Code);
        Assert.Empty(await IndexNamesAsync());
    }

    [Theory]
    [InlineData("PUT", "_settings", """{"index.blocks.write":true}""", "cluster_block_exception")]
    [InlineData("PUT", "_settings", """{"index.blocks.read_only_allow_delete":true}""", "flood-stage")]
    [InlineData("POST", "_close", "", "index_closed_exception")]
    public async Task A_blocked_index_is_a_passing_fault_and_rejects_nothing(
        string method, string path, string body, string cause)
    {
        var generation = await CreateAsync();
        await SendAsync(method, $"/{generation.PhysicalName}/{path}", body);

        var fault = await Assert.ThrowsAsync<FlintException>(() => WriteAsync(generation, Numbered(2)));

        Assert.Equal(ErrorKind.Unavailable, fault.Kind);
        Assert.Contains(cause, fault.Message);
    }

    [Theory]
    [InlineData(200, "<html>Please log in</html>")]
    [InlineData(200, """{"errors":false}""")]
    [InlineData(200, """{"errors":false,"items":[{"index":{"status":201}}]}""")]
    [InlineData(200, """{"errors":false,"items":[{"index":{"status":201}},{"index":{}}]}""")]
    [InlineData(200, """{"errors":false,"items":[{"index":{"status":201}},{"index":{"sta""")]
    [InlineData(200, """{"errors":false,"items":[{"index":{"status":201}},{"index":{"status":503}}]}""")]
    [InlineData(401, "Unauthorized")]
    [InlineData(503, "")]
    public async Task A_reply_that_does_not_confirm_every_item_is_never_success(int status, string body)
    {
        var generation = await CreateAsync();
        Proxy.FailNext(ProxyFaults.Status(status, body), times: 100);

        var fault = await Assert.ThrowsAsync<FlintException>(() => WriteAsync(generation, Numbered(2)));

        Assert.Equal(ErrorKind.Unavailable, fault.Kind);
    }

    [Fact]
    public async Task A_request_that_times_out_is_sent_again_and_its_late_twin_does_no_harm()
    {
        var generation = await CreateAsync();
        var (release, delivered) = (new TaskCompletionSource(), new TaskCompletionSource());
        Proxy.FailNext(ProxyFaults.HoldUntil(release.Task, delivered));
        var impatient = Connect(options => options with
        {
            RequestTimeout = TimeSpan.FromSeconds(1),
            Retry = options.Retry with { MaxRetries = 60 },
        });

        await WriteAsync(impatient, generation, ("a", 1, """{"n":1}"""));
        await WriteAsync(generation, ("a", 2, null));
        release.SetResult();
        await delivered.Task;

        Assert.Empty(await DocumentsAsync(generation.PhysicalName));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Passing_faults_and_parallel_requests_never_change_the_result(int seed)
    {
        var generation = await CreateAsync();
        var random = new Random(seed);
        var writes = Enumerable.Range(1, 400)
            .Select(version => (Id: $"d{random.Next(60)}", Version: (long)version,
                Document: random.Next(4) == 0 ? null : $$"""{"n":{{version}}}"""))
            .ToList();
        var patient = Connect(options => options with { Retry = options.Retry with { MaxRetries = 100, BulkMaxRetries = 100 } });
        Proxy.Choose = request => random.Next(2) == 0 ? ProxyFaults.Passing(random, request) : null;

        var receipts = await Task.WhenAll(writes.Chunk(20).Select(chunk => WriteAsync(patient, generation, chunk)));

        var expected = writes.GroupBy(
            write => write.Id).Select(history => history.Last()).Where(write => write.Document is not null);
        Assert.Equal(
            expected.Select(write => $"{write.Id}={write.Document}").Order(StringComparer.Ordinal),
            await DocumentsAsync(generation.PhysicalName));
        Assert.Equal(writes.Count, receipts.Sum(receipt => receipt.Written));
    }

    [Theory]
    [InlineData(1000, int.MaxValue, 14)]
    [InlineData(1000, 5, 5)]
    [InlineData(1, 5, 1)]
    public void A_request_is_full_at_either_limit(int bytes, int count, int expected)
    {
        var builder = new BulkBuilder(new OpenSearchOptions { BatchBytes = bytes, BatchCount = count });
        while (!builder.IsFull)
        {
            builder.Index("id"u8, 1, """{"n":12345}"""u8, 0);
        }

        var lines = Encoding.UTF8.GetString(builder.Take().Body.Span);

        const string Item = "{\"index\":{\"_id\":\"id\",\"version\":1,\"version_type\":\"external\"}}\n{\"n\":12345}\n";
        Assert.Equal(string.Concat(Enumerable.Repeat(Item, expected)), lines);
        Assert.Equal(0, builder.Count);
    }
}

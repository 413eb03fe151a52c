using Flint.OpenSearch;
using Flint.Sql.Errors;

namespace Flint.Tests.OpenSearch;

public sealed class ClientTests(SearchServer server) : ProxiedTest(server)
{
    [Fact]
    public async Task Credentials_headers_compression_and_the_path_prefix_are_sent()
    {
        var generation = await CreateAsync();
        Proxy.Choose = _ => async (request, forward) => await forward(request with { Target = request.Target["/es".Length..] });
        var client = Connect(options => options with
        {
            Url = new Uri(Proxy.Url, "/es/"),
            Username = "flint",
            Password = "pä:ss",
            Compression = true,
            Headers = new Dictionary<string, string> { ["X-Tenant"] = "ops" },
        });

        await WriteAsync(client, generation, Numbered(1));

        var sent = Proxy.Requests.Last();
        Assert.StartsWith($"/es/{generation.WriteAlias}/_bulk?", sent.Target);
        Assert.Equal("Basic ZmxpbnQ6cMOkOnNz", sent.Headers["Authorization"]);
        Assert.Equal(("ops", "gzip"), (sent.Headers["X-Tenant"], sent.Headers["Content-Encoding"]));
        Assert.Single(await DocumentsAsync(generation.PhysicalName));
    }

    [Fact]
    public async Task A_password_in_the_address_is_used_and_never_shown()
    {
        Proxy.Choose = _ => ProxyFaults.Status(401, "Unauthorized");
        var client = Connect(options => options with { Url = new Uri($"http://ops:s%40cret@{Proxy.Url.Authority}") });

        var fault = await Assert.ThrowsAsync<FlintException>(() => client.IdentifyAsync(default));

        Assert.Equal("Basic b3BzOnNAY3JldA==", Assert.Single(Proxy.Requests).Headers["Authorization"]);
        Assert.Equal("OPENSEARCH_UNAUTHORIZED", fault.Code);
        Assert.DoesNotContain("cret", $"{fault} {client.Options}");
    }

    [Theory]
    [InlineData(502, 2, 3)]
    [InlineData(502, 0, 1)]
    [InlineData(507, 2, 1)]
    public async Task The_retry_keys_say_how_often_a_request_is_tried(int status, int retries, int attempts)
    {
        Proxy.Choose = _ => ProxyFaults.Status(status);
        var client = Connect(options => options with { Retry = options.Retry with { MaxRetries = retries } });

        var fault = await Assert.ThrowsAsync<FlintException>(() => client.IdentifyAsync(default));

        Assert.Equal((ErrorKind.Unavailable, attempts), (fault.Kind, Proxy.Requests.Count));
    }

    [Fact]
    public async Task A_refusal_that_quotes_the_credentials_does_not_show_them()
    {
        Proxy.Choose = request =>
            ProxyFaults.Status(401, $$"""{"error":"{{request.Headers["Authorization"]}} is me:open sesame"}""");
        var client = Connect(options => options with { Username = "me", Password = "open sesame" });

        var fault = await Assert.ThrowsAsync<FlintException>(() => client.IdentifyAsync(default));

        Assert.Contains("Basic *** is me:***", fault.Message);
    }

    [Fact]
    public async Task Requests_move_to_the_next_node_and_stay_there_even_without_retries()
    {
        await using var broken = await FaultProxy.StartAsync(Direct.Options.Url!);
        await using var busy = await FaultProxy.StartAsync(Direct.Options.Url!);
        broken.Choose = _ => ProxyFaults.Reset;
        busy.Choose = _ => ProxyFaults.Status(503);
        var client = Connect(options => options with
        {
            Url = broken.Url,
            FailoverUrls = [busy.Url, Proxy.Url],
            Retry = options.Retry with { MaxRetries = 0 },
        });

        await client.IdentifyAsync(default);
        await client.IdentifyAsync(default);
        Assert.Equal((1, 2), (busy.Requests.Count, Proxy.Requests.Count));

        Proxy.Choose = busy.Choose = broken.Choose;
        Assert.Contains(
            "other nodes failed", (await Assert.ThrowsAsync<FlintException>(() => client.IdentifyAsync(default))).Message);
        broken.Heal();
        Assert.StartsWith("opensearch ", await client.IdentifyAsync(default));
    }

    [Fact]
    public async Task A_node_that_never_answers_is_given_up_with_the_cause()
    {
        var release = new TaskCompletionSource();
        Proxy.Choose = _ => ProxyFaults.HoldUntil(release.Task);
        var client = Connect(options => options with { RequestTimeout = TimeSpan.FromMilliseconds(20) });

        var fault = await Assert.ThrowsAsync<FlintException>(() => client.IdentifyAsync(default));
        release.SetResult();

        Assert.Contains("did not answer in time", fault.Message);
    }

    [Theory]
    [InlineData(RefreshPolicy.Immediate, "&refresh=true&")]
    [InlineData(RefreshPolicy.WaitFor, "&refresh=wait_for&")]
    public async Task A_refresh_policy_makes_a_write_searchable(RefreshPolicy policy, string parameter)
    {
        var generation = await CreateAsync(settings: """{"refresh_interval":"100ms"}""");

        await WriteAsync(Connect(options => options with { Refresh = policy }), generation, Numbered(2));

        Assert.Contains(parameter, Proxy.Requests.Last().Target);
        Assert.Equal(2, (int)(await SendAsync("GET", $"/{generation.PhysicalName}/_count"))["count"]);
    }
}

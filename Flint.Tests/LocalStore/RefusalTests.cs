using System.Net;
using Flint.LocalStore;
using static Flint.Tests.LocalStore.StoreHarness;

namespace Flint.Tests.LocalStore;

public sealed class RefusalTests
{
    [Theory]
    [InlineData("POST /_reindex", "{}", "POST /_reindex")]
    [InlineData("GET /logs/_search?explain=true", null, "explain")]
    [InlineData("POST /logs/_search", "{'query':{'fuzzy':{'k':'x'}}}", "fuzzy")]
    [InlineData("POST /logs/_search", "{'query':{'term':{'k':{'value':'x','case_insensitive':true}}}}", "case_insensitive")]
    [InlineData("POST /logs/_search", "{'query':{'range':{'at':{'gt':'now-1h'}}}}", "date math")]
    [InlineData("POST /logs/_search", "{'aggs':{'by':{'terms':{'field':'k'}}}}", "terms")]
    [InlineData("POST /logs/_search", "{'sort':['_score']}", "scores")]
    [InlineData("GET /logs/_search?q=k:x~1", null, "fuzzy")]
    [InlineData("POST /logs/_update/a", "{'script':'ctx.op = 1'}", "script")]
    [InlineData("PUT /other", "{'mappings':{'dynamic_templates':[]}}", "dynamic_templates")]
    [InlineData("PUT /other", "{'mappings':{'properties':{'t':{'type':'text','analyzer':'french'}}}}", "french")]
    [InlineData("PUT /_ingest/pipeline/p", "{'processors':[{'grok':{}}]}", "grok")]
    public async Task What_is_not_implemented_is_refused_by_name(string request, string? body, string name)
    {
        await using var store = await StartAsync();
        await store.SendAsync("PUT /logs", "{'mappings':{'properties':{'k':{'type':'keyword'},'at':{'type':'date'}}}}");

        var answer = await store.TryAsync(request, body);

        Assert.Equal(400, answer.Status);
        Assert.Contains(name, (string)answer.Body["error"]["reason"]);
        Assert.Contains("does not implement", (string)answer.Body["error"]["reason"]);
    }

    [Theory]
    [InlineData("PUT /logs/_doc/a", "{'#z':1}", "a.")]
    [InlineData("PUT /logs/_doc/a", "{'a':#}", "[")]
    [InlineData("PUT /logs/_mapping", "{'properties':{'#z':{'type':'long'}}}", "a.")]
    [InlineData("PUT /logs/_settings", "{'merge.#z':1}", "a.")]
    [InlineData("POST /logs/_search", "{'query':{'query_string':{'query':'#'}}}", "(")]
    [InlineData("POST /logs/_search", "{'query':{'wildcard':{'_id':'*a#'}}}", "?")]
    public async Task Input_that_is_too_deep_is_refused(string request, string body, string repeated)
    {
        await using var store = await StartAsync();
        await store.SendAsync("PUT /logs");

        var answer = await store.TryAsync(request, body.Replace("#", string.Concat(Enumerable.Repeat(repeated, 100_000))));

        Assert.Equal(400, answer.Status);
    }

    [Theory]
    [InlineData("Host", "rebound.example", HttpStatusCode.Forbidden)]
    [InlineData("Host", "127.0.0.1.example", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://site.example", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "null", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "cross-site", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "same-site", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "none", HttpStatusCode.OK)]
    [InlineData("Host", "localhost:9270", HttpStatusCode.OK)]
    [InlineData("Host", "[::1]:9270", HttpStatusCode.OK)]
    public async Task Only_local_callers_are_answered(string header, string value, HttpStatusCode status)
    {
        await using var store = await StartAsync();
        using var request = new HttpRequestMessage(HttpMethod.Put, new Uri(store.Url, "/logs"));
        request.Headers.Add(header, value);

        using var response = await Http.SendAsync(request);

        Assert.Equal(status, response.StatusCode);
        Assert.Equal(status == HttpStatusCode.OK, (await store.TryAsync("HEAD /logs")).Status == 200);
    }

    [Fact]
    public async Task A_folder_in_use_is_refused()
    {
        await using var store = await StartAsync();

        var fault = await Assert.ThrowsAsync<IOException>(() => LocalStoreServer.StartAsync(store.Folder, 0));

        Assert.Contains($"'{store.Folder}' is in use by another embedded store", fault.Message);
    }

    [Fact]
    public async Task A_port_in_use_is_refused_and_the_folder_stays_free()
    {
        await using var holder = await StartAsync();
        await using var store = await StartAsync();
        await store.StopAsync();

        var fault = await Assert.ThrowsAsync<IOException>(() => LocalStoreServer.StartAsync(store.Folder, holder.Url.Port));

        Assert.Contains($"cannot listen on port {holder.Url.Port}", fault.Message);
        await store.OpenAsync();
    }
}

using System.Text.Json.Nodes;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Writing;

/// <summary>One service behind a fault proxy for all tests of a class. Its bulk requests hold three documents.</summary>
public sealed class ProxiedService : IAsyncLifetime
{
    internal ProxiedFlint Service { get; private set; }

    public async Task InitializeAsync() => Service = await ProxiedFlint.StartAsync();

    public async Task DisposeAsync() => await Service.DisposeAsync();
}

/// <summary>A test with a database of its own, whose name <c>{db}</c> also begins the names of its indices.</summary>
public abstract class WritingTest(ProxiedService shared) : IClassFixture<ProxiedService>, IAsyncLifetime
{
    private protected TestFlint Flint => shared.Service.Flint;

    private protected FaultProxy Proxy => shared.Service.Proxy;

    public Task InitializeAsync() => Flint.UseNewDatabaseAsync();

    public Task DisposeAsync()
    {
        Proxy.Heal();
        return Task.CompletedTask;
    }

    private protected Task<Answer> CreateTableAsync(string columns, string options = "", string name = "t") => Flint.SqlAsync(
        $"CREATE TABLE {name} ({columns}) USING opensearch OPTIONS (resource '{{db}}'{(options == "" ? "" : ", ")}{options})");

    /// <summary>In the body, single quotes stand for double ones.</summary>
    private protected async Task<JsonNode> AdminAsync(string method, string path, string body = null)
    {
        var json = body is null ? null : JsonNode.Parse(Flint.Expand(body).Replace('\'', '"'));
        var (status, reply) = await Flint.OpenSearchAsync(new HttpMethod(method), Flint.Expand(path), json);
        Assert.True(status < 300, reply?.ToJsonString());
        return reply;
    }

    /// <summary>What a search finds now, without a refresh, sorted and with single quotes.</summary>
    /// <param name="prefix">Fields of the hit to put first, such as <c>_id</c>.</param>
    private protected async Task<string[]> FindAsync(string index = "{db}", params string[] prefix)
    {
        var hits = (await AdminAsync("POST", $"{index}/_search", "{'size':1000}"))["hits"]["hits"].AsArray();
        return
        [
            .. hits.Select(hit => string.Concat(prefix.Select(key => $"{hit[key]} ")) + hit["_source"].ToJsonString())
                .Select(text => text.Replace('"', '\'').Replace("\\u002B", "+").Replace(Flint.Database, "{db}"))
                .Order(StringComparer.Ordinal),
        ];
    }

    /// <summary>Hidden ones too.</summary>
    private protected async Task<string[]> IndicesAsync() =>
    [
        .. (await AdminAsync("GET", "_resolve/index/{db}*?expand_wildcards=all"))["indices"].AsArray()
            .Select(index => ((string)index["name"]).Replace(Flint.Database, "{db}"))
            .Order(StringComparer.Ordinal),
    ];
}

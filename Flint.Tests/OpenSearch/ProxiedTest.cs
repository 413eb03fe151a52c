using System.Text;
using System.Text.Json.Nodes;
using Flint.OpenSearch;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Indexes;
using Flint.OpenSearch.Mappings;
using Flint.OpenSearch.Scans;
using Flint.Sql.Parsing;

namespace Flint.Tests.OpenSearch;

/// <summary>A test with an index name of its own, and a client that reaches the server through a fault proxy.</summary>
public abstract class ProxiedTest(SearchServer server) : IClassFixture<SearchServer>, IAsyncLifetime
{
    private readonly List<OpenSearchClient> _clients = [];

    private protected string Alias { get; } = $"flint_test_{Guid.NewGuid():N}";

    private protected FaultProxy Proxy { get; private set; } = null!;

    private protected OpenSearchClient Client { get; private set; } = null!;

    /// <summary>Goes around the proxy.</summary>
    private protected OpenSearchClient Direct { get; private set; } = null!;

    private protected IndexGenerations Generations => new(Client);

    public async Task InitializeAsync()
    {
        Proxy = await FaultProxy.StartAsync(server.Url);
        Client = Connect(options => options);
        Direct = Connect(options => options with { Url = server.Url });
    }

    public async Task DisposeAsync()
    {
        await Direct.SendAsync(HttpMethod.Delete, $"/_index_template/{Alias}", default);
        foreach (var index in await PhysicalIndex.ListAsync(Direct, Alias, default))
        {
            await Direct.SendAsync(HttpMethod.Delete, $"/{OpenSearchClient.Segment(index.Name)}", default);
        }

        _clients.ForEach(client => client.Dispose());
        await Proxy.DisposeAsync();
    }

    private protected OpenSearchClient Connect(Func<OpenSearchOptions, OpenSearchOptions> change)
    {
        var instant = TimeSpan.FromMilliseconds(1);
        var retry = new RetryOptions { InitialBackoff = instant, BulkInitialBackoff = instant, MaxBackoff = instant };
        _clients.Add(new OpenSearchClient(change(new OpenSearchOptions { Url = Proxy.Url, Retry = retry })));
        return _clients[^1];
    }

    private protected Generation GenerationNumber(int number) => new(Alias, number, $"token{number}");

    private protected async Task<Generation> CreateAsync(
        int number = 1, string columns = "n INT", string? settings = null, string? mappings = null)
    {
        var generation = GenerationNumber(number);
        var meta = new JsonObject { ["kind"] = "mv", ["number"] = number };
        await Generations.CreateAsync(
            generation, IndexMappings.For(SqlParser.ParseColumns(columns), mappings), settings, meta, default);
        return generation;
    }

    /// <summary>A null document is a delete. Each write is tagged with its place.</summary>
    private protected Task<BulkReceipt> WriteAsync(
        Generation generation, params IEnumerable<(string Id, long Version, string? Document)> writes) =>
        WriteAsync(Client, generation, writes);

    private protected static Task<BulkReceipt> WriteAsync(
        OpenSearchClient client, Generation generation, params IEnumerable<(string Id, long Version, string? Document)> writes)
    {
        var builder = new BulkBuilder(client.Options);
        foreach (var (place, (id, version, document)) in writes.Index())
        {
            if (document is null)
            {
                builder.Delete(Encoding.UTF8.GetBytes(id), version);
            }
            else
            {
                builder.Index(Encoding.UTF8.GetBytes(id), version, Encoding.UTF8.GetBytes(document), place);
            }
        }

        return new BulkWriter(client).WriteAsync(generation, builder.Take(), default);
    }

    private protected static IEnumerable<(string Id, long Version, string? Document)> Numbered(int count) =>
        Enumerable.Range(0, count).Select(number => ($"d{number}", 1L, (string?)$$"""{"n":{{number}}}"""));

    /// <summary>Each document as <c>id=source</c>, in order.</summary>
    private protected async Task<string[]> DocumentsAsync(string index)
    {
        await SendAsync("POST", $"/{OpenSearchClient.Segment(index)}/_refresh");
        var hits = await new IndexScan(Direct).ReadAsync(index, default).ToListAsync();
        return [.. hits.Select(hit => $"{hit.Id}={Encoding.UTF8.GetString(hit.Source.Span)}").Order(StringComparer.Ordinal)];
    }

    private protected async Task<JsonObject> SendAsync(string method, string path, string body = "")
    {
        var reply = await Direct.SendAsync(
            new HttpMethod(method), path, Encoding.UTF8.GetBytes(body), "application/json", default);
        return reply.Require($"{method} {path}").Json();
    }

    private protected async Task<string[]> IndexNamesAsync() =>
        [.. (await PhysicalIndex.ListAsync(Direct, Alias, default)).Select(index => index.Name.Replace(Alias, "*")).Order()];
}

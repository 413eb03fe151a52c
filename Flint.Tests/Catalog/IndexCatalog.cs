using System.Text;
using System.Text.Json.Nodes;
using Flint.OpenSearch;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Streams;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Catalog;

/// <summary>
/// A service whose catalog <c>dev</c> is the test store behind a proxy. In SQL, options and index names, <c>{db}</c> stands for
/// a name that no other test has. Statements run in a session of that name.
/// </summary>
public sealed class IndexCatalog : IAsyncLifetime
{
    private static readonly HttpClient Http = new();

    private Uri _store;

    internal TestFlint Flint { get; private set; }

    internal FaultProxy Proxy { get; private set; }

    /// <summary>The searches that reached the proxy since the last statement began.</summary>
    internal IReadOnlyList<JsonNode> Searches => [.. Requests
        .Where(request => request.Target.Contains("/_search?")).Select(request => JsonNode.Parse(request.Body))];

    internal IEnumerable<ProxiedRequest> Requests => Proxy.Requests.Skip(RequestsBefore);

    private int RequestsBefore { get; set; }

    public async Task InitializeAsync()
    {
        _store = await TestStore.UrlAsync();
        Proxy = await FaultProxy.StartAsync(_store);
        Flint = await TestFlint.StartAsync(options => options with
        {
            OpenSearch = options.OpenSearch with
            {
                Retry = new RetryOptions { MaxRetries = 1, InitialBackoff = TimeSpan.FromMilliseconds(1) },
            },
            OpenSearchCatalogs = new Dictionary<string, IReadOnlyDictionary<string, string>>
            {
                ["dev"] = new Dictionary<string, string> { ["type"] = "opensearch", ["url"] = Proxy.Url.ToString() },
            },
        });
    }

    public async Task DisposeAsync()
    {
        await Flint.DisposeAsync();
        await Proxy.DisposeAsync();
    }

    internal async Task<IndexCatalog> AfreshAsync()
    {
        Proxy.Heal();
        await Flint.UseNewDatabaseAsync();
        return this;
    }

    internal async Task<Answer> SqlAsync(string sql)
    {
        RequestsBefore = Proxy.Requests.Count;
        var result = await Flint.Service.ExecuteAsync(
            new SqlRequest(Flint.Expand(sql)) { Database = Flint.Database, Session = Flint.Database });
        var rows = await result.ReadRowsAsync().ToArrayAsync();
        return new Answer([.. result.Columns.Select(column => $"{column.Name} {column.Type}")], rows, result.Warnings);
    }

    /// <summary>Each row as compact JSON, sorted, with <c>{db}</c> put back.</summary>
    internal async Task<string[]> RowsAsync(string sql) =>
        [.. (await SqlAsync(sql)).Sorted.Select(row => row.Replace(Flint.Database, "{db}"))];

    internal Task<FlintException> RefusalAsync(string sql) => Assert.ThrowsAnyAsync<FlintException>(() => SqlAsync(sql));

    /// <summary>Sets an option of the catalog for this session.</summary>
    internal Task SetAsync(string option, object value) =>
        SqlAsync($"SET {SqlText.Literal($"spark.sql.catalog.dev.{option}")} = {SqlText.Literal($"{value}")}");

    /// <summary>Creates an index whose documents have the ids 0, 1 and so on.</summary>
    /// <param name="properties">The inside of the mapping's <c>properties</c>. Single quotes stand for double ones.</param>
    internal async Task IndexAsync(
        string name, string properties, IEnumerable<string> documents, int shards = 1, string more = "")
    {
        await AdministerAsync(HttpMethod.Put, name, $$"""
            {'settings': {'number_of_shards': {{shards}},
                          'analysis': {'normalizer': {'fold': {'type': 'custom', 'filter': ['lowercase']} } } },
             'mappings': { {{more}} 'properties': { {{properties}} } } }
            """);
        await AddAsync(name, documents);
    }

    internal async Task AddAsync(string name, IEnumerable<string> documents, int firstId = 0)
    {
        var lines = string.Concat(
            documents.Select((document, id) => $"{{\"create\":{{\"_id\":\"{firstId + id}\"}}}}\n{document}\n"));
        if (lines.Length > 0)
        {
            using var content = new StringContent(lines, Encoding.UTF8, "application/x-ndjson");
            using var reply = await Http.PostAsync(new Uri(_store, Flint.Expand($"{name}/_bulk?refresh=true")), content);
            var text = await reply.Content.ReadAsStringAsync();
            Assert.True((bool?)JsonNode.Parse(text)["errors"] == false, text);
        }
    }

    /// <param name="json">Single quotes stand for double ones.</param>
    internal async Task AdministerAsync(HttpMethod method, string path, string json = null)
    {
        var body = json is null ? null : JsonNode.Parse(Flint.Expand(json).Replace('\'', '"'));
        var (status, reply) = await Flint.OpenSearchAsync(method, Flint.Expand(path), body);
        Assert.True(status == 200, reply?.ToJsonString());
    }

    /// <summary>Makes the server claim to be another, such as <c>"number": "8.11.1"</c>.</summary>
    internal static Fault Identity(ProxiedRequest request, string version) =>
        request.Target.StartsWith("/?", StringComparison.Ordinal)
        ? ProxyFaults.Status(200, $$"""{"cluster_name": "docker-cluster", "version": { {{version}} } }""")
        : null;
}

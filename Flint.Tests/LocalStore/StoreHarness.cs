using System.Text;
using System.Text.Json.Nodes;
using Flint.LocalStore;

namespace Flint.Tests.LocalStore;

internal sealed record StoreAnswer(int Status, JsonNode Body);

/// <summary>An embedded store in a folder of its own, on a clock that moves only when told to.</summary>
internal sealed class StoreHarness : IAsyncDisposable
{
    private LocalStoreServer _server;

    private StoreHarness(string folder) => Folder = folder;

    public static HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public string Folder { get; }

    public SteppedClock Clock { get; } = new();

    public Uri Url => _server.Url;

    public static async Task<StoreHarness> StartAsync()
    {
        var store = new StoreHarness(Directory.CreateTempSubdirectory("flint-store-").FullName);
        await store.OpenAsync();
        return store;
    }

    public async Task OpenAsync() => _server = await LocalStoreServer.StartAsync(Folder, 0, Clock, CancellationToken.None);

    public ValueTask StopAsync() => _server.DisposeAsync();

    /// <summary>Starts another store on what a kill would leave: the files as they are while this one runs.</summary>
    public async Task<StoreHarness> CrashAsync()
    {
        var survivor = new StoreHarness(Directory.CreateTempSubdirectory("flint-store-").FullName);
        foreach (var file in Files("*").Where(file => Path.GetExtension(file) != ".lock"))
        {
            var copy = Path.Combine(survivor.Folder, Path.GetRelativePath(Folder, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy));
            File.Copy(file, copy);
        }

        await survivor.OpenAsync();
        return survivor;
    }

    public string[] Files(string pattern) => Directory.GetFiles(Folder, pattern, SearchOption.AllDirectories);

    /// <summary>Sends a request such as <c>PUT /logs</c>. Single quotes in the body stand for double ones.</summary>
    public async Task<StoreAnswer> TryAsync(string requestLine, string body = null)
    {
        var parts = requestLine.Split(' ', 2);
        using var request = new HttpRequestMessage(new HttpMethod(parts[0]), new Uri(Url, parts[1]));
        request.Content = body is null ? null : new StringContent(body.Replace('\'', '"'), Encoding.UTF8, "application/json");
        using var response = await Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        return new StoreAnswer((int)response.StatusCode, text.Length == 0 ? null : JsonNode.Parse(text));
    }

    public async Task<JsonNode> SendAsync(string requestLine, string body = null)
    {
        var answer = await TryAsync(requestLine, body);
        Assert.True(answer.Status < 300, $"{requestLine} gave {answer.Status}: {answer.Body}");
        return answer.Body;
    }

    /// <returns>The status of each item.</returns>
    public async Task<int[]> BulkAsync(string index, params IEnumerable<string> operations)
    {
        var reply = await SendAsync($"POST /{index}/_bulk", string.Concat(operations.Select(lines => lines + "\n")));
        return [.. reply["items"].AsArray().Select(item => (int)item.AsObject().Single().Value["status"])];
    }

    /// <returns>The ids of the hits, in the order in which they came.</returns>
    public async Task<string[]> SearchAsync(string index, string body = "{'size':10000,'sort':['_id']}") =>
        [.. (await SendAsync($"POST /{index}/_search", body))["hits"]["hits"].AsArray().Select(hit => (string)hit["_id"])];

    public static string Put(string id, long version, string source = "{}") =>
        $"{{'index':{{'_id':'{id}','version':{version},'version_type':'external'}}}}\n{source}";

    public static string Delete(string id, long version) =>
        $"{{'delete':{{'_id':'{id}','version':{version},'version_type':'external'}}}}";

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Directory.Delete(Folder, recursive: true);
    }
}

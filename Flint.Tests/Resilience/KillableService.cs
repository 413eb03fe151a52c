using System.Net.Http.Json;
using Flint.Host.Http;
using Flint.Streams;
using Flint.Tests.Hosting;

namespace Flint.Tests.Resilience;

/// <summary>One life of <c>flint run</c>, as a user of its API sees it. Disposing it sends SIGKILL.</summary>
internal sealed class KillableService(Workspace workspace, string[] settings, string database) : IAsyncDisposable
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Patiently.Limit };

    private readonly FlintProcess _process = new(
        workspace, ["run", .. workspace.SharedArguments, .. settings.SelectMany(setting => new[] { "--set", setting })]);

    public async Task RunAsync(IEnumerable<string> statements)
    {
        var url = await _process.UrlAsync();
        await SendAsync(url, new { sql = $"CREATE DATABASE IF NOT EXISTS {database}" });
        foreach (var sql in statements)
        {
            await SendAsync(url, new { sql, database });
        }
    }

    public async Task<IReadOnlyList<IndexStatus>> StatusesAsync() =>
        await Http.GetFromJsonAsync($"{await _process.UrlAsync()}/v1/indexes", ApiJson.Readable.IReadOnlyListIndexStatus);

    public ValueTask DisposeAsync() => _process.DisposeAsync();

    private static async Task SendAsync(string url, object request)
    {
        using var reply = await Http.PostAsJsonAsync($"{url}/v1/sql", request);
        Assert.True(reply.IsSuccessStatusCode, $"{request}: {await reply.Content.ReadAsStringAsync()}");
    }
}

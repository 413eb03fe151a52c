using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Flint.Tests.Hosting;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Monitoring;

/// <summary><c>flint run</c> behind a fault proxy, with a table <c>logs</c> in a database of its own.</summary>
internal sealed class WatchedService(Workspace workspace, FaultProxy proxy, RunningService service, string url) : IAsyncDisposable
{
    public static HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public Workspace Workspace => workspace;

    public FaultProxy Proxy => proxy;

    public string Url => url;

    public string Database { get; } = $"w{Guid.NewGuid():N}"[..12];

    public string Log => service.Log.ToString();

    /// <summary>For a service that logs JSON.</summary>
    public IEnumerable<JsonElement> Events => Log.Split('\n')[..^1].Select(line => JsonElement.Parse(line));

    public static async Task<WatchedService> StartAsync(params string[] settings)
    {
        var workspace = new Workspace();
        var proxy = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        string[] all =
        [
            $"flint.opensearch.url={proxy.Url}", $"flint.files.allowed-roots={workspace.Root}",
            "flint.opensearch.retry.max-retries=1", "flint.opensearch.retry.initial-backoff=1ms", .. settings,
        ];
        var service = workspace.Serve([.. all.SelectMany(setting => new[] { "--set", setting })]);
        var watched = new WatchedService(workspace, proxy, service, await service.UrlAsync());
        var folder = Directory.CreateDirectory(Path.Combine(workspace.Root, "logs")).FullName;
        (await workspace.RunAsync("sql", "--server", watched.Url, "-e", $"CREATE DATABASE {watched.Database}")).Success();
        (await watched.SqlAsync($"CREATE TABLE logs (time TIMESTAMP, status INT) USING JSON LOCATION '{folder}'")).Success();
        return watched;
    }

    public string IndexName(string view) => $"flint_spark_catalog_{Database}_{view}";

    public void AddRows(string file, int rows, string more = "") => File.Move(
        workspace.Write(
            file, string.Concat(Enumerable.Repeat("{\"time\":\"2024-03-01T00:00:30Z\",\"status\":200}\n", rows)) + more),
        Path.Combine(workspace.Root, "logs", file));

    public Task<Outcome> SqlAsync(string sql) => workspace.RunAsync("sql", "--server", url, "--database", Database, "-e", sql);

    /// <summary>The value of each series, by its name and labels as they are written.</summary>
    public async Task<Dictionary<string, double>> ScrapeAsync() =>
        Regex.Matches(await Http.GetStringAsync($"{url}/metrics"), @"(?m)^(flint_.*) (\S+)$").ToDictionary(
            series => series.Groups[1].Value, series => double.Parse(series.Groups[2].Value, CultureInfo.InvariantCulture));

    /// <summary>The status of <c>/readyz</c>, and the parts that it blames.</summary>
    public async Task<string> ReadinessAsync()
    {
        using var response = await Http.GetAsync($"{url}/readyz");
        var body = JsonElement.Parse(await response.Content.ReadAsStringAsync());
        return $"{(int)response.StatusCode} {(body.TryGetProperty("failing", out var failing) ? failing : body)}";
    }

    public int Count(string name) => Events.Count(line => line.TryGetProperty("event", out var given) && given.ValueEquals(name));

    public async ValueTask DisposeAsync()
    {
        proxy.Heal();
        await service.DisposeAsync();
        await proxy.DisposeAsync();
        workspace.Dispose();
    }
}

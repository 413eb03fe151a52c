using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Akka.Actor;
using Flint.OpenSearch;
using Flint.Sql.Errors;
using Flint.Streams;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Flint.Tests.Service;

internal sealed record Answer(string[] Columns, JsonElement[] Rows, IReadOnlyList<string> Warnings)
{
    /// <summary>Each row as compact JSON, sorted.</summary>
    public string[] Sorted => [.. Rows.Select(row => row.GetRawText()).Order(StringComparer.Ordinal)];
}

/// <summary>
/// The real service in this process, with a data directory, a folder and a database of its own. In SQL, <c>{dir}</c> stands for
/// that folder and <c>{db}</c> for that database.
/// </summary>
internal sealed class TestFlint : IAsyncDisposable
{
    private static readonly HttpClient Http = new();
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    private readonly string _root = Directory.CreateTempSubdirectory("flint-test-").FullName;
    private Action<IServiceCollection> _services;
    private Uri _store;
    private IHost _host;

    public FlintOptions Options { get; set; }

    public IServiceProvider Services => _host.Services;

    public FlintService Service => _host.Services.GetRequiredService<FlintService>();

    public ActorSystem Actors => _host.Services.GetRequiredService<ActorSystem>();

    public string Database { get; private set; }

    public string Folder => Path.Combine(_root, Database);

    /// <param name="store">In place of the one that tests share.</param>
    public static async Task<TestFlint> StartAsync(
        Func<FlintOptions, FlintOptions> configure = null, Action<IServiceCollection> services = null, Uri store = null)
    {
        var flint = new TestFlint { _services = services, _store = store ?? await TestStore.UrlAsync() };
        var options = new FlintOptions
        {
            DataDirectory = Path.Combine(flint._root, "data"),
            OpenSearch = new OpenSearchOptions { Url = flint._store },
        };
        flint.Options = configure?.Invoke(options) ?? options;
        await flint.StartHostAsync();
        await flint.UseNewDatabaseAsync();
        return flint;
    }

    /// <summary>Moves on to a new database and a new folder, which is much quicker than a new service.</summary>
    public async Task UseNewDatabaseAsync()
    {
        Database = $"t{Guid.NewGuid():N}"[..12];
        Directory.CreateDirectory(Folder);
        await Service.ExecuteAsync($"CREATE DATABASE {Database}");
    }

    /// <summary>For another node of the same cluster.</summary>
    public void UseDatabaseOf(TestFlint other) => Database = other.Database;

    public string Expand(string text) => text.Replace("{dir}", Folder).Replace("{db}", Database);

    public async Task<Answer> SqlAsync(string sql, CancellationToken cancellation = default)
    {
        var result = await Service.ExecuteAsync(new SqlRequest(Expand(sql)) { Database = Database }, cancellation);
        var rows = await result.ReadRowsAsync(cancellation).ToArrayAsync(cancellation);
        return new Answer([.. result.Columns.Select(column => $"{column.Name} {column.Type}")], rows, result.Warnings);
    }

    /// <summary>Each row as compact JSON, sorted.</summary>
    public async Task<string[]> RowsAsync(string sql) => (await SqlAsync(sql)).Sorted;

    public Task<FlintException> RefusalAsync(string sql) => Assert.ThrowsAnyAsync<FlintException>(() => SqlAsync(sql));

    /// <summary>Makes a whole file appear at once in the folder.</summary>
    public string Write(string name, params IEnumerable<string> lines)
    {
        var (path, draft) = (Path.Combine(Folder, name), Path.Combine(_root, Guid.NewGuid().ToString("N")));
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        File.WriteAllText(draft, string.Concat(lines.Select(line => line + "\n")));
        File.Move(draft, path, overwrite: true);
        return path;
    }

    /// <param name="name">A view's name, or the end of a Flint index name such as <c>t_ix_index</c>.</param>
    public string IndexName(string name) => $"flint_{Options.DefaultCatalog}_{Database}_{name}";

    public Task<IndexStatus> StatusAsync(string name) => Service.GetIndexAsync(IndexName(name));

    /// <summary>Each document's source by its id, straight from OpenSearch.</summary>
    public async Task<SortedDictionary<string, string>> DocumentsAsync(string name)
    {
        await OpenSearchAsync(HttpMethod.Post, $"{IndexName(name)}/_refresh");
        var (_, reply) = await OpenSearchAsync(
            HttpMethod.Post, $"{IndexName(name)}/_search", new JsonObject { ["size"] = 10_000 });
        return new(
            reply["hits"]["hits"].AsArray().ToDictionary(hit => (string)hit["_id"], hit => hit["_source"].ToJsonString()),
            StringComparer.Ordinal);
    }

    /// <summary>Talks to OpenSearch as an administrator would, past any proxy.</summary>
    public async Task<(int Status, JsonNode Body)> OpenSearchAsync(HttpMethod method, string path, JsonNode body = null)
    {
        using var request = new HttpRequestMessage(method, new Uri(_store, path));
        request.Content = body is null ? null : JsonContent.Create(body);
        using var reply = await Http.SendAsync(request);
        var text = await reply.Content.ReadAsStringAsync();
        return ((int)reply.StatusCode, text.Length == 0 ? null : JsonNode.Parse(text));
    }

    /// <summary>Every physical index of the name, hidden ones too.</summary>
    public async Task<string[]> PhysicalIndexesAsync(string name)
    {
        var (_, found) = await OpenSearchAsync(HttpMethod.Get, $"{IndexName(name)}-g*/_alias?expand_wildcards=all");
        return [.. found.AsObject().Select(index => index.Key).Order()];
    }

    public async Task DeleteIndexByHandAsync(string name)
    {
        foreach (var index in await PhysicalIndexesAsync(name))
        {
            await OpenSearchAsync(HttpMethod.Delete, index);
        }
    }

    /// <summary>Repeats assertions until they hold. The limit only ends a test that has failed.</summary>
    public static async Task EventuallyAsync(Func<Task> assertions)
    {
        var deadline = DateTime.UtcNow + Patience;
        while (true)
        {
            try
            {
                await assertions();
                return;
            }
            catch (Xunit.Sdk.XunitException) when (DateTime.UtcNow < deadline)
            {
                await Task.Delay(25);
            }
        }
    }

    public async Task RestartAsync()
    {
        await StopAsync();
        await StartHostAsync();
    }

    /// <summary>Ends every actor without draining, so that nothing more reaches the journal, and starts again.</summary>
    /// <param name="whileDown">Runs between the two.</param>
    public async Task CrashAsync(Action whileDown = null)
    {
        var system = (ExtendedActorSystem)Actors;
        system.Guardian.Stop();
        await system.WhenTerminated;
        _host.Dispose();
        whileDown?.Invoke();
        await StartHostAsync();
    }

    public async Task StopAsync()
    {
        if (_host is { } host)
        {
            _host = null;
            await host.StopAsync();
            host.Dispose();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Directory.Delete(_root, recursive: true);
    }

    private async Task StartHostAsync()
    {
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddFlint(Options).AddSingleton<IHostLifetime, TestLifetime>();
        _services?.Invoke(builder.Services);
        _host = builder.Build();
        await _host.StartAsync();
    }
}

/// <summary>One service for all tests of a class, which xunit runs one after another.</summary>
public sealed class SharedFlint : IAsyncLifetime
{
    private TestFlint _flint;

    public async Task InitializeAsync() => _flint = await TestFlint.StartAsync();

    public async Task DisposeAsync() => await _flint.DisposeAsync();

    internal async Task<TestFlint> InNewDatabaseAsync()
    {
        await _flint.UseNewDatabaseAsync();
        return _flint;
    }
}

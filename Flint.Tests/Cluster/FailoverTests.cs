using System.Diagnostics;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using Flint.OpenSearch;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Scans;
using Flint.Streams;
using Flint.Tests.Hosting;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using Xunit.Abstractions;

namespace Flint.Tests.Cluster;

/// <summary>It holds the cluster to a time, so no other test competes with it for the processor.</summary>
[CollectionDefinition(nameof(FailoverTests), DisableParallelization = true)]
public sealed class FailoverRunsAlone;

[Collection(nameof(FailoverTests))]
public sealed class FailoverTests(PostgresServer postgres, SearchServer search, ITestOutputHelper log)
    : IClassFixture<PostgresServer>, IClassFixture<SearchServer>, IAsyncLifetime, IDisposable
{
    private const int RowsPerFile = 50;

    private static readonly DateTime Start = new(2024, 5, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly TimeSpan Promised = TimeSpan.FromSeconds(30);

    private readonly Workspace _workspace = new();
    private readonly HttpClient _http = new();
    private readonly string _catalog = $"c{Guid.NewGuid():N}"[..12];
    private readonly List<(DateTime Time, int Status)> _rows = [];
    private readonly List<FlintProcess> _running = [];
    private PostgresOptions _journal;
    private int _delivered;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        foreach (var node in _running.ToList())
        {
            await KillAsync(node);
        }
    }

    public void Dispose()
    {
        _http.Dispose();
        _workspace.Dispose();
    }

    [SkippableFact]
    public async Task Three_processes_lose_nothing_when_one_is_killed_and_another_frozen()
    {
        _journal = await postgres.NewDatabaseAsync();
        _workspace.Write("cluster.conf", File.ReadAllText(Path.Combine(Workspace.Examples, "cluster.conf")));
        Directory.CreateDirectory(Path.Combine(_workspace.Root, "shared", "logs"));
        using var enough = new CancellationTokenSource();
        var feeding = FeedAsync(enough.Token);
        try
        {
            await Task.WhenAll(Launch("a").UrlAsync(), Launch("b").UrlAsync(), Launch("c").UrlAsync());
            await SpreadOverAllAsync();
            await EveryNodeAnswersEveryRouteAsync();
            Assert.Equal((1, 4), (await EventsAsync("table-defined"), await EventsAsync("build-started")));

            await KillTheCatalogsNodeAsync();
            await SpreadOverAllAsync();
            await FreezeANodeAsync();
        }
        finally
        {
            await enough.CancelAsync();
            await feeding;
        }

        await EveryIndexHoldsTheInputAsync();
        foreach (var node in _running)
        {
            (await node.TerminateAsync()).Success();
        }
    }

    private async Task EveryNodeAnswersEveryRouteAsync()
    {
        var measured = new List<string>();
        foreach (var url in await Task.WhenAll(_running.Select(node => node.UrlAsync())))
        {
            var routes = JsonElement.Parse(await _http.GetStringAsync($"{url}/openapi.json")).GetProperty("paths");
            var paths = routes.EnumerateObject()
                .Where(route => route.Value.TryGetProperty("get", out _))
                .Select(route => route.Name.Replace("{catalog}", _catalog).Replace("{database}", "default"))
                .Select(path => path.Replace("{table}", "logs").Replace("{name}", IndexName("per_status")));
            foreach (var path in paths.Append("/"))
            {
                using var answer = await _http.GetAsync(url + path);
                Assert.True(answer.IsSuccessStatusCode, $"{path}: {await answer.Content.ReadAsStringAsync()}");
            }

            foreach (var command in new[] { "pause", "resume" })
            {
                using var answer = await _http.PostAsJsonAsync($"{url}/v1/indexes/{IndexName("per_status")}/{command}", new { });
                Assert.True(answer.IsSuccessStatusCode, $"{command}: {await answer.Content.ReadAsStringAsync()}");
            }

            var metrics = (await _http.GetStringAsync($"{url}/metrics")).Split('\n');
            measured.AddRange(metrics.Where(line => line.StartsWith("flint_batches_total{", StringComparison.Ordinal)));
        }

        Assert.Equal(4, measured.Count);
    }

    private async Task KillTheCatalogsNodeAsync()
    {
        var oldest = _running.Single(node => node.Log.Contains("The catalog runs on this node."));
        var failure = Stopwatch.StartNew();
        await KillAsync(oldest);
        await ResumedAsync(_running[0], failure, "SIGKILL");
    }

    // Of two nodes, the split-brain resolver would keep the one with the lower address. That is the one to freeze.
    private async Task FreezeANodeAsync()
    {
        var lower = await PostgresServer.ExecuteAsync(_journal, "SELECT min(address) FROM flint_writers");
        var frozen = _running.Single(node => node.Log.Contains($"This node is {lower}."));
        var witness = _running.Single(node => node != frozen);
        var failure = Stopwatch.StartNew();
        frozen.Freeze();
        await ResumedAsync(witness, failure, "SIGSTOP");

        var claims = await EventsAsync("owner-claimed");
        frozen.Thaw();
        var outcome = await frozen.ExitAsync();
        await KillAsync(frozen);
        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("This node was put out of the cluster", outcome.Error);
        Assert.True(await EventsAsync("owner-claimed") <= claims, "The deposed node took an index back.");
    }

    // It watches OpenSearch alone, since asking a node about an index would start that index.
    private async Task ResumedAsync(FlintProcess witness, Stopwatch failure, string signal)
    {
        var wanted = Volatile.Read(ref _delivered) + 2;
        await Patiently.UntilAsync(async () =>
        {
            await Task.Delay(250);
            return await CountAsync("logs_skipping_index") >= wanted
                && await CountAsync("logs_rows_index") >= wanted * RowsPerFile
                && await TotalAsync("per_minute") >= wanted * RowsPerFile
                && await TotalAsync("per_status") >= wanted * RowsPerFile;
        });
        log.WriteLine($"Every job had resumed {failure.Elapsed.TotalSeconds:F1} s after {signal}.");
        Assert.True(failure.Elapsed < Promised, $"{failure.Elapsed} after {signal}:\n{witness.Log}");
    }

    private async Task EveryIndexHoldsTheInputAsync()
    {
        var perMinute = _rows.CountBy(row => (Minute: row.Time.AddSeconds(-row.Time.Second), row.Status)).Select(
            group => $$"""{"minute":"{{Written(group.Key.Minute)}}","status":{{group.Key.Status}},"n":{{group.Value}}}""");
        var perStatus = _rows.CountBy(row => row.Status).Select(group => $$"""{"status":{{group.Key}},"n":{{group.Value}}}""");
        var covered = _rows.Select(row => $$"""{"time":"{{Written(row.Time)}}","status":{{row.Status}}}""");
        await TestFlint.EventuallyAsync(async () =>
        {
            Assert.Equal(perMinute.Order(), await DocumentsAsync("per_minute"));
            Assert.Equal(perStatus.Order(), await DocumentsAsync("per_status"));
            Assert.Equal(covered.Order(), await DocumentsAsync("logs_rows_index"));
            Assert.Equal(_delivered, await CountAsync("logs_skipping_index"));
            foreach (var node in _running)
            {
                Assert.All(await StatusesAsync(node), status => Assert.Equal(
                    ("refreshing", _rows.Count, 0, null),
                    (status.State, status.Counters.RowsRead, status.Counters.DeadLetters, status.LastError)));
            }
        });
    }

    private FlintProcess Launch(string name)
    {
        string[] settings =
        [
            "http.port=0", "cluster.port=0", $"journal.postgres={_journal.ConnectionString}", $"opensearch.url={search.Url}",
            $"default-catalog={_catalog}",
        ];
        var overrides = settings.SelectMany(setting => new[] { "--set", $"flint.{setting}" });
        _running.Add(new FlintProcess(_workspace, ["run", "--config", "cluster.conf", "--data-dir", name, .. overrides]));
        return _running[^1];
    }

    private async Task KillAsync(FlintProcess node)
    {
        _running.Remove(node);
        log.WriteLine($"Process {node.Id}:\n{node.Log}");
        await node.DisposeAsync();
    }

    private Task SpreadOverAllAsync() => Patiently.UntilAsync(async () =>
    {
        await Task.Delay(250);
        var statuses = await StatusesAsync(_running[0]);
        return statuses.All(status => status is { Node: not null, Counters.Batches: > 0 })
            && statuses.DistinctBy(status => status.Node).Count() == _running.Count;
    });

    // Windows span several files, and many rows are equal, so that both a loss and a double show.
    private async Task FeedAsync(CancellationToken enough)
    {
        var random = new Random(1);
        while (!enough.IsCancellationRequested)
        {
            var rows = Enumerable.Range(0, RowsPerFile)
                .Select(_ => (Time: Start.AddSeconds((_delivered * 10) + random.Next(120)), Status: 200 + random.Next(3)))
                .ToList();
            _rows.AddRange(rows);
            var lines = rows.Select(row => $$"""{"time":"{{row.Time:s}}Z","status":{{row.Status}}}""" + "\n");
            var draft = _workspace.Write("draft", string.Concat(lines));
            File.Move(draft, Path.Combine(_workspace.Root, "shared", "logs", $"{_delivered:d5}.json"));
            Interlocked.Increment(ref _delivered);
            await Task.Delay(TimeSpan.FromSeconds(1), CancellationToken.None);
        }
    }

    private static string Written(DateTime time) => $"{time:s}.000000+0000";

    private string IndexName(string name) => $"flint_{_catalog}_default_{name}";

    private async Task<IndexStatus[]> StatusesAsync(FlintProcess node) =>
        await _http.GetFromJsonAsync<IndexStatus[]>($"{await node.UrlAsync()}/v1/indexes", JsonSerializerOptions.Web);

    private async Task<long> EventsAsync(string kind) =>
        (long)await PostgresServer.ExecuteAsync(_journal, $"SELECT count(*) FROM flint_events WHERE manifest LIKE '{kind}/%'");

    private async Task<int> CountAsync(string name) => (await DocumentsAsync(name)).Count;

    private async Task<int> TotalAsync(string name) =>
        (await DocumentsAsync(name)).Sum(document => JsonElement.Parse(document).GetProperty("n").GetInt32());

    private async Task<List<string>> DocumentsAsync(string name)
    {
        var index = IndexName(name);
        using var client = new OpenSearchClient(new OpenSearchOptions { Url = search.Url });
        await client.RefreshAsync(index, default);
        var hits = await new IndexScan(client).ReadAsync(index, default).ToListAsync();
        return [.. hits.Select(hit => Encoding.UTF8.GetString(hit.Source.Span)).Order()];
    }
}

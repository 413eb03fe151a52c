using System.Text.Json;
using Flint.Streams;
using Flint.Streams.Cluster;
using Flint.Streams.Runtime;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Spreading;

/// <summary>Two indexes of one definition over the table <c>t</c>: one is refreshed alone, and the other with workers.</summary>
internal sealed class Twins(TestFlint flint) : IAsyncDisposable
{
    private const string Alone = "alone";
    private const string Shared = "shared";

    private Func<string, (string Sql, string Key)> _names;

    public TestFlint Flint => flint;

    public LoopbackNodes Nodes { get; private set; }

    /// <summary>The shared twin, as statements name it.</summary>
    public string SharedName => _names(Shared).Sql;

    /// <summary>Starts a service that spreads every batch.</summary>
    public static async Task<Twins> StartAsync(Func<FlintOptions, FlintOptions> configure = null)
    {
        LoopbackNodes nodes = null;
        var spread = new SpreadOptions { MinBatchBytes = 1, Patience = TimeSpan.FromMinutes(5) };
        var flint = await TestFlint.StartAsync(
            options => (configure ?? (same => same))(options with { Spread = spread }),
            services => services.AddSingleton<IClusterNodes>(provider =>
                nodes = new LoopbackNodes(provider.GetRequiredService<FlintRuntime>)));
        return new Twins(flint) { Nodes = nodes };
    }

    public static string[] Workers(int count) => [.. Enumerable.Range(1, count).Select(number => $"worker{number}")];

    /// <param name="table">What follows CREATE TABLE t.</param>
    /// <param name="index">A query, the columns of a covering index, or SKIPPING and the columns of such an index.</param>
    public async Task CreateAsync(string table, string index)
    {
        await flint.SqlAsync($"CREATE TABLE IF NOT EXISTS t {table}");
        foreach (var twin in new[] { Alone, Shared })
        {
            if (index.StartsWith("SKIPPING", StringComparison.Ordinal))
            {
                _names = name => ($"SKIPPING INDEX ON {name}", $"{name}_skipping_index");
                await flint.SqlAsync($"CREATE TABLE {twin} {table}");
                await flint.SqlAsync($"CREATE {_names(twin).Sql} {index["SKIPPING".Length..]}");
            }
            else
            {
                var isView = index.StartsWith("SELECT", StringComparison.Ordinal);
                _names = name => isView ? ($"MATERIALIZED VIEW {name}", name) : ($"INDEX {name} ON t", $"t_{name}_index");
                await flint.SqlAsync($"CREATE {_names(twin).Sql} {(isView ? "AS" : "")} {index}");
            }
        }
    }

    public Task<Answer> RefreshAloneAsync() => RefreshAsync(Alone, [], default);

    public Task<Answer> RefreshSharedAsync(string[] workers, CancellationToken cancellation = default) =>
        RefreshAsync(Shared, workers, cancellation);

    /// <summary>Refreshes both, and requires the same of them.</summary>
    public async Task RefreshAsync(params string[] workers)
    {
        var warnings = (await RefreshAloneAsync()).Warnings.Select(warning => warning.Replace(Alone, Shared));
        Assert.Equal(warnings, (await RefreshSharedAsync(workers)).Warnings);
        await AssertEqualAsync();
    }

    public async Task AssertEqualAsync() => Assert.Equal(await DescribeAsync(Alone), await DescribeAsync(Shared));

    public Task<IndexStatus> StatusAsync() => flint.StatusAsync(_names(Shared).Key);

    /// <summary>What nodes have exchanged and not removed.</summary>
    public string[] FindShareFiles() =>
        Directory.GetFiles(flint.Options.DataDirectory, "*.share-v1", SearchOption.AllDirectories);

    public ValueTask DisposeAsync() => flint.DisposeAsync();

    private Task<Answer> RefreshAsync(string twin, string[] workers, CancellationToken cancellation)
    {
        Nodes.Others = workers;
        return flint.SqlAsync($"REFRESH {_names(twin).Sql}", cancellation);
    }

    private async Task<List<string>> DescribeAsync(string twin)
    {
        var key = _names(twin).Key;
        var status = await flint.StatusAsync(key);
        List<string> facts = [$"{status.Counters}", $"{status.Watermark:O}", .. status.Notices];
        foreach (var (id, source) in await flint.DocumentsAsync(key))
        {
            var path = $"{flint.IndexName(key)}/_doc/{Uri.EscapeDataString(id)}";
            var (_, found) = await flint.OpenSearchAsync(HttpMethod.Get, path);
            facts.Add($"{id} {found["_version"]} {source}");
        }

        var letters = await flint.Service.GetDeadLettersAsync(flint.IndexName(key), 1000);
        return [.. facts, .. letters.Select(letter => JsonSerializer.Serialize(letter with { At = default }))];
    }
}

/// <summary>One service for all tests of a class. It keeps few dead letters, so that their choice matters.</summary>
public sealed class SharedTwins : IAsyncLifetime
{
    private Twins _twins;

    public async Task InitializeAsync() => _twins = await Twins.StartAsync(options => options with { DeadLetterRetention = 8 });

    public async Task DisposeAsync() => await _twins.DisposeAsync();

    internal async Task<Twins> InNewDatabaseAsync()
    {
        _twins.Nodes.Mishaps.Clear();
        await _twins.Flint.UseNewDatabaseAsync();
        return _twins;
    }
}

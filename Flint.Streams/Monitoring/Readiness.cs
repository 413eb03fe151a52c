using Amazon.Runtime;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;
using Flint.Streams.Runtime;

namespace Flint.Streams.Monitoring;

/// <summary>Whether the two things without which no index moves can be used. It sends nothing until it is asked.</summary>
internal sealed class Readiness : IDisposable
{
    public const string Journal = "journal";
    public const string OpenSearch = "opensearch";

    private static readonly TimeSpan RequestLimit = TimeSpan.FromSeconds(1.8);

    private readonly Lazy<OpenSearchClient> _client;
    private readonly Probe[] _probes;

    public Readiness(FlintRuntime runtime, AWSCredentials? credentials)
    {
        // A client of its own, which neither waits to try again nor queues behind bulk requests.
        var options = runtime.Options.OpenSearch;
        _client = new(() => new OpenSearchClient(
            options with { Retry = options.Retry with { MaxRetries = 0 }, RequestTimeout = RequestLimit }, credentials));
        _probes =
        [
            new Probe(Journal, ProbeJournalAsync, runtime.Log),
            new Probe(OpenSearch, ProbeOpenSearchAsync, runtime.Log),
        ];

        async Task ProbeJournalAsync(CancellationToken cancellation)
        {
            await runtime.Journal.ProbeAsync(cancellation);
            await runtime.Catalog.ReadAsync(cancellation);
        }
    }

    /// <summary>The names of those that cannot. The log says why.</summary>
    public async Task<IReadOnlyList<string>> FindFailingAsync(CancellationToken cancellation)
    {
        var passes = await Task.WhenAll(_probes.Select(probe => probe.PassesAsync(cancellation)));
        return [.. _probes.Where((_, place) => !passes[place]).Select(probe => probe.Part)];
    }

    public void Dispose()
    {
        if (_client.IsValueCreated)
        {
            _client.Value.Dispose();
        }
    }

    private async Task ProbeOpenSearchAsync(CancellationToken cancellation)
    {
        try
        {
            await _client.Value.IdentifyAsync(cancellation);
        }
        catch (FlintException refusal) when (refusal.Message.Contains("cluster:monitor/main", StringComparison.Ordinal))
        {
            // It has answered and knows the user, who lacks a permission that the jobs do not need.
        }
    }
}

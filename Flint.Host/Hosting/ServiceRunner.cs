using Flint.Host.Configuration;
using Flint.Host.Http;
using Flint.Host.Metrics;
using Flint.Sql.Errors;
using Flint.Streams;
using Microsoft.Extensions.Logging;

namespace Flint.Host.Hosting;

/// <summary>Starts the parts that a command needs, lets it work, and stops them in the opposite order.</summary>
internal sealed partial class ServiceRunner(HostConfiguration configuration, Terminal terminal)
{
    private static readonly TimeSpan ApplyRetryPause = TimeSpan.FromSeconds(5);

    /// <summary>Runs the jobs and the API while <paramref name="work"/> lasts.</summary>
    public async Task ServeAsync(Func<ServedNode, CancellationToken, Task> work, CancellationToken ct)
    {
        var logs = new TerminalLog(terminal, configuration.Verbosity ?? LogLevel.Information);
        var log = logs.CreateLogger(typeof(ServiceRunner).FullName!);
        using var held = DirectoryLock.ForService(configuration.Service.DataDirectory);
        await using var api = await ApiServer.StartAsync(configuration.Http, logs, ct);
        held.Announce(api.Url);

        var storePort = configuration.StorePort ?? HostConfiguration.DefaultStorePort;
        await using var node = await Node.StartAsync(configuration.Service, storePort, logs, ct);
        using var metrics = new MetricsExport(node.Metrics, configuration.Otlp, logs);
        using var running = CancellationTokenSource.CreateLinkedTokenSource(ct, node.Stopped);
        try
        {
            api.Attach(node.Service, new Monitors(node.Service.Readiness, metrics));
            metrics.StartPushing();
            await ApplyPatientlyAsync(node, log, running.Token);
            api.AcceptStatements();
            if (node.StoreAddress is { } store)
            {
                LogEmbeddedStore(log, store);
            }

            LogReady(log, api.Url);
            await work(new ServedNode(node.Service, api.Url, node.StoreAddress), running.Token);
        }
        catch (OperationCanceledException) when (node.Stopped.IsCancellationRequested && !ct.IsCancellationRequested)
        {
            throw new FlintException(
                ErrorKind.Failed, "SERVICE_STOPPED", "The service stopped by itself. The log above says why.");
        }
        finally
        {
            await api.DrainAsync();
        }
    }

    /// <summary>Runs the service without its jobs or the API while <paramref name="work"/> lasts.</summary>
    /// <param name="pushesMetrics">Whether the work is the jobs', of which a collector should hear.</param>
    public async Task UseAsync(Func<Node, Task> work, CancellationToken ct, bool pushesMetrics = false)
    {
        var logs = new TerminalLog(terminal, configuration.Verbosity ?? LogLevel.Warning);
        using var held = DirectoryLock.ForService(configuration.Service.DataDirectory);
        await using var node = await Node.StartAsync(configuration.Service with { RunJobs = false }, storePort: 0, logs, ct);
        using var metrics = pushesMetrics && configuration.Otlp is { } otlp ? new MetricsExport(node.Metrics, otlp, logs) : null;
        metrics?.StartPushing();
        await work(node);
    }

    // Machines start in any order, so an OpenSearch that is not there yet is waited for.
    private async Task ApplyPatientlyAsync(Node node, ILogger log, CancellationToken ct)
    {
        for (var hasWaited = false; configuration.DeclaresJobs; hasWaited = true)
        {
            try
            {
                terminal.Warn(await node.ApplyAsync(configuration.Declarations, ct));
                return;
            }
            catch (FlintException fault) when (fault.Kind == ErrorKind.Unavailable)
            {
                if (!hasWaited)
                {
                    LogWaiting(log, fault.Message);
                }

                await Task.Delay(ApplyRetryPause, ct);
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "Ready at {Url}", EventName = "Ready")]
    private static partial void LogReady(ILogger log, string url);

    [LoggerMessage(LogLevel.Information,
        "Indexes are kept in the embedded store at {Url}, which is for trials. To use OpenSearch, set flint.opensearch.url.",
        EventName = "EmbeddedStore")]
    private static partial void LogEmbeddedStore(ILogger log, string url);

    [LoggerMessage(LogLevel.Warning, "Waiting to apply the configuration: {Fault}", EventName = "ConfigurationWaiting")]
    private static partial void LogWaiting(ILogger log, string fault);
}

/// <summary>A running service and the addresses at which it answers.</summary>
internal sealed record ServedNode(FlintService Service, string ApiUrl, string? StoreUrl);

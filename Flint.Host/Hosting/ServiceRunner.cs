using Flint.Host.Configuration;
using Flint.Host.Http;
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
        var logs = new TerminalLog(terminal.Error, configuration.Verbosity ?? LogLevel.Information);
        var log = logs.CreateLogger(typeof(ServiceRunner).FullName!);
        using var held = DirectoryLock.ForService(configuration.Service.DataDirectory);
        await using var api = await ApiServer.StartAsync(configuration.Http, logs, ct);
        held.Announce(api.Url);

        var storePort = configuration.StorePort ?? HostConfiguration.DefaultStorePort;
        await using var node = await Node.StartAsync(configuration.Service, storePort, logs, ct);
        using var running = CancellationTokenSource.CreateLinkedTokenSource(ct, node.Stopped);
        try
        {
            api.Attach(node.Service);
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
    public async Task UseAsync(Func<Node, Task> work, CancellationToken ct)
    {
        var logs = new TerminalLog(terminal.Error, configuration.Verbosity ?? LogLevel.Warning);
        using var held = DirectoryLock.ForService(configuration.Service.DataDirectory);
        await using var node = await Node.StartAsync(configuration.Service with { RunJobs = false }, storePort: 0, logs, ct);
        await work(node);
    }

    // Machines start in any order, so an OpenSearch that is not there yet is waited for.
    private async Task ApplyPatientlyAsync(Node node, ILogger log, CancellationToken ct)
    {
        while (configuration.DeclaresJobs)
        {
            try
            {
                terminal.Warn(await node.ApplyAsync(configuration.Declarations, ct));
                return;
            }
            catch (FlintException fault) when (fault.Kind == ErrorKind.Unavailable)
            {
                LogWaiting(log, fault.Message);
                await Task.Delay(ApplyRetryPause, ct);
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "Ready at {Url}")]
    private static partial void LogReady(ILogger log, string url);

    [LoggerMessage(LogLevel.Information,
        "Indexes are kept in the embedded store at {Url}, which is for trials. To use OpenSearch, set flint.opensearch.url.")]
    private static partial void LogEmbeddedStore(ILogger log, string url);

    [LoggerMessage(LogLevel.Warning, "Waiting to apply the configuration: {Cause}")]
    private static partial void LogWaiting(ILogger log, string cause);
}

/// <summary>A running service and the addresses at which it answers.</summary>
internal sealed record ServedNode(FlintService Service, string ApiUrl, string? StoreUrl);

using System.Data.Common;
using Flint.Host.Configuration;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Streams.Monitoring;
using Flint.Streams.Snapshots;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Flint.Host.Hosting;

/// <summary>The service in this process, with the embedded store if it has no OpenSearch. Disposing drains it.</summary>
internal sealed class Node : IAsyncDisposable
{
    private EmbeddedStore? _store;
    private IHost? _host;
    private bool _started;

    private Node()
    {
    }

    public FlintService Service => _host!.Services.GetRequiredService<FlintService>();

    public FlintMetrics Metrics => _host!.Services.GetRequiredService<FlintMetrics>();

    /// <summary>Null when a real OpenSearch is used.</summary>
    public string? StoreAddress => _store?.Address;

    /// <summary>Cancelled if the service stops by itself.</summary>
    public CancellationToken Stopped => _host!.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;

    /// <summary>The caller holds the data directory's lock.</summary>
    public static async Task<Node> StartAsync(FlintOptions options, int storePort, TerminalLog log, CancellationToken ct)
    {
        var node = new Node();
        try
        {
            if (options.OpenSearch.Url is null)
            {
                node._store = await EmbeddedStore.StartAsync(options.DataDirectory, storePort, ct);
                options = options with { OpenSearch = options.OpenSearch with { Url = node._store.Url } };
            }

            var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(
                new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory });
            builder.Services.AddTerminalHosting(log).AddFlint(options);
            node._host = builder.Build();

            // The start of a node may wait for its journal and its cluster, and ends when the application is told to stop.
            using var stopping = ct.Register(node._host.Services.GetRequiredService<IHostApplicationLifetime>().StopApplication);
            await node._host.StartAsync(ct);
            node._started = true;
            return node;
        }
        catch (Exception fault)
        {
            await node.DisposeAsync();
            if (fault.GetBaseException() is DbException cause)
            {
                throw new FlintException(ErrorKind.Failed, "JOURNAL_UNUSABLE",
                    $"Cannot open the journal in {options.DataDirectory}: {cause.Message} "
                    + "Check the disk and the permissions, or restore the directory from a backup.", fault);
            }

            throw;
        }
    }

    /// <summary>Makes the configured tables and jobs exist, and gives warnings.</summary>
    public async Task<IReadOnlyList<string>> ApplyAsync(Declarations declarations, CancellationToken ct)
    {
        var applying = Service.ApplyAsync(declarations.All, ct);
        await BlameAsync(declarations, applying);
        return await applying;
    }

    /// <summary>As <see cref="ApplyAsync"/>, without changing anything.</summary>
    public async Task<IReadOnlyList<string>> CheckAsync(Declarations declarations, CancellationToken ct)
    {
        var checking = Service.CheckAsync(declarations.All, ct);
        await BlameAsync(declarations, checking);
        return await checking;
    }

    public async Task<SnapshotService> OpenSnapshotsAsync(Declarations declarations, CancellationToken ct)
    {
        var opening = Service.OpenSnapshotsAsync(declarations.All, ct);
        await BlameAsync(declarations, opening);
        return await opening;
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            if (_started)
            {
                await _host!.StopAsync();
            }

            if (_host is IAsyncDisposable host)
            {
                await host.DisposeAsync();
            }
        }
        finally
        {
            // Last, because the jobs write to it while they drain.
            if (_store is not null)
            {
                await _store.DisposeAsync();
            }
        }
    }

    private static async Task BlameAsync(Declarations declarations, Task work)
    {
        try
        {
            await work;
        }
        catch (FlintException mistake) when (mistake.Kind is not (ErrorKind.Unavailable or ErrorKind.Failed))
        {
            throw declarations.Explain(mistake);
        }
    }
}

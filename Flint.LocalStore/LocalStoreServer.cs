using System.Net;
using System.Net.Sockets;
using Flint.LocalStore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace Flint.LocalStore;

/// <summary>
/// A durable single-node store for trials and tests. It answers the part of OpenSearch's REST API that Flint uses, on the
/// loopback interface only.
/// </summary>
public sealed class LocalStoreServer : IAsyncDisposable
{
    private const int MaxRequestLineBytes = 4096;
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(5);

    private readonly KestrelServer _listener;
    private readonly StoreNode _node;
    private int _disposed;

    private LocalStoreServer(KestrelServer listener, StoreNode node, Uri url)
    {
        _listener = listener;
        _node = node;
        Url = url;
    }

    /// <summary>Where the store listens.</summary>
    public Uri Url { get; }

    /// <summary>Opens or creates the store in a folder, and listens on a port of 127.0.0.1, or on any free one for 0.</summary>
    /// <exception cref="IOException">The port or the folder is taken, or the folder cannot be read.</exception>
    public static Task<LocalStoreServer> StartAsync(string directory, int port, CancellationToken cancellationToken = default) =>
        StartAsync(directory, port, TimeProvider.System, cancellationToken);

    internal static async Task<LocalStoreServer> StartAsync(
        string directory, int port, TimeProvider time, CancellationToken cancellationToken)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(directory);
        var options = new KestrelServerOptions { AddServerHeader = false };
        options.Limits.MaxRequestBodySize = null;
        options.Limits.MaxRequestLineSize = MaxRequestLineBytes;
        options.Limits.MinRequestBodyDataRate = null;
        options.Limits.MinResponseDataRate = null;
        ListenOptions? endpoint = null;
        options.Listen(IPAddress.Loopback, port, bound => endpoint = bound);

        // Kestrel runs without a host, which would read the environment, write logs and claim the process's signals.
        var node = new StoreNode(Path.GetFullPath(directory), time);
        var sockets = new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance);
        var listener = new KestrelServer(Options.Create(options), sockets, NullLoggerFactory.Instance);
        try
        {
            await listener.StartAsync(new StoreApplication(node.Routes), cancellationToken).ConfigureAwait(false);
            return new LocalStoreServer(listener, node, new Uri($"http://127.0.0.1:{endpoint!.IPEndPoint!.Port}"));
        }
        catch (Exception fault)
        {
            listener.Dispose();
            node.Dispose();
            if (fault is IOException or SocketException)
            {
                throw new IOException(
                    $"The embedded store cannot listen on port {port} of 127.0.0.1: {fault.GetBaseException().Message}. " +
                    "Stop the program that holds the port, or choose another port.",
                    fault);
            }

            throw;
        }
    }

    /// <summary>Finishes the requests under way, then frees the port and the folder.</summary>
    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 1)
        {
            return;
        }

        using var patience = new CancellationTokenSource(DrainTime);
        await _listener.StopAsync(patience.Token).ConfigureAwait(false);
        _listener.Dispose();
        _node.Dispose();
    }
}

using System.Net;
using System.Net.Sockets;
using Flint.Streams;
using Npgsql;

namespace Flint.Tests.Cluster;

/// <summary>One node's way to PostgreSQL. Disposing cuts it.</summary>
internal sealed class CuttableLink : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _cut = new();

    public CuttableLink(PostgresOptions journal)
    {
        _listener.Start();
        var settings = new NpgsqlConnectionStringBuilder(journal.ConnectionString);
        _ = AcceptAsync(settings.Host, settings.Port);
        (settings.Host, settings.Port) = ("127.0.0.1", ((IPEndPoint)_listener.LocalEndpoint).Port);
        Journal = journal with { ConnectionString = settings.ConnectionString };
    }

    public PostgresOptions Journal { get; }

    public void Dispose()
    {
        _cut.Cancel();
        _listener.Dispose();
    }

    private async Task AcceptAsync(string host, int port)
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync(_cut.Token), host, port);
        }
    }

    private async Task RelayAsync(TcpClient accepted, string host, int port)
    {
        using var node = accepted;
        using var server = new TcpClient();
        await server.ConnectAsync(host, port, _cut.Token);
        var (near, far) = (node.GetStream(), server.GetStream());
        await Task.WhenAny(near.CopyToAsync(far, _cut.Token), far.CopyToAsync(near, _cut.Token));
    }
}

using System.Net.Sockets;
using Flint.LocalStore;
using Flint.Sql.Errors;

namespace Flint.Host.Hosting;

/// <summary>The embedded store of one data directory.</summary>
internal sealed class EmbeddedStore(DirectoryLock held, LocalStoreServer server) : IAsyncDisposable
{
    public Uri Url => server.Url;

    public string Address => Url.GetLeftPart(UriPartial.Authority);

    public static async Task<EmbeddedStore> StartAsync(string dataDirectory, int port, CancellationToken ct)
    {
        var held = DirectoryLock.ForStore(dataDirectory);
        try
        {
            var store = new EmbeddedStore(
                held, await LocalStoreServer.StartAsync(Path.Combine(dataDirectory, "store"), port, ct));
            held.Announce(store.Address);
            return store;
        }
        catch (Exception fault)
        {
            held.Dispose();
            if (fault.GetBaseException() is SocketException cause)
            {
                throw new FlintException(ErrorKind.Conflict, "PORT_UNAVAILABLE",
                    $"The embedded store cannot listen on port {port}: {cause.Message}. "
                    + "Choose another with --set flint.store.port=N.", fault);
            }

            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await server.DisposeAsync();
        held.Dispose();
    }
}

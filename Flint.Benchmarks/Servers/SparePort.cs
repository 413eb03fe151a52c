using System.Net;
using System.Net.Sockets;

namespace Flint.Benchmarks.Servers;

/// <summary>
/// A port for a server that cannot choose its own. It is below those that the system hands out, as any connection could take one
/// of those before the server has started.
/// </summary>
internal static class SparePort
{
    private const int Lowest = 20_000;
    private const int Count = 12_000;

    private static int _last = Random.Shared.Next(Count);

    public static int Find()
    {
        while (true)
        {
            var port = Lowest + (Interlocked.Increment(ref _last) % Count);
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, port);
                listener.Start();
                return port;
            }
            catch (SocketException fault) when (fault.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                // The next may be free.
            }
        }
    }
}

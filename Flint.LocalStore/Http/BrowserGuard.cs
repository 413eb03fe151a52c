using System.Net;
using Microsoft.AspNetCore.Http;

namespace Flint.LocalStore.Http;

/// <summary>The store has no passwords, so a web page that the user happens to visit must not be able to reach it.</summary>
internal static class BrowserGuard
{
    public static void Check(HttpRequest request)
    {
        // A page that has pointed its own name at 127.0.0.1 still sends that name.
        if (!IsLoopback(request.Host.Host))
        {
            throw Forbidden($"The embedded store does not answer to the name [{request.Host.Host}]. Use 127.0.0.1 or localhost.");
        }

        var origin = request.Headers.Origin.ToString();
        var site = request.Headers["Sec-Fetch-Site"].ToString();
        if ((origin.Length > 0 && origin != $"http://{request.Host.Value}") || site is not ("" or "none" or "same-origin"))
        {
            throw Forbidden("The embedded store does not answer requests that another site's page makes. Open its URL directly.");
        }
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private static StoreException Forbidden(string reason) => new(403, "security_exception", reason);
}

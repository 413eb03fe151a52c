using System.Net;
using System.Security.Cryptography;
using System.Text;
using Flint.Host.WebConsole;
using Microsoft.AspNetCore.Http;

namespace Flint.Host.Http;

/// <summary>Lets nobody in by accident: not another machine, and not a web page that the user happens to have open.</summary>
internal sealed class AccessGuard(HttpOptions options)
{
    private const string Bearer = "Bearer ";

    /// <summary>Null if the request may go on.</summary>
    public Problem? Refuse(HttpRequest request)
    {
        // Probes come from anywhere, without credentials, and learn nothing else.
        if (request.Path.Value is "/healthz" or "/readyz")
        {
            return null;
        }

        if (IsCrossSite(request))
        {
            return new Problem(
                StatusCodes.Status403Forbidden, "CROSS_SITE_REQUEST", "Pages of other sites may not call this API.");
        }

        if (options.Token is { } token)
        {
            if (ConsoleFiles.Has(request.Path) || HasToken(request, token))
            {
                return null;
            }

            request.HttpContext.Response.Headers.WWWAuthenticate = "Bearer";
            return new Problem(StatusCodes.Status401Unauthorized, "UNAUTHORIZED",
                "Send the service's token in the header 'Authorization: Bearer TOKEN'. flint sql reads it from FLINT_TOKEN.");
        }

        // A page can make its own name resolve to loopback, but it cannot hide that name.
        return IsOwnName(request.Host.Host)
            ? null
            : new Problem(StatusCodes.Status403Forbidden, "HOST_NOT_ALLOWED",
                $"This service does not answer as '{request.Host.Host}'. "
                + "Add the name to flint.http.allowed-hosts, or set a token.");
    }

    private static bool IsCrossSite(HttpRequest request)
    {
        // Following a link is harmless: the page that holds it cannot read the answer.
        var navigates = HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Mode"] == "navigate";
        if (request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site" && !navigates)
        {
            return true;
        }

        // The browser's own word, which no page can forge, also holds behind a proxy that replaces the Host header.
        return request.Headers["Sec-Fetch-Site"] != "same-origin"
            && request.Headers.Origin.ToString() is { Length: > 0 } origin
            && !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase);
    }

    private static bool HasToken(HttpRequest request, string token)
    {
        var header = request.Headers.Authorization.ToString();
        return header.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase)
            && CryptographicOperations.FixedTimeEquals(Digest(header[Bearer.Length..].Trim()), Digest(token));

        static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
    }

    private bool IsOwnName(string host) => host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address))
        || options.AllowedHosts.Contains(host, StringComparer.OrdinalIgnoreCase);
}

using System.Net;
using System.Net.Http.Headers;
using System.Text;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Client;

/// <summary>Sets up the connection pool: time-outs, trust and credentials.</summary>
internal static class Connections
{
    private const int ShortestSecret = 8;

    public static HttpClient Open(OpenSearchOptions options)
    {
        var handler = new SocketsHttpHandler
        {
            ConnectTimeout = options.ConnectTimeout,

            // A redirect would carry headers and documents to an address that nobody configured.
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = options.Url is { IsLoopback: false },
            AutomaticDecompression = options.Compression ? DecompressionMethods.GZip : DecompressionMethods.None,

            // Managed clusters move behind their names, and only a new connection looks the name up again.
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        };
        if (!options.VerifyCertificate)
        {
            handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, _, _) => certificate is not null;
        }
        else if (options.CaCertificate is { } path)
        {
            handler.SslOptions.CertificateChainPolicy = Certificates.TrustOnly(path, options.CaCertificatePassword);
        }

        if (options.ClientCertificate is { } identity)
        {
            handler.SslOptions.ClientCertificateContext =
                Certificates.Identity(identity, options.ClientKey, options.ClientCertificatePassword);
        }

        var client = new HttpClient(handler) { Timeout = options.RequestTimeout };
        client.DefaultRequestHeaders.UserAgent.ParseAdd("flint-streams");
        client.DefaultRequestHeaders.Authorization = BasicCredentials(options);
        foreach (var (name, value) in options.Headers)
        {
            SetHeader(client.DefaultRequestHeaders, name, value);
        }

        return options.Signing is null || !client.DefaultRequestHeaders.NonValidated.Contains("Authorization")
            ? client
            : throw new FlintException(ErrorKind.Invalid, "INVALID_OPTION",
                "Requests to OpenSearch cannot carry both a SigV4 signature and a user or an Authorization header. Remove one.");
    }

    /// <summary>What requests carry that no message may repeat. Texts so short that they occur by chance are left out.</summary>
    public static IReadOnlyList<string> Secrets(OpenSearchOptions options) =>
    [
        .. options.Headers.Values.Prepend(options.Password).Prepend(BasicCredentials(options)?.Parameter)
            .OfType<string>()
            .Where(secret => secret.Length >= ShortestSecret),
    ];

    private static AuthenticationHeaderValue? BasicCredentials(OpenSearchOptions options)
    {
        var pair = options.Username is null
            ? Uri.UnescapeDataString(options.Url?.UserInfo ?? "")
            : $"{options.Username}:{options.Password}";
        return pair.Length == 0
            ? null
            : new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(pair)));
    }

    private static void SetHeader(HttpRequestHeaders headers, string name, string value)
    {
        if (headers.NonValidated.Contains(name))
        {
            headers.Remove(name);
        }

        if (value.AsSpan().ContainsAnyExceptInRange(' ', '~') || !headers.TryAddWithoutValidation(name, value))
        {
            throw new FlintException(ErrorKind.Invalid, "INVALID_HEADER",
                $"The header '{name}' cannot be sent to OpenSearch. Give a request header, with a value in printable ASCII.");
        }
    }
}

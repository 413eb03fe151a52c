using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Client;

/// <summary>Sets up the connection pool: time-outs, trust and credentials.</summary>
internal static class Connections
{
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
            handler.SslOptions.CertificateChainPolicy = TrustOnly(path);
        }

        var client = new HttpClient(handler) { Timeout = options.RequestTimeout };
        client.DefaultRequestHeaders.UserAgent.ParseAdd("flint-streams");
        client.DefaultRequestHeaders.Authorization = BasicCredentials(options);
        foreach (var (name, value) in options.Headers)
        {
            SetHeader(client.DefaultRequestHeaders, name, value);
        }

        return client;
    }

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

    private static X509ChainPolicy TrustOnly(string path)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        try
        {
            policy.CustomTrustStore.ImportFromPemFile(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new FlintException(ErrorKind.Invalid, "INVALID_CERTIFICATE", $"Cannot read '{path}': {fault.Message}", fault);
        }

        return policy.CustomTrustStore.Count > 0
            ? policy
            : throw new FlintException(
                ErrorKind.Invalid, "INVALID_CERTIFICATE", $"'{path}' holds no certificate. Give a PEM file.");
    }
}

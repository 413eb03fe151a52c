using System.Globalization;
using System.Text.RegularExpressions;
using Flint.OpenSearch.Client;

namespace Flint.OpenSearch.Tables.Options;

/// <summary>Turns the options of a table or a catalog into those of a client.</summary>
internal static partial class ConnectionOptions
{
    private const string JdbcPrefix = "jdbc:elasticsearch://";
    private const int DefaultPort = 9200;

    /// <summary>
    /// Applies each layer over the service's own connection. One that names an address inherits no credentials and no trust, so
    /// nobody can have stored credentials sent to a server of their choosing.
    /// </summary>
    public static OpenSearchOptions Read(TableOptions options, OpenSearchOptions service)
    {
        var connection = options.Layers.Aggregate(
            service, (below, layer) => WithTransport(WithCredentials(WithAddress(below, layer), layer), layer));
        if (options.Layers.LastOrDefault(NamesAddress) is { IsConfigured: false } naming)
        {
            SigningOptions.CheckRecipients(connection, service, naming.IsRemote);
        }

        return connection;
    }

    private static bool NamesAddress(TableOptions layer) => layer.Keys.Any(key => OptionKeys.IsIn(key, OptionKeys.Address));

    private static OpenSearchOptions WithAddress(OpenSearchOptions below, TableOptions layer)
    {
        if (!NamesAddress(layer))
        {
            return below;
        }

        // What may be inherited is listed, so that a new kind of credential is left behind by default.
        var nodes = NodesOf(layer).Select(node => UrlOf(layer, node, below.Url)).ToList();
        return new OpenSearchOptions
        {
            Url = nodes[0],
            FailoverUrls = nodes[1..],
            CaCertificate = Certificates.PathOf(layer.Text("ca-certificate", "net.ssl.truststore.location")),
            CaCertificatePassword = layer.Text("ca-certificate-password", "net.ssl.truststore.pass"),
            VerifyCertificate = layer.Flag("verify-certificate") ?? layer.Flag("net.ssl.cert.allow.self.signed") != true,
            Compression = below.Compression,
            ConnectTimeout = below.ConnectTimeout,
            RequestTimeout = below.RequestTimeout,
            Retry = below.Retry,
            BatchBytes = below.BatchBytes,
            BatchCount = below.BatchCount,
            MaxBulksInFlight = below.MaxBulksInFlight,
            Refresh = below.Refresh,
            CreationDelay = below.CreationDelay,
            VisibilityDelay = below.VisibilityDelay,
            RateLimit = below.RateLimit,
            ScanPageSize = below.ScanPageSize,
        };
    }

    private static OpenSearchOptions WithCredentials(OpenSearchOptions below, TableOptions layer)
    {
        var auth = layer.Text("auth")?.ToLowerInvariant();
        if (auth is not (null or "noauth" or "basic" or "sigv4"))
        {
            throw layer.Refuse("noauth, basic or sigv4", "auth");
        }

        var fallback = auth == "basic" ? "flint" : null;
        var username = layer.Text("username", "auth.username", "net.http.auth.user") ?? fallback;
        var password = layer.Text("password", "auth.password", "net.http.auth.pass") ?? fallback;
        if (password is not null && string.IsNullOrWhiteSpace(username))
        {
            throw TableOptions.Invalid("A password is given without a user. Set the option username too.");
        }

        var headers = new Dictionary<string, string>(below.Headers, StringComparer.OrdinalIgnoreCase);
        foreach (var prefix in (string[])["headers.", "net.http.header."])
        {
            foreach (var key in layer.Keys.Where(key => key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase)))
            {
                // Behind a shared gateway, another Host is another server.
                headers[key[prefix.Length..]] = layer.IsConfigured || layer.Text("url", "base-url", "nodes", "host") is not null
                    ? layer.Text(key)!
                    : throw TableOptions.Invalid($"The option {key} needs an address beside it, such as url.");
            }
        }

        var signing = SigningOptions.Read(layer, username is null ? below.Signing : null);
        var options = WithClientCertificate(below, layer) with
        {
            Headers = headers,
            Signing = signing,
            Serverless = layer.Flag("serverless") ?? below.Serverless,
        };
        return auth is "noauth" or "sigv4" || (signing is not null && username is null)
            ? options with { Username = null, Password = null }
            : username is null ? options : options with { Username = username, Password = password };
    }

    private static OpenSearchOptions WithClientCertificate(OpenSearchOptions below, TableOptions layer) =>
        layer.Text("client-certificate", "net.ssl.keystore.location") is not { } certificate ? below : below with
        {
            ClientCertificate = Certificates.PathOf(certificate),
            ClientKey = Certificates.PathOf(layer.Text("client-key")),
            ClientCertificatePassword = layer.Text("client-certificate-password", "net.ssl.keystore.pass"),
        };

    private static OpenSearchOptions WithTransport(OpenSearchOptions below, TableOptions layer) => below with
    {
        RequestTimeout = layer.Duration("request-timeout", "socket_timeout_millis", "http.timeout") ?? below.RequestTimeout,
        ConnectTimeout = layer.Duration("connect-timeout", "connection_timeout_millis") ?? below.ConnectTimeout,
        Compression = layer.Flag("compression", "http.compression") ?? below.Compression,
        BatchBytes = layer.Bytes("write.batch_bytes", "batch.size.bytes") ?? below.BatchBytes,
        BatchCount = UnlimitedBelow(1, layer, "write.batch_size", "batch.size.entries") ?? below.BatchCount,
        CreationDelay = layer.Pause("request.completionDelayMillis") ?? below.CreationDelay,
        VisibilityDelay = layer.Pause("visibility-delay") ?? below.VisibilityDelay,
        Refresh = layer.Text("write.refresh_policy")?.ToLowerInvariant() switch
        {
            null => below.Refresh,
            "false" => RefreshPolicy.None,
            "true" => RefreshPolicy.Immediate,
            "wait_for" => RefreshPolicy.WaitFor,
            _ => throw layer.Refuse("false, true or wait_for", "write.refresh_policy"),
        },
        Retry = below.Retry with
        {
            BulkMaxRetries =
                UnlimitedBelow(0, layer, "retry.bulk.max_retries", "batch.write.retry.count") ?? below.Retry.BulkMaxRetries,
            BulkInitialBackoff = layer.Whole(0, "retry.bulk.initial_backoff") is { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : layer.Pause("batch.write.retry.wait") ?? below.Retry.BulkInitialBackoff,
            MaxRetries = layer.Whole(0, "retry.max_retries", "http.retries") ?? below.Retry.MaxRetries,
            StatusCodes = StatusCodesOf(layer) ?? below.Retry.StatusCodes,
        },
    };

    private static int? UnlimitedBelow(int least, TableOptions layer, params string[] names) =>
        layer.Whole(int.MinValue, names) is var number && number < least ? int.MaxValue : number;

    private static List<int>? StatusCodesOf(TableOptions layer)
    {
        const string Key = "retry.http_status_codes";
        return layer.Text(Key) is null ? null : [.. layer.List(Key).Select(Parse)];

        int Parse(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out var code) && code is >= 400 and < 600
            ? code
            : throw layer.Refuse("statuses between commas, such as 429,502", Key);
    }

    /// <summary>At least one. Null stands for the host of the layer below.</summary>
    private static IEnumerable<string?> NodesOf(TableOptions layer) => layer.Text("url", "base-url") is { } urls
        ? NextUrl().Split(urls.Trim())
        : layer.List("nodes", "host").DefaultIfEmpty();

    private static Uri UrlOf(TableOptions layer, string? written, Uri? below)
    {
        string[] names = ["url", "base-url", "nodes", "host"];
        var isJdbc = written?.StartsWith(JdbcPrefix, StringComparison.OrdinalIgnoreCase) == true;
        var address = isJdbc
            ? written![JdbcPrefix.Length..]
            : written ?? below?.GetComponents(UriComponents.HostAndPort | UriComponents.Path, UriFormat.UriEscaped)
                ?? "localhost";
        var scheme = layer.Text("scheme")
            ?? layer.Flag("net.ssl") switch { true => "https", false => "http", null => written is null ? below?.Scheme : null }
            ?? "http";
        var hasScheme = address.Contains("://", StringComparison.Ordinal);
        if (!Uri.TryCreate(hasScheme ? address : $"{scheme}://{address}", UriKind.Absolute, out var url)
            || url.Scheme is not ("http" or "https") || url.Query.Length > 0 || url.Fragment.Length > 0)
        {
            // It is not repeated, because it may hold a password.
            var key = Array.Find(names, name => layer.Text(name) is not null) ?? "scheme";
            throw TableOptions.Invalid($"The option {key} must give an address such as https://search:9200.");
        }

        var authority = address.Split("://")[^1].Split('/')[0].Split('@')[^1];
        var keepsPort = written is not null && (authority.LastIndexOf(':') > authority.LastIndexOf(']')
            || (hasScheme && !isJdbc && layer.Text("url", "base-url") is not null));
        var port = keepsPort ? url.Port : layer.Whole(-1, "port") ?? (written is null ? url.Port : DefaultPort);
        return new UriBuilder(url)
        {
            Port = port <= ushort.MaxValue ? port : throw layer.Refuse("a port, or -1 for that of the scheme", "port"),
            Path = layer.Text("nodes.path.prefix") ?? url.AbsolutePath,
        }.Uri;
    }

    // Not every comma, because a password may hold one.
    [GeneratedRegex(@"\s*,\s*(?=https?://)")]
    private static partial Regex NextUrl();
}

using System.Globalization;

namespace Flint.OpenSearch.Tables.Options;

/// <summary>Turns the options of a table or a catalog into those of a client.</summary>
internal static class ConnectionOptions
{
    private const string JdbcPrefix = "jdbc:elasticsearch://";
    private const int DefaultPort = 9200;

    /// <summary>
    /// Applies each layer over the service's own connection. One that names an address inherits no credentials and no trust, so
    /// nobody can have stored credentials sent to a server of their choosing.
    /// </summary>
    public static OpenSearchOptions Read(TableOptions options, OpenSearchOptions service) =>
        options.Layers.Aggregate(service, (below, layer) => WithTransport(WithCredentials(WithAddress(below, layer), layer), layer));

    private static OpenSearchOptions WithAddress(OpenSearchOptions below, TableOptions layer)
    {
        if (!layer.Keys.Any(key => OptionKeys.IsIn(key, OptionKeys.Address)))
        {
            return below;
        }

        // What may be inherited is listed, so that a new kind of credential is left behind by default.
        return new OpenSearchOptions
        {
            Url = UrlOf(layer, below.Url),
            CaCertificate = layer.Text("ca-certificate", "net.ssl.truststore.location"),
            VerifyCertificate = layer.Flag("verify-certificate") ?? layer.Flag("net.ssl.cert.allow.self.signed") != true,
            Compression = below.Compression,
            ConnectTimeout = below.ConnectTimeout,
            RequestTimeout = below.RequestTimeout,
            Retry = below.Retry,
            BatchBytes = below.BatchBytes,
            BatchCount = below.BatchCount,
            MaxBulksInFlight = below.MaxBulksInFlight,
            RateLimit = below.RateLimit,
            ScanPageSize = below.ScanPageSize,
        };
    }

    private static OpenSearchOptions WithCredentials(OpenSearchOptions below, TableOptions layer)
    {
        var auth = layer.Text("auth")?.ToLowerInvariant();
        if (auth is not (null or "noauth" or "basic"))
        {
            throw layer.Refuse("noauth or basic", "auth");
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

        var options = below with { Headers = headers };
        return auth == "noauth" ? options with { Username = null, Password = null }
            : username is null ? options
            : options with { Username = username, Password = password };
    }

    private static OpenSearchOptions WithTransport(OpenSearchOptions below, TableOptions layer) => below with
    {
        RequestTimeout = layer.Duration("request-timeout", "socket_timeout_millis", "http.timeout") ?? below.RequestTimeout,
        ConnectTimeout = layer.Duration("connect-timeout", "connection_timeout_millis") ?? below.ConnectTimeout,
        Compression = layer.Flag("compression", "http.compression") ?? below.Compression,
        Retry = below.Retry with
        {
            MaxRetries = layer.Whole(0, "retry.max_retries", "http.retries") ?? below.Retry.MaxRetries,
            StatusCodes = StatusCodesOf(layer) ?? below.Retry.StatusCodes,
        },
    };

    private static List<int>? StatusCodesOf(TableOptions layer)
    {
        const string Key = "retry.http_status_codes";
        return layer.Text(Key) is null ? null : [.. layer.List(Key).Select(Parse)];

        int Parse(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out var code) && code is >= 400 and < 600
            ? code
            : throw layer.Refuse("statuses between commas, such as 429,502", Key);
    }

    private static Uri UrlOf(TableOptions layer, Uri? below)
    {
        string[] names = ["url", "base-url", "nodes", "host"];
        var written = layer.Text("url", "base-url")?.Trim() ?? (layer.List("nodes", "host") is [var first, ..] ? first : null);
        var isJdbc = written?.StartsWith(JdbcPrefix, StringComparison.OrdinalIgnoreCase) == true;
        var address = isJdbc
            ? written![JdbcPrefix.Length..]
            : written ?? below?.GetComponents(UriComponents.HostAndPort | UriComponents.Path, UriFormat.UriEscaped) ?? "localhost";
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
}

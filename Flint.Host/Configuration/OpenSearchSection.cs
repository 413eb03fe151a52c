using Flint.OpenSearch;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration;

/// <summary>Reads <c>flint.opensearch</c>.</summary>
internal static class OpenSearchSection
{
    private const int LargestBatch = 1 << 30;

    public static OpenSearchOptions Read(Section section)
    {
        var defaults = new OpenSearchOptions();
        var nodes = section.Get("url", Urls, []);
        var options = new OpenSearchOptions
        {
            Url = nodes.FirstOrDefault(),
            FailoverUrls = [.. nodes.Skip(1)],
            Username = section.Get("username", Name),
            Password = section.Get("password", Text),
            Headers = section["headers"].Entries().ToDictionary(
                entry => string.Join('.', entry.Path), entry => Text(entry.Setting)),
            CaCertificate = section.Get("ca-certificate", Location),
            CaCertificatePassword = section.Get("ca-certificate-password", Text),
            ClientCertificate = section.Get("client-certificate", Location),
            ClientKey = section.Get("client-key", Location),
            ClientCertificatePassword = section.Get("client-certificate-password", Text),
            Signing = ReadSigning(section["sigv4"]),
            Serverless = section.Get("serverless", Switch, defaults.Serverless),
            CreationDelay = section.Get<TimeSpan?>("creation-delay", setting => Pause(setting), null),
            VisibilityDelay = section.Get("visibility-delay", Pause, defaults.VisibilityDelay),
            VerifyCertificate = section.Get("verify-certificate", Switch, defaults.VerifyCertificate),
            Compression = section.Get("compression", Switch, defaults.Compression),
            ConnectTimeout = section.Get("connect-timeout", Period, defaults.ConnectTimeout),
            RequestTimeout = section.Get("request-timeout", Period, defaults.RequestTimeout),
            BatchBytes = (int)section.Get("bulk.max-size", Size(1, LargestBatch), defaults.BatchBytes),
            BatchCount = section.Get("bulk.max-documents", Whole(1), defaults.BatchCount),
            MaxBulksInFlight = section.Get("bulk.in-flight", Whole(1, 256), defaults.MaxBulksInFlight),
            Refresh = section.Get("bulk.refresh", ReadRefresh, defaults.Refresh),
            ScanPageSize = section.Get("scan-page-size", Whole(1), defaults.ScanPageSize),
            Retry = ReadRetry(section["retry"], defaults.Retry),
            RateLimit = ReadRateLimit(section["rate-limit"], defaults.RateLimit),
        };
        Check(section, options);
        return options;
    }

    private static void Check(Section section, OpenSearchOptions options)
    {
        if (options is { Password: not null, Username: null })
        {
            section.Report(section.Find("password")!, $"is set without a user. Set {section.Key}.username too.");
        }

        if (options is { ClientKey: not null, ClientCertificate: null })
        {
            section.Report(section.Find("client-key")!, $"is set without its certificate. Set {section.Key}.client-certificate.");
        }

        if (options is { IsServerless: true, Refresh: not RefreshPolicy.None })
        {
            section.Warn(section.Find("bulk.refresh")!, "has no effect: Serverless cannot be refreshed.");
        }

        var bare = new OpenSearchOptions { Url = options.Url ?? new Uri("http://localhost") };
        var unsigned = options with { Url = bare.Url, Headers = bare.Headers, Signing = null };
        TryConnection(section, section.Find("ca-certificate"), unsigned with { ClientCertificate = null });
        TryConnection(section, section.Find("client-certificate"), unsigned with { CaCertificate = null });
        var signed = bare with { Signing = options.Signing, Username = options.Username };
        TryConnection(section, section.Find("sigv4.enabled"), signed);
        foreach (var (path, header) in section["headers"].Entries())
        {
            var alone = new Dictionary<string, string> { [string.Join('.', path)] = Text(header) };
            TryConnection(section, header, bare with { Headers = alone });
        }
    }

    // Setting up a client sends nothing, and finds what it would otherwise refuse after start-up has begun.
    private static void TryConnection(Section section, Setting? setting, OpenSearchOptions options)
    {
        if (setting is null)
        {
            return;
        }

        try
        {
            new OpenSearchClient(options).Dispose();
        }
        catch (FlintException refusal)
        {
            section.Report(setting, $"is wrong. {refusal.Message}");
        }
    }

    private static List<Uri> Urls(Setting setting)
    {
        // A comma may also be part of a password in a single address.
        var isSingle = setting.Text?.Split("://").Length <= 2 && !setting.Text.StartsWith('[') && setting.Text.Contains('@');
        var addresses = isSingle ? [Text(setting)] : List(setting);
        return [.. addresses.DefaultIfEmpty("").Select(address => Url(setting with { Text = address }))];
    }

    private static TimeSpan Pause(Setting setting) => Duration(setting) == TimeSpan.Zero ? TimeSpan.Zero : Period(setting);

    private static RefreshPolicy ReadRefresh(Setting setting) => OneOf("false", "true", "wait_for")(setting) switch
    {
        "true" => RefreshPolicy.Immediate,
        "wait_for" => RefreshPolicy.WaitFor,
        _ => RefreshPolicy.None,
    };

    private static SigV4Options? ReadSigning(Section sigv4)
    {
        var options = new SigV4Options
        {
            Region = sigv4.Get("region", Name),
            Service = sigv4.Get("service", OneOf(SigV4Options.DomainService, SigV4Options.ServerlessService)),
            AccessKey = sigv4.Get("access-key", Name),
            SecretKey = sigv4.Get("secret-key", Name),
            SessionToken = sigv4.Get("session-token", Name),
            RoleArn = sigv4.Get("role-arn", Name),
            ExternalId = sigv4.Get("external-id", Name),
            StsEndpoint = sigv4.Get("sts-endpoint", Url),
        };
        if (sigv4.Get("enabled", Switch, false))
        {
            return options;
        }

        string[] telling = ["region", "service", "access-key", "role-arn"];
        foreach (var setting in telling.Select(sigv4.Find).OfType<Setting>())
        {
            sigv4.Warn(setting, $"has no effect unless {sigv4.Key}.enabled is true.");
        }

        return null;
    }

    private static RetryOptions ReadRetry(Section retry, RetryOptions defaults) => new()
    {
        MaxRetries = retry.Get("max-retries", Whole(0), defaults.MaxRetries),
        StatusCodes = retry.Get("status-codes", StatusCodes, defaults.StatusCodes),
        InitialBackoff = retry.Get("initial-backoff", Period, defaults.InitialBackoff),
        BulkMaxRetries = retry.Get("bulk-max-retries", Whole(0), defaults.BulkMaxRetries),
        BulkInitialBackoff = retry.Get("bulk-initial-backoff", Period, defaults.BulkInitialBackoff),
        MaxBackoff = retry.Get("max-backoff", Period, defaults.MaxBackoff),
    };

    private static IReadOnlyList<int> StatusCodes(Setting setting) =>
        [.. List(setting).Select(code => Whole(400, 599)(setting with { Text = code }))];

    private static RateLimitOptions ReadRateLimit(Section limit, RateLimitOptions defaults)
    {
        var options = new RateLimitOptions
        {
            Adaptive = limit.Get("adaptive", Switch, defaults.Adaptive),
            MinBytesPerSecond = limit.Get("min", Size(1024), defaults.MinBytesPerSecond),
            MaxBytesPerSecond = limit.Get("max", Size(1024), defaults.MaxBytesPerSecond),
            IncreaseStep = limit.Get("increase-step", Size(1), defaults.IncreaseStep),
            DecreaseRatio = limit.Get("decrease-ratio", Fraction, defaults.DecreaseRatio),
            RequestsPerSecond = limit.Get("requests-per-second", Whole(0), defaults.RequestsPerSecond),
            BytesPerSecond = limit.Get("bytes-per-second", Size(0), defaults.BytesPerSecond),
        };
        if (limit.Find("min") is null)
        {
            options = options with { MinBytesPerSecond = Math.Min(options.MinBytesPerSecond, options.MaxBytesPerSecond) };
        }

        if (options.MinBytesPerSecond > options.MaxBytesPerSecond)
        {
            limit.Report(limit.Find("min")!,
                $"puts the least rate, {options.MinBytesPerSecond} bytes, above the greatest, {options.MaxBytesPerSecond}.");
        }

        return options;
    }
}

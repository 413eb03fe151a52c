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
        var options = new OpenSearchOptions
        {
            Url = section.Get("url", Url),
            Username = section.Get("username", Name),
            Password = section.Get("password", Text),
            Headers = section["headers"].Entries().ToDictionary(
                entry => string.Join('.', entry.Path), entry => Text(entry.Setting)),
            CaCertificate = section.Get("ca-certificate", Location),
            VerifyCertificate = section.Get("verify-certificate", Switch, defaults.VerifyCertificate),
            Compression = section.Get("compression", Switch, defaults.Compression),
            ConnectTimeout = section.Get("connect-timeout", Period, defaults.ConnectTimeout),
            RequestTimeout = section.Get("request-timeout", Period, defaults.RequestTimeout),
            BatchBytes = (int)section.Get("bulk.max-size", Size(1, LargestBatch), defaults.BatchBytes),
            BatchCount = section.Get("bulk.max-documents", Whole(1), defaults.BatchCount),
            MaxBulksInFlight = section.Get("bulk.in-flight", Whole(1, 256), defaults.MaxBulksInFlight),
            ScanPageSize = section.Get("scan-page-size", Whole(1), defaults.ScanPageSize),
            Retry = ReadRetry(section["retry"], defaults.Retry),
            RateLimit = ReadRateLimit(section["rate-limit"], defaults.RateLimit),
        };
        if (options is { Password: not null, Username: null })
        {
            section.Report(section.Find("password")!, $"is set without a user. Set {section.Key}.username too.");
        }

        if (options.CaCertificate is not null)
        {
            TryConnectionSetting(section, section.Find("ca-certificate")!, options with { Headers = defaults.Headers });
        }

        foreach (var (path, header) in section["headers"].Entries())
        {
            var alone = new Dictionary<string, string> { [string.Join('.', path)] = Text(header) };
            TryConnectionSetting(section, header, defaults with { Headers = alone });
        }

        return options;
    }

    // Setting up a connection pool sends nothing, and finds what the client would otherwise refuse after start-up has begun.
    private static void TryConnectionSetting(Section section, Setting setting, OpenSearchOptions options)
    {
        try
        {
            Connections.Open(options).Dispose();
        }
        catch (FlintException refusal)
        {
            section.Report(setting, $"is wrong. {refusal.Message}");
        }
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
        };
        if (options.MinBytesPerSecond > options.MaxBytesPerSecond)
        {
            limit.Report(limit.Find("min") ?? limit.Find("max")!,
                $"puts the least rate, {options.MinBytesPerSecond} bytes, above the greatest, {options.MaxBytesPerSecond}.");
        }

        return options;
    }
}

using System.IO.Enumeration;
using Flint.OpenSearch.Client;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration.Compatibility;

/// <summary>Takes the keys of Flint on Spark and of opensearch-hadoop: each becomes one of ours, or draws a warning.</summary>
internal static class CompatibleKeys
{
    public const string DataSource = "spark.datasource.flint.";
    public const string Connector = "opensearch.";

    private const string RateLimit = DataSource + "write.bulk.rate_limit_per_node.";
    private const string HeaderPrefix = Connector + "net.http.header.";
    private const string S3 = "spark.hadoop.fs.s3a.";

    /// <summary>Their key, ours without <c>flint.</c>, and how the value changes.</summary>
    public static readonly IReadOnlyList<(string Key, string Ours, Func<Setting, string>? Convert)> Renamed =
    [
        (DataSource + "socket_timeout_millis", "opensearch.request-timeout", null),
        (DataSource + "connection_timeout_millis", "opensearch.connect-timeout", null),
        (DataSource + "region", "opensearch.sigv4.region", null),
        (DataSource + "auth.servicename", "opensearch.sigv4.service", null),
        (DataSource + "request.completionDelayMillis", "opensearch.creation-delay", null),
        (DataSource + "write.refresh_policy", "opensearch.bulk.refresh", null),
        (DataSource + "write.batch_size", "opensearch.bulk.max-documents", null),
        (DataSource + "write.batch_bytes", "opensearch.bulk.max-size", null),
        (DataSource + "read.scroll_size", "opensearch.scan-page-size", null),
        (DataSource + "retry.max_retries", "opensearch.retry.max-retries", null),
        (DataSource + "retry.http_status_codes", "opensearch.retry.status-codes", null),
        (DataSource + "retry.bulk.max_retries", "opensearch.retry.bulk-max-retries", null),
        (DataSource + "retry.bulk.initial_backoff", "opensearch.retry.bulk-initial-backoff", Seconds),
        (DataSource + "write.bulkRequestRateLimitPerNode", "opensearch.rate-limit.requests-per-second", null),
        (RateLimit + "enabled", "opensearch.rate-limit.adaptive", null),
        (RateLimit + "min", "opensearch.rate-limit.min", null),
        (RateLimit + "max", "opensearch.rate-limit.max", null),
        (RateLimit + "increase_step", "opensearch.rate-limit.increase-step", null),
        (RateLimit + "decrease_ratio", "opensearch.rate-limit.decrease-ratio", null),
        ("spark.flint.optimizer.enabled", "optimizer.enabled", null),
        ("spark.flint.optimizer.covering.enabled", "optimizer.covering.enabled", null),
        ("spark.flint.index.checkpoint.mandatory", "checkpoint.mandatory", null),
        ("spark.flint.index.checkpointLocation.rootDir", "checkpoint.root", null),
        ("spark.flint.monitor.intervalSeconds", "monitor-interval", Seconds),
        ("spark.flint.job.externalScheduler.interval", "schedule-interval", null),
        ("spark.flint.datasource.name", "data-source-name", null),
        ("spark.sql.defaultCatalog", "default-catalog", null),
        (Connector + "net.http.auth.user", "opensearch.username", null),
        (Connector + "net.http.auth.pass", "opensearch.password", null),
        (Connector + "net.ssl.cert.allow.self.signed", "opensearch.verify-certificate", Opposite),
        (Connector + "net.ssl.truststore.location", "opensearch.ca-certificate", FilePath),
        (Connector + "net.ssl.truststore.pass", "opensearch.ca-certificate-password", null),
        (Connector + "net.ssl.keystore.location", "opensearch.client-certificate", FilePath),
        (Connector + "net.ssl.keystore.pass", "opensearch.client-certificate-password", null),
        (Connector + "aws.sigv4.region", "opensearch.sigv4.region", null),
        (Connector + "aws.sigv4.service.name", "opensearch.sigv4.service", null),
        (Connector + "serverless", "opensearch.serverless", null),
        (Connector + "http.timeout", "opensearch.request-timeout", null),
        (Connector + "http.retries", "opensearch.retry.max-retries", null),
        (Connector + "http.compression", "opensearch.compression", null),
        (Connector + "scroll.size", "opensearch.scan-page-size", null),
        (Connector + "search_after.size", "opensearch.scan-page-size", null),
        (Connector + "batch.size.bytes", "opensearch.bulk.max-size", null),
        (Connector + "batch.size.entries", "opensearch.bulk.max-documents", setting => Unlimited(setting, least: 1)),
        (Connector + "batch.write.retry.count", "opensearch.retry.bulk-max-retries", setting => Unlimited(setting, least: 0)),
        (Connector + "batch.write.retry.wait", "opensearch.retry.bulk-initial-backoff", null),
        (S3 + "endpoint", "s3.endpoint", setting => Text(setting).Contains("://") ? Text(setting) : $"https://{setting.Text}"),
        (S3 + "endpoint.region", "s3.region", null),
        (S3 + "path.style.access", "s3.path-style", null),
        (S3 + "access.key", "s3.access-key", null),
        (S3 + "secret.key", "s3.secret-key", null),
        (S3 + "session.token", "s3.session-token", null),
        (S3 + "assumed.role.arn", "s3.role-arn", null),
    ];

    /// <summary>Adds every setting to the reader, under our name for it if it has one.</summary>
    public static void Translate(IReadOnlyList<Setting> settings, SettingsReader reader, Func<string, string?> environment)
    {
        var ignoredKeys = IgnoredKeys.All.SelectMany(group => group.Keys).Where(key => !key.Contains('*'));
        foreach (var key in Renamed.Select(entry => entry.Key).Concat(ConnectionKeys.All).Concat(ignoredKeys))
        {
            reader.Know(key);
        }

        var connection = new ConnectionKeys(settings, reader, environment);
        foreach (var setting in settings)
        {
            try
            {
                if (setting.IsEmptySection
                    || !(connection.Translate(setting) || Rename(setting, settings, reader) || Ignore(setting, reader)))
                {
                    reader.Add(setting);
                }
            }
            catch (ConfigurationException mistake)
            {
                reader.Report(mistake);
            }
        }
    }

    /// <summary>The connector's keys carry <c>spark.</c> in front when they are in Spark's configuration.</summary>
    public static string PlainKey(Setting setting) =>
        setting.Key.StartsWith("spark." + Connector, StringComparison.Ordinal) ? setting.Key["spark.".Length..] : setting.Key;

    public static Setting AsOurs(Setting setting, string key, string? text = null) => setting with
    {
        Path = ["flint", .. key.Split('.')],
        WrittenAs = setting.Key,
        Text = text ?? setting.Text,
        Items = text is null ? setting.Items : null,
    };

    private static bool Rename(Setting setting, IReadOnlyList<Setting> all, SettingsReader reader)
    {
        var key = PlainKey(setting);
        var renamed = key.StartsWith(HeaderPrefix, StringComparison.Ordinal)
            ? AsOurs(setting, $"opensearch.headers.{key[HeaderPrefix.Length..]}")
            : Renamed.Where(entry => entry.Key == key)
                .Select(entry => AsOurs(setting, entry.Ours, entry.Convert?.Invoke(setting)))
                .FirstOrDefault() ?? TableKeys.Translate(setting, all);

        if (renamed is not null)
        {
            reader.Add(renamed);
        }

        return renamed is not null;
    }

    private static bool Ignore(Setting setting, SettingsReader reader)
    {
        var key = PlainKey(setting);
        var reason = IgnoredKeys.All
            .FirstOrDefault(
                group => group.Keys.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, key, ignoreCase: false)))
            .Reason;

        // Spark's own keys are too many to list. One of Flint's that is not listed is a mistake.
        if (reason is null && key.Split('.') is ["spark", not "flint", ..] and not ["spark", "datasource", "flint", ..])
        {
            reason = IgnoredKeys.NoSpark;
        }

        if (reason is not null)
        {
            reader.Warn(setting, $"has no effect: {reason}");
        }

        return reason is not null;
    }

    private static string FilePath(Setting setting) => Certificates.PathOf(Text(setting));

    private static string Opposite(Setting setting) => Switch(setting) ? "false" : "true";

    private static string Seconds(Setting setting) => $"{Whole(1)(setting)}s";

    private static string Unlimited(Setting setting, int least) =>
        Whole(int.MinValue)(setting) is var number && number >= least ? $"{number}" : $"{int.MaxValue}";
}

using System.IO.Enumeration;
using System.Text.RegularExpressions;
using Flint.Sql.Runtime;

namespace Flint.OpenSearch.Tables.Options;

/// <summary>Every option of a table in OpenSearch: ours, Flint's and opensearch-hadoop's. A <c>*</c> is any text.</summary>
internal static partial class OptionKeys
{
    /// <summary>They decide who receives a request, and so who would receive credentials.</summary>
    public static readonly string[] Address = Split(
        "url base-url host port scheme nodes nodes.path.prefix net.ssl ca-certificate verify-certificate "
        + "ca-certificate-password net.ssl.cert.allow.self.signed net.ssl.truststore.*");

    public static readonly string[] Credentials = Split(
        "username password auth auth.username auth.password net.http.auth.user net.http.auth.pass net.http.header.* headers.* "
        + "net.ssl.keystore.* region auth.servicename customAWSCredentialsProvider serverless "
        + "aws.sigv4.enabled aws.sigv4.region aws.sigv4.service.name client-certificate client-key client-certificate-password "
        + "sigv4.enabled sigv4.region sigv4.service sigv4.access-key sigv4.secret-key sigv4.session-token sigv4.role-arn "
        + "sigv4.external-id sigv4.sts-endpoint");

    /// <summary>They shape the client without changing whom it talks to.</summary>
    public static readonly string[] Transport = Split(
        "request-timeout socket_timeout_millis http.timeout connect-timeout connection_timeout_millis compression "
        + "http.compression http.retries retry.max_retries retry.http_status_codes "
        + "write.batch_size batch.size.entries write.batch_bytes batch.size.bytes write.refresh_policy retry.bulk.max_retries "
        + "batch.write.retry.count retry.bulk.initial_backoff batch.write.retry.wait request.completionDelayMillis "
        + "visibility-delay");

    public static readonly string[] Reading = Split(
        "resource resource.read path query pushdown read.metadata read.metadata.field read.metadata.version "
        + "read.field.as.array.include read.field.as.array.exclude read.field.include read.field.exclude "
        + "read.field.empty.as.null output.json mapping.date.rich index.read.missing.as.empty "
        + "read.scroll_size scroll.size search_after.size scroll.keepalive pit.keepalive read.scroll_duration "
        + "read.support_shard read.parallelism input.max.docs.per.partition");

    public static readonly string[] Writing = Split(
        "resource.write write.operation write.id_name ignore.id_column mapping.id mapping.routing mapping.version "
        + "mapping.version.type mapping.include mapping.exclude update.retry.on.conflict update.script* input.json "
        + "spark.dataframe.write.null ingest.pipeline index.auto.create batch.write.refresh write.rest.error.handlers");

    public static readonly IReadOnlyList<(string Reason, string[] Keys)> WithoutEffect =
    [
        ("only filters that cannot lose a row are sent, and each is applied again to what comes back.",
            Split("strict double.filtering")),
        ("a scan gives every document or fails. Use LIMIT for fewer.", Split("scroll.limit index.read.allow.red.status")),
        ("only the given addresses are ever contacted.",
            Split("nodes.wan.only nodes.discovery nodes.data.only nodes.client.only nodes.ingest.only")),
        ("a proxy is taken from the environment variables HTTP_PROXY and HTTPS_PROXY.", Split("net.proxy.*")),
        ("every lost connection and time-out is retried.",
            Split("retry.exception_class_names batch.write.retry.policy batch.write.retry.limit")),
        ("rates are limited in the configuration, under flint.opensearch.rate-limit.",
            Split("write.bulk.rate_limit_per_node.* write.bulkRequestRateLimitPerNode")),
        ("refused documents are named in the statement's error or warning.", Split("write.rest.error.handler.*")),
    ];

    private static readonly string[] Prefixes = ["spark.datasource.flint.", "spark.opensearch.", "opensearch.", "es."];

    /// <summary>The key without the prefix that Spark's configuration or a connector gives it.</summary>
    public static string Plain(string key) =>
        key[(Array.Find(Prefixes, prefix => key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))?.Length ?? 0)..];

    public static bool IsIn(string key, IEnumerable<string> patterns) =>
        patterns.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, Plain(key)));

    /// <summary>Whether the key says whom to talk to, or as whom.</summary>
    public static bool IsIdentity(string key) => IsIn(key, Address) || IsIn(key, Credentials);

    public static bool NamesFile(string key) => IsIn(key, ["*.location", "*-certificate", "*-key"])
        && !IsIn(key, ["verify-certificate", "sigv4.*", "headers.*", "net.http.header.*"]);

    public static bool IsSecret(string key, string value) => SecretKey().IsMatch(key) || SecretValue().IsMatch(value);

    /// <summary>Refuses a key that is not known, and gives a warning for each that has no effect.</summary>
    /// <param name="more">Further keys that are known where these stand.</param>
    public static IReadOnlyList<string> Check(IEnumerable<string> keys, params IReadOnlyList<string> more)
    {
        string[] known = [.. more, .. Address, .. Credentials, .. Transport, .. Reading, .. Writing];
        var warnings = new List<string>();
        foreach (var key in keys.Where(key => !IsIn(key, known)))
        {
            var reason = WithoutEffect.FirstOrDefault(group => IsIn(key, group.Keys)).Reason ?? throw TableOptions.Invalid(
                $"There is no option {key}. Did you mean {known.MinBy(name => EditDistance.Between<char>(Plain(key), name))}?");
            warnings.Add($"{key} has no effect: {reason}");
        }

        return warnings;
    }

    private static string[] Split(string keys) => keys.Split(' ');

    [GeneratedRegex(
        @"secret|password|\.pass$|token|credential|jaas|user\.?info|access[._-]?key|key\.pem|(^|\.)headers?\.",
        RegexOptions.IgnoreCase)]
    private static partial Regex SecretKey();

    [GeneratedRegex(@"://.*@|^[^\s?{]*:[^\s]*@|(password|secret|token)\s*=", RegexOptions.IgnoreCase)]
    private static partial Regex SecretValue();
}

using static Flint.Host.Configuration.Compatibility.CompatibleKeys;

namespace Flint.Host.Configuration.Compatibility;

/// <summary>The keys of other systems that have no effect here, and why. A <c>*</c> stands for any text.</summary>
internal static class IgnoredKeys
{
    public const string NoSpark = "it configures Spark, which is not used.";

    private const string Spark = "spark.flint.";

    public static readonly IReadOnlyList<(string Reason, string[] Keys)> All =
    [
        ("the log index is written with the same credentials as every other.", ["spark.metadata.accessAWSCredentialsProvider"]),
        ("Java classes cannot be loaded.",
            Under(
                DataSource, "customFlintMetadataLogServiceClass customFlintIndexMetadataServiceClass customFlintSchedulerClass")),
        ("every lost connection and time-out is retried, as often as flint.opensearch.retry says.",
        [
            DataSource + "retry.exception_class_names",
            .. Under(Connector, "batch.write.retry.policy batch.write.retry.limit"),
        ]),
        ("a scan gives every document or fails. Use LIMIT for fewer.",
            Under(Connector, "scroll.limit index.read.allow.red.status")),
        ("a query always reads the files that an index does not know.", Under(Spark, "index.hybridscan.enabled")),
        ("a job is watched from its start, and waits out passing faults without limit.",
            Under(Spark, "monitor.initialDelaySeconds monitor.maxErrorCount")),
        ("scheduler_mode = 'external' is always available, and used only by an index that names it.",
            [Spark + "job.externalScheduler.enabled"]),
        ("an index's _meta is always kept current.", [Spark + "metadataCacheWrite.enabled"]),
        ("it configures Flint's Spark application. Use flint run or flint sql.",
            Under(Spark, "job.type job.inactivityLimitMillis job.warmpoolEnabled job.query job.queryId job.sessionId "
                + "job.requestIndex job.resultIndex job.custom* terminateJVM deployment.excludeJobs")),
        ("times are always in UTC.", ["spark.sql.session.timeZone"]),
        ("only the configured nodes are ever contacted.",
            Under(Connector, "nodes.wan.only nodes.discovery nodes.data.only nodes.client.only nodes.ingest.only")),
        ("a proxy is taken from the environment variables HTTP_PROXY and HTTPS_PROXY.", [Connector + "net.proxy.*"]),
        ("a key store's type is told from its contents.", [Connector + "net.ssl.keystore.type"]),
        ("a refused document is a dead letter of its index, or is named by its statement.",
            [Connector + "write.rest.error.handler.*"]),
        ("a retried request would run the script twice. Compute the new value in the query.", [Connector + "update.script*"]),
        ("a job's journal already keeps a replay from doubling rows.", [Connector + "spark.sql.streaming.sink.log.enabled"]),
        ("only filters that cannot lose a row are sent, and each is applied again to what comes back.",
            Under(Connector, "strict double.filtering")),
        ("it is no option of a catalog of indices.", ["spark.sql.catalog.*"]),
    ];

    private static string[] Under(string prefix, string keys) => [.. keys.Split(' ').Select(key => prefix + key)];
}

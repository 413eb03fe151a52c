using Flint.Streams;
using Flint.Streams.Sources;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration;

/// <summary>Reads the service's own settings. The defaults are those of the option types.</summary>
internal static class ServiceSection
{
    private const long Megabyte = 1 << 20;

    public static FlintOptions Read(Section flint)
    {
        var defaults = new FlintOptions
        {
            DataDirectory = flint.Get("data-dir", LocalFolder, Path.GetFullPath(".flint")),
            OpenSearch = OpenSearchSection.Read(flint["opensearch"]),
        };
        return CatalogSections.Read(flint, defaults) with
        {
            Sources = ReadSources(flint["files"], flint["s3"]),
            Spread = ReadSpread(flint["spread"]),
            DefaultCatalog = flint.Get("default-catalog", Name, defaults.DefaultCatalog),
            DataSourceName = flint.Get("data-source-name", Text) is { Length: > 0 } name ? name : null,
            OptimizerEnabled = flint.Get("optimizer.enabled", Switch, defaults.OptimizerEnabled),
            CoveringOptimizerEnabled = flint.Get("optimizer.covering.enabled", Switch, defaults.CoveringOptimizerEnabled),
            CheckpointMandatory = flint.Get("checkpoint.mandatory", Switch, defaults.CheckpointMandatory),
            CheckpointRoot = flint.Get("checkpoint.root", Location),
            MemoryLimitBytes = flint.Get("memory-limit", Size(64 * Megabyte), defaults.MemoryLimitBytes),
            MonitorInterval = flint.Get("monitor-interval", Period, defaults.MonitorInterval),
            ScheduleInterval = flint.Get("schedule-interval", Period, defaults.ScheduleInterval),
            StatementPatience = flint.Get("statement-patience", Period, defaults.StatementPatience),
            SessionIdleTimeout = flint.Get("session-idle-timeout", Period, defaults.SessionIdleTimeout),
            DeadLetterRetention = flint.Get("dead-letter-retention", Whole(1), defaults.DeadLetterRetention),
        };
    }

    private static string LocalFolder(Setting setting) =>
        Location(setting) is var path && Path.IsPathRooted(path) ? path : throw setting.Wrong("must be a local folder.");

    private static SpreadOptions ReadSpread(Section spread)
    {
        var defaults = new SpreadOptions();
        return new SpreadOptions
        {
            Enabled = spread.Get("enabled", Switch, defaults.Enabled),
            MinBatchBytes = spread.Get("min-batch-size", Size(1), defaults.MinBatchBytes),
            MaxShares = spread.Get("max-shares", Whole(0, 1024), defaults.MaxShares),
            Patience = spread.Get("patience", Period, defaults.Patience),
        };
    }

    private static SourceOptions ReadSources(Section files, Section s3)
    {
        var defaults = new SourceOptions();
        return new SourceOptions
        {
            SettleTime = files.Get("settle-time", Duration, defaults.SettleTime),
            ListingInterval = files.Get("listing-interval", Period, defaults.ListingInterval),
            ForgetAfter = files.Get("forget-after", Duration, defaults.ForgetAfter),
            MaxBatchBytes = files.Get("max-batch-size", Size(1), defaults.MaxBatchBytes),
            MaxScratchBytes = files.Get("max-scratch-size", Size(0), defaults.MaxScratchBytes),
            S3 = new S3Options
            {
                Endpoint = s3.Get("endpoint", Url),
                PathStyle = s3.Get<bool?>("path-style", setting => Switch(setting), null),
                Region = s3.Get("region", Name),
                AccessKey = s3.Get("access-key", Name),
                SecretKey = s3.Get("secret-key", Name),
                SessionToken = s3.Get("session-token", Name),
                RoleArn = s3.Get("role-arn", Name),
                ExternalId = s3.Get("external-id", Name),
                StsEndpoint = s3.Get("sts-endpoint", Url),
                ParallelDownloads = s3.Get("parallel-downloads", Whole(1, 1024), defaults.S3.ParallelDownloads),
            },
        };
    }
}

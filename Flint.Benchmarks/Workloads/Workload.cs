using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.Workloads;

/// <param name="RunAsync">Throws a <see cref="BenchmarkException"/> if the service's result is wrong.</param>
internal sealed record Workload(string Name, Func<Testbed, Task<Figure[]>> RunAsync)
{
    /// <summary>What any format or source may cost, over its own baseline.</summary>
    public const double SourceRatio = 1.5;

    public static IReadOnlyList<Workload> All { get; } =
    [
        new("windows", testbed => FileRefreshes.ViewAsync(testbed, WindowedView.Windows, LogFormat.Json, ratio: 1.0, 500)),
        new("clients", testbed => FileRefreshes.ViewAsync(testbed, WindowedView.Clients, LogFormat.Json, ratio: 1.3, 1000)),
        new("covering", FileRefreshes.CoveringAsync),
        new("needle", Needle.RunAsync),
        new("freshness", Arrivals.FreshnessAsync),
        new("more-files", Growth.MoreFilesAsync),
        new("large-file", Growth.LargeFileAsync),
        InFormat(LogFormat.Csv),
        InFormat(LogFormat.Gzip),
        InFormat(LogFormat.Parquet),
        InFormat(LogFormat.Text),
        new("kafka", KafkaRefresh.RunAsync),
        new("s3", S3Refresh.RunAsync),
        new("idle", Idle.RunAsync),
        new("listing", Arrivals.AfterOldFilesAsync),
        new("start-up", StartUp.RunAsync),
    ];

    private static Workload InFormat(LogFormat format) =>
        new(format.Name, testbed => FileRefreshes.ViewAsync(testbed, WindowedView.Windows, format, SourceRatio));
}

using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.Workloads;

/// <summary>The windows view over ten times the rows, beside the same view at the usual size. Each has its own process.</summary>
internal static class Growth
{
    /// <summary>A batch's plan and commit run on one core, so all are never busy all the time.</summary>
    private const double BusyShare = 0.75;

    public static Task<Figure[]> MoreFilesAsync(Testbed testbed) =>
        CompareAsync(testbed, TenTimes(testbed.Logs).Write(testbed.Folders, LogFormat.Json), leastCores: null);

    public static Task<Figure[]> LargeFileAsync(Testbed testbed) =>
        CompareAsync(testbed, TenTimes(testbed.Logs).WriteAsOneFile(testbed.Folders), BusyShare * Environment.ProcessorCount);

    private static LogSet TenTimes(LogSet logs) => logs with { Files = 10 * logs.Files };

    private static async Task<Figure[]> CompareAsync(Testbed testbed, string largeFolder, double? leastCores)
    {
        var usual = await MeasureAsync(testbed.Logs.Write(testbed.Folders, LogFormat.Json));
        var large = await MeasureAsync(largeFolder);
        return
        [
            Figure.Count("documents", large.Documents),
            Figure.Seconds("usual size", usual.Time),
            Figure.Seconds("ten times the rows", large.Time),
            new("growth of time", large.Time / usual.Time) { AtMost = 11 },
            Figure.Megabytes("usual peak", usual.PeakBytes),
            Figure.Megabytes("peak at ten times", large.PeakBytes),
            new("growth of memory", (double)large.PeakBytes / usual.PeakBytes) { AtMost = 1.3 },
            new("cores used", large.Cores) { AtLeast = leastCores },
        ];

        Task<RefreshCost> MeasureAsync(string folder) =>
            FileRefreshes.Of(WindowedView.Windows, LogFormat.Json, folder).MeasureAsync(testbed);
    }
}

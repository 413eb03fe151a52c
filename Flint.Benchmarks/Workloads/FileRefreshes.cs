using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.Workloads;

/// <summary>Views and a covering index over local files.</summary>
internal static class FileRefreshes
{
    public const string Covered = "time, client_ip, method, url, status, sent_bytes";

    public static Refresh Of(WindowedView view, LogFormat format, string folder) => Refresh.OfView(
        format.TableAt(folder),
        view.Create(format.Relation, Refresh.InBatchesOfTenFiles),
        () => Task.FromResult(Baseline.OfQuery(view.Totals(format.ScanOf(folder)))));

    public static async Task<Figure[]> ViewAsync(
        Testbed testbed, WindowedView view, LogFormat format, double ratio, int? peakMegabytes = null)
    {
        var cost = await Of(view, format, testbed.Logs.Write(testbed.Folders, format)).MeasureAsync(testbed);
        return cost.Against(ratio, peakMegabytes);
    }

    /// <summary>Over a fifth of the files. The baseline writes the same columns as JSON, to nowhere.</summary>
    public static async Task<Figure[]> CoveringAsync(Testbed testbed)
    {
        var logs = testbed.Logs with { Files = Math.Max(1, testbed.Logs.Files / 5) };
        var folder = logs.Write(testbed.Folders, LogFormat.Json);
        var scan = LogFormat.Json.ScanOf(folder);
        var nowhere = OperatingSystem.IsWindows() ? "NUL" : "/dev/null";
        var refresh = new Refresh(
            LogFormat.Json.TableAt(folder),
            $"CREATE INDEX c ON logs ({Covered}) WITH ({Refresh.InBatchesOfTenFiles})",
            "REFRESH INDEX c ON logs",
            () => Task.FromResult(new Baseline(
                Baseline.OfStatement($"COPY (SELECT {Covered} FROM {scan}) TO '{nowhere}' (FORMAT json, USE_TMP_FILE false)"),
                Baseline.OfQuery($"SELECT count(*), sum(sent_bytes)::BIGINT FROM {scan}").Expected)));
        return (await refresh.MeasureAsync(testbed)).Against(ratio: 3, peakMegabytes: 500);
    }
}

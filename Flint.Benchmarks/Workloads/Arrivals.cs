using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Measuring;
using Flint.Benchmarks.Servers;

namespace Flint.Benchmarks.Workloads;

/// <summary>Under auto refresh, the delay from a file's arrival to its first document.</summary>
internal static class Arrivals
{
    private const int RowsPerArrival = 1000;

    /// <summary>The windows view. The baseline reads the time of every row of the usual logs.</summary>
    public static async Task<Figure[]> FreshnessAsync(Testbed testbed)
    {
        var everything = LogFormat.Json.ScanOf(testbed.Logs.Write(testbed.Folders, LogFormat.Json));
        var baseline = Enumerable.Range(0, testbed.Options.Repeats)
            .Min(_ => Baseline.OfStatement($"SELECT count(*), max(time) FROM {everything}"));

        var folder = testbed.Folders.NewScratch();
        var database = await Database.CreateAsync(await testbed.NewServiceAsync());
        var inbox = testbed.Sink.Intercept(database.Name);
        await database.CreateJsonTableAsync("logs", folder);
        await database.SqlAsync(WindowedView.Windows.Create("logs", "auto_refresh = true"));

        var closed = default(Totals);
        var delays = await DelaysAsync(testbed, inbox, folder, firstFile: 0, (_, _) =>
        {
            var earlier = closed;
            closed = Baseline.OfQuery(WindowedView.Windows.Totals(LogFormat.Json.ScanOf(folder))).Expected;
            return closed - earlier;
        });
        await database.SqlAsync("DROP MATERIALIZED VIEW v");
        return
        [
            Figure.Seconds("median delay", delays.Median()),
            Figure.Seconds("longest delay", delays.Max()),
            Figure.Seconds("baseline", baseline),
            new("ratio", delays.Median() / baseline, Decimals: 3) { AtMost = 0.1 },
        ];
    }

    /// <summary>A covering index that has read very many files, beside one whose folder was empty.</summary>
    public static async Task<Figure[]> AfterOldFilesAsync(Testbed testbed)
    {
        var service = await testbed.NewServiceAsync();
        var (_, whenEmpty) = await CoverAsync(testbed, service, oldFiles: 0);
        var (catchUp, whenFull) = await CoverAsync(testbed, service, testbed.Options.OldFiles);
        return
        [
            Figure.Count("old files", testbed.Options.OldFiles),
            Figure.Seconds("reading them", catchUp),
            Figure.Seconds("delay, empty folder", whenEmpty.Median()),
            Figure.Seconds("delay, full folder", whenFull.Median()),
            Figure.Seconds("longest delay", whenFull.Max()),
            new("ratio", whenFull.Median() / whenEmpty.Median()) { AtMost = 3 },
            Figure.Megabytes("peak memory", service.PeakResidentBytes),
        ];
    }

    private static async Task<(TimeSpan CatchUp, List<TimeSpan> Delays)> CoverAsync(
        Testbed testbed, FlintServer service, int oldFiles)
    {
        var folder = testbed.Folders.NewScratch();
        var old = new LogSet(oldFiles, RowsPerFile: 1);
        Parallel.For(0, oldFiles, file => old.WriteFile(folder, file, LogFormat.Json));
        var oldTotals = Enumerable.Range(0, oldFiles).Aggregate(default(Totals), (totals, file) => totals + old.TotalsOf(file));

        var database = await Database.CreateAsync(service);
        var inbox = testbed.Sink.Intercept(database.Name);
        await database.CreateJsonTableAsync("logs", folder);
        await database.SqlAsync($"CREATE INDEX c ON logs ({FileRefreshes.Covered}) WITH (auto_refresh = true)");
        var catchUp = await Timing.OfAsync(() => oldFiles == 0 ? Task.CompletedTask : inbox.ExpectAsync(oldTotals));

        var delays = await DelaysAsync(testbed, inbox, folder, firstFile: oldFiles, (logs, file) => logs.TotalsOf(file));
        await database.SqlAsync("DROP INDEX c ON logs");
        return (catchUp, delays);
    }

    /// <param name="expected">The documents that a file brings. It is asked once that file is in the folder.</param>
    private static async Task<List<TimeSpan>> DelaysAsync(
        Testbed testbed, Inbox inbox, string folder, int firstFile, Func<LogSet, int, Totals> expected)
    {
        var logs = new LogSet(firstFile + testbed.Options.Arrivals, RowsPerArrival);
        var staging = testbed.Folders.NewScratch();
        var delays = new List<TimeSpan>();
        for (var file = firstFile; file < logs.Files; file++)
        {
            var path = logs.WriteFile(staging, file, LogFormat.Json);
            await Task.Delay(testbed.Options.ArrivalPause);
            delays.Add(await inbox.DelayAfterMovingAsync(path, folder));
            await inbox.ExpectAsync(expected(logs, file));
        }

        return delays;
    }
}

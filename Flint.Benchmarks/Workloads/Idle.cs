using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.Workloads;

/// <summary>Auto-refresh views that have each read one file of a folder of their own, and wait for the next.</summary>
internal static class Idle
{
    public static async Task<Figure[]> RunAsync(Testbed testbed)
    {
        var (indexes, idleTime) = (testbed.Options.IdleIndexes, testbed.Options.IdleTime);
        var service = await testbed.NewServiceAsync();
        var database = await Database.CreateAsync(service);
        var inbox = testbed.Sink.Intercept(database.Name);
        var logs = new LogSet(Files: 2, RowsPerFile: 100);
        var folders = Enumerable.Range(0, indexes).Select(_ => testbed.Folders.NewScratch()).ToList();
        foreach (var (index, folder) in folders.Index())
        {
            logs.WriteFile(folder, 0, LogFormat.Json);
            await database.CreateJsonTableAsync($"logs{index}", folder);
            await database.SqlAsync(WindowedView.Windows.Create($"logs{index}", "auto_refresh = true", $"v{index}"));
        }

        var first = ClosedWindows(folders[0]);
        await inbox.ExpectAsync(new(indexes * first.Documents, indexes * first.SentBytes));

        // The runtime is still compiling what it has just run.
        await Task.Delay(idleTime / 4);
        var before = service.ProcessorTime;
        var watched = await Timing.OfAsync(() => Task.Delay(idleTime));
        var share = (service.ProcessorTime - before) / watched;
        var resident = service.ResidentBytes;

        var next = logs.WriteFile(testbed.Folders.NewScratch(), 1, LogFormat.Json);
        var wakeUp = await inbox.DelayAfterMovingAsync(next, folders[^1]);
        await inbox.ExpectAsync(ClosedWindows(folders[^1]) - first);
        return
        [
            Figure.Count("indexes", indexes),
            new("processor, % of a core", 100 * share) { AtMost = 2 },
            Figure.Megabytes("memory", resident) with { AtMost = 300 },
            Figure.Seconds("delay of a new file", wakeUp),
        ];
    }

    private static Totals ClosedWindows(string folder) =>
        Baseline.OfQuery(WindowedView.Windows.Totals(LogFormat.Json.ScanOf(folder))).Expected;
}

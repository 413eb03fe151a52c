using System.Diagnostics;
using Flint.Benchmarks.Measuring;
using Flint.Benchmarks.Servers;

namespace Flint.Benchmarks.Workloads;

/// <summary>Each start has an empty data directory and the default settings, so the embedded store starts too.</summary>
internal static class StartUp
{
    public static async Task<Figure[]> RunAsync(Testbed testbed)
    {
        await testbed.StopServiceAsync();
        var ready = await Timing.RepeatAsync(testbed.Options.Repeats, () => TimeToReadyAsync(testbed));
        var answer = await Timing.RepeatAsync(testbed.Options.Repeats, () => Timing.OfAsync(() => SelectOneAsync(testbed)));
        return
        [
            Figure.Seconds("flint run is ready", ready.Min()) with { AtMost = 1.5 },
            Figure.Seconds("flint sql answers", answer.Min()) with { AtMost = 1 },
        ];
    }

    private static async Task<TimeSpan> TimeToReadyAsync(Testbed testbed)
    {
        var start = Stopwatch.GetTimestamp();
        await using var service = await FlintServer.RunAsync(testbed.Flint, testbed.Folders.NewScratch(), ["flint.store.port=0"]);
        return Stopwatch.GetElapsedTime(start);
    }

    private static async Task SelectOneAsync(Testbed testbed)
    {
        var output = await testbed.Flint.RunAsync(
            "sql", "-e", "SELECT 1", "--format", "jsonl", "--data-dir", testbed.Folders.NewScratch());
        if (output.Trim() != """{"1":1}""")
        {
            throw new BenchmarkException($"The result of SELECT 1 is wrong: {output}");
        }
    }
}

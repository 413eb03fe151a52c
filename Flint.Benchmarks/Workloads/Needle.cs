using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Measuring;
using Flint.Benchmarks.Servers;

namespace Flint.Benchmarks.Workloads;

/// <summary>Finds single requests through a Bloom filter skipping index, which the store really holds.</summary>
internal static class Needle
{
    private const int Needles = 7;

    public static async Task<Figure[]> RunAsync(Testbed testbed)
    {
        var logs = testbed.Logs;
        var folder = logs.Write(testbed.Folders, LogFormat.Json);
        var needles = Enumerable.Range(0, Needles).Select(needle => logs.RowsOf(needle * logs.Files / Needles).Last()).ToList();
        var service = await testbed.NewServiceAsync();
        var trials = await Timing.RepeatAsync(testbed.Options.Repeats, () => TryAsync(service, logs, folder, needles));

        var indexed = trials.Min(trial => trial.Indexed);
        var unindexed = trials.Min(trial => trial.Unindexed);
        var build = trials.Min(trial => trial.Build);
        var baseline = trials.Min(trial => trial.Baseline);
        return
        [
            Figure.Seconds("with the index", indexed),
            Figure.Seconds("without it", unindexed),
            new("speedup", unindexed / indexed) { AtLeast = 20 },
            Figure.Seconds("build", build),
            Figure.Seconds("baseline", baseline),
            new("build ratio", build / baseline) { AtMost = 2 },
        ];
    }

    private static async Task<Trial> TryAsync(FlintServer service, LogSet logs, string folder, List<AccessLog> needles)
    {
        var database = await Database.CreateAsync(service);
        await database.CreateJsonTableAsync("logs", folder);
        var unindexed = await FindAsync(database, needles[0]);
        await database.SqlAsync(
            $"CREATE SKIPPING INDEX ON logs (request_id BLOOM_FILTER(false, {logs.RowsPerFile}, 0.001), time MIN_MAX)");
        var build = await database.TimeAsync("REFRESH SKIPPING INDEX ON logs");

        var indexed = new List<TimeSpan>();
        foreach (var needle in needles)
        {
            indexed.Add(await FindAsync(database, needle));
        }

        return new(unindexed, build, indexed.Median(), Baseline.OfQuery(Query(LogFormat.Json.ScanOf(folder), needles[0])).Time);
    }

    private static Task<TimeSpan> FindAsync(Database database, AccessLog needle) => Timing.OfAsync(async () =>
    {
        var row = (await database.SqlAsync(Query("logs", needle)))[0];
        new Totals(row[0].GetInt64(), row[1].GetInt64()).MustBe(new(1, needle.SentBytes));
    });

    private static string Query(string relation, AccessLog needle) =>
        $"SELECT count(*), CAST(coalesce(sum(sent_bytes), 0) AS BIGINT) FROM {relation} " +
        $"WHERE request_id = '{needle.RequestId:x16}'";

    private sealed record Trial(TimeSpan Unindexed, TimeSpan Build, TimeSpan Indexed, TimeSpan Baseline);
}

using Flint.Benchmarks.Measuring;
using Flint.Benchmarks.Servers;

namespace Flint.Benchmarks.Workloads;

/// <summary>An incremental refresh that reads a whole table, timed beside its baseline and checked against it.</summary>
/// <param name="Table">What follows <c>CREATE TABLE logs</c>.</param>
/// <param name="Create">Creates the index.</param>
/// <param name="Statement">Refreshes it.</param>
internal sealed record Refresh(string Table, string Create, string Statement, Func<Task<Baseline>> BaselineAsync)
{
    public const string InBatchesOfTenFiles =
        """incremental_refresh = true, extra_options = '{"logs": {"maxFilesPerTrigger": "10"}}'""";

    public static Refresh OfView(string table, string create, Func<Task<Baseline>> baseline) =>
        new(table, create, "REFRESH MATERIALIZED VIEW v", baseline);

    /// <param name="settings">What the service needs to reach the table.</param>
    public async Task<RefreshCost> MeasureAsync(Testbed testbed, params string[] settings)
    {
        var service = await testbed.NewServiceAsync(settings);
        var trials = await Timing.RepeatAsync(testbed.Options.Repeats, () => TryAsync(service, testbed.Sink));
        return trials.MinBy(trial => trial.Time)! with
        {
            FirstTime = trials[0].Time,
            BaselineTime = trials.Min(trial => trial.BaselineTime),
            PeakBytes = service.PeakResidentBytes,
        };
    }

    private async Task<RefreshCost> TryAsync(FlintServer service, AcknowledgingProxy sink)
    {
        var database = await Database.CreateAsync(service);
        var inbox = sink.Intercept(database.Name);
        await database.SqlAsync($"CREATE TABLE logs {Table}");
        await database.SqlAsync(Create);

        var processorTimeBefore = service.ProcessorTime;
        var time = await database.TimeAsync(Statement);
        var cores = (service.ProcessorTime - processorTimeBefore) / time;

        var baseline = await BaselineAsync();
        inbox.Take().MustBe(baseline.Expected);
        return new(time, baseline.Time, cores, baseline.Expected.Documents);
    }
}

/// <param name="Cores">How many the service kept busy, on average.</param>
internal sealed record RefreshCost(TimeSpan Time, TimeSpan BaselineTime, double Cores, long Documents)
{
    /// <summary>That of a process which has compiled none of the code yet.</summary>
    public TimeSpan FirstTime { get; init; }

    public long PeakBytes { get; init; }

    public Figure[] Against(double ratio, int? peakMegabytes = null) =>
    [
        Figure.Count("documents", Documents),
        Figure.Seconds("first refresh", FirstTime),
        Figure.Seconds("refresh", Time),
        Figure.Seconds("baseline", BaselineTime),
        new("ratio", Time / BaselineTime) { AtMost = ratio },
        new("cores used", Cores),
        Figure.Megabytes("peak memory", PeakBytes) with { AtMost = peakMegabytes },
    ];
}

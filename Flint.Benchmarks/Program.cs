using Flint.Benchmarks;
using Flint.LocalStore;
using Flint.OpenSearch;
using Flint.Streams;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

const int Files = 100;
const int Repeats = 3;

if (args.Except(Workload.All.Select(workload => workload.Name)).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine(
        $"There is no workload {unknown}. Name any of: {string.Join(", ", Workload.All.Select(known => known.Name))}.");
    return 2;
}

var root = Directory.CreateTempSubdirectory("flint-benchmarks-").FullName;
try
{
    await using var store = await LocalStoreServer.StartAsync(Path.Combine(root, "store"), 0, CancellationToken.None);
    await using var sink = await AcknowledgingProxy.StartAsync(store.Url);
    var builder = Host.CreateEmptyApplicationBuilder(null);
    builder.Services.AddFlint(new FlintOptions
    {
        DataDirectory = Path.Combine(root, "data"),
        OpenSearch = new OpenSearchOptions { Url = sink.Url },
    });
    using var host = builder.Build();
    await host.StartAsync();

    Console.WriteLine("workload        rows  documents  seconds  baseline  ratio");
    foreach (var workload in Workload.All.Where(workload => args.Length == 0 || args.Contains(workload.Name)))
    {
        await MeasureAsync(host.Services.GetRequiredService<FlintService>(), sink, workload);
    }

    await host.StopAsync();
    return 0;
}
finally
{
    Directory.Delete(root, recursive: true);
}

async Task MeasureAsync(FlintService flint, AcknowledgingProxy sink, Workload workload)
{
    var files = (int)(Files * workload.Share);
    var logs = Path.Combine(root, $"logs-{files}");
    if (!Directory.Exists(logs))
    {
        AccessLogs.Write(logs, files);
    }

    var trials = new List<(TimeSpan Refresh, TimeSpan Baseline, long Documents)>();
    while (trials.Count < Repeats)
    {
        trials.Add(await new Trial(flint, sink, workload, logs).RunAsync());
    }

    var (seconds, baseline) = (trials.Min(trial => trial.Refresh).TotalSeconds, trials.Min(trial => trial.Baseline).TotalSeconds);
    Console.WriteLine(
        $"{workload.Name,-10}{files * AccessLogs.RowsPerFile,10}{trials[0].Documents,11}" +
        $"{seconds,9:F2}{baseline,10:F2}{seconds / baseline,7:F2}");
}

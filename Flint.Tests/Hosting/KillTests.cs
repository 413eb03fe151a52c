using System.Text;
using Flint.OpenSearch;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Scans;
using Flint.Tests.OpenSearch;
using Xunit.Abstractions;

namespace Flint.Tests.Hosting;

/// <summary>FLINT_TEST_KILLS and FLINT_TEST_SEED make a longer or a different run.</summary>
public sealed class KillTests(SearchServer search, ITestOutputHelper log) : IClassFixture<SearchServer>, IDisposable
{
    private const int RowsPerFile = 200;

    private static readonly DateTime Start = new(2024, 5, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly Workspace _workspace = new();
    private readonly string _database = $"kill{Guid.NewGuid():N}";
    private readonly List<(DateTime Time, int Status)> _rows = [];

    public void Dispose() => _workspace.Dispose();

    [Fact]
    public async Task SIGKILL_at_any_moment_loses_and_doubles_nothing()
    {
        var (kills, seed) = (Setting("FLINT_TEST_KILLS", 4), Setting("FLINT_TEST_SEED", 1));
        log.WriteLine($"{kills} kills with seed {seed}");
        var random = new Random(seed);
        await using var proxy = await FaultProxy.StartAsync(search.Url);
        string[] arguments =
        [
            "run", "--config", WriteConfiguration(), "--set", $"flint.opensearch.url={proxy.Url}", .. _workspace.SharedArguments,
        ];

        for (var kill = 0; kill < kills; kill++)
        {
            // Three files make at least twelve bulk requests. The first life ends while it is still creating the indexes.
            WriteFiles(3, random);
            var countdown = kill == 0 ? random.Next(1, 8) : random.Next(1, 12);
            var countsEveryRequest = kill == 0;
            var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            proxy.Choose = request =>
            {
                if ((request.IsBulk || countsEveryRequest) && --countdown == 0)
                {
                    reached.SetResult();
                }

                return null;
            };

            await using var service = new FlintProcess(_workspace, arguments);
            var exited = service.ExitAsync();
            if (await Task.WhenAny(reached.Task, exited) == exited)
            {
                Assert.Fail($"The service ended by itself: {(await exited).Error}");
            }

            await Task.Delay(random.Next(40));
        }

        proxy.Heal();
        var finished = await _workspace.RunAsync("run", "--once", "--config", arguments[2], "--set", arguments[4]);

        finished.Success();
        var perMinute = _rows.CountBy(row => (Minute: row.Time.AddSeconds(-row.Time.Second), row.Status))
            .Select(group =>
                $$"""{"minute":"{{Written(group.Key.Minute)}}","status":{{group.Key.Status}},"n":{{group.Value}}}""");
        var covered = _rows.Select(row => $$"""{"time":"{{Written(row.Time)}}","status":{{row.Status}}}""");
        Assert.Equal(perMinute.Order(), await DocumentsAsync("per_minute"));
        Assert.Equal(covered.Order(), await DocumentsAsync("logs_rows_index"));
        Assert.Equal(
            2, finished.Error.Split('\n').Count(line => line.Contains($": {_rows.Count} rows read so far, 0 dead letters")));
    }

    private static int Setting(string variable, int absent) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out var value) ? value : absent;

    private static string Written(DateTime time) => $"{time:s}.000000+0000";

    private string WriteConfiguration() => _workspace.Write("flint.conf", $$"""
        vars.streaming {
          auto_refresh = true
          extra_options."spark_catalog.{{_database}}.logs".maxFilesPerTrigger = 1
        }
        flint {
          opensearch.bulk.max-documents = 50
          tables.logs { database = {{_database}}, format = json, location = logs, schema = "time TIMESTAMP, status INT" }
          jobs.rows { database = {{_database}}, kind = covering-index, table = logs, columns = [time, status] }
          jobs.rows.options = ${vars.streaming}
          jobs.per_minute {
            database = {{_database}}
            kind = materialized-view
            query = "SELECT window.start AS minute, status, count(*) AS n FROM logs GROUP BY TUMBLE(time, '1 minute'), status"
            options = ${vars.streaming} { watermark_delay = 5 minutes, output_mode = update }
          }
        }
        """);

    // Windows span several files, and many rows are equal, so that both a loss and a double show.
    private void WriteFiles(int count, Random random)
    {
        for (var file = 0; file < count; file++)
        {
            var number = _rows.Count / RowsPerFile;
            var rows = Enumerable.Range(0, RowsPerFile)
                .Select(_ => (Time: Start.AddSeconds((number * 30) + random.Next(120)), Status: 200 + random.Next(3)))
                .ToList();
            _rows.AddRange(rows);
            var lines = rows.Select(row => $$"""{"time":"{{row.Time:s}}Z","status":{{row.Status}}}""" + "\n");
            _workspace.Write($"logs/{number:d5}.json", string.Concat(lines));
        }
    }

    private async Task<IEnumerable<string>> DocumentsAsync(string name)
    {
        using var client = new OpenSearchClient(new OpenSearchOptions { Url = search.Url });
        var hits = await new IndexScan(client).ReadAsync($"flint_spark_catalog_{_database}_{name}", default).ToListAsync();
        return hits.Select(hit => Encoding.UTF8.GetString(hit.Source.Span)).Order();
    }
}

using System.Diagnostics;
using DuckDB.NET.Data;
using Flint.Streams;

namespace Flint.Benchmarks;

/// <summary>Times one incremental refresh beside its baseline, and fails if their results differ.</summary>
internal sealed class Trial(FlintService flint, AcknowledgingProxy sink, Workload workload, string logs)
{
    private readonly string _database = $"b{Guid.NewGuid():N}";

    public async Task<(TimeSpan Refresh, TimeSpan Baseline, long Documents)> RunAsync()
    {
        await flint.ExecuteAsync($"CREATE DATABASE {_database}");
        await SqlAsync($"CREATE TABLE logs ({AccessLogs.Columns}) USING json LOCATION '{logs}'");
        await SqlAsync($$$"""
            CREATE MATERIALIZED VIEW v AS {{{workload.View}}}
            WITH (incremental_refresh = true, watermark_delay = '1 minute',
                  extra_options = '{"logs": {"maxFilesPerTrigger": "10"}}')
            """);
        var clock = Stopwatch.StartNew();
        await SqlAsync("REFRESH MATERIALIZED VIEW v");
        var refresh = clock.Elapsed;

        var written = sink.Take("bytes");
        var (baseline, expected) = RunBaseline();
        return written == expected
            ? (refresh, baseline, written.Rows)
            : throw new InvalidOperationException($"{workload.Name} wrote {written}, but DuckDB gives {expected}.");
    }

    private (TimeSpan Elapsed, Totals Expected) RunBaseline()
    {
        using var duckDb = new DuckDBConnection("DataSource=:memory:");
        duckDb.Open();
        using var command = duckDb.CreateCommand();
        var columns = string.Join(", ", AccessLogs.Columns.Split(", ").Select(column => $"{column.Replace(" ", ": '")}'"));
        command.CommandText =
            $"CREATE VIEW logs AS FROM read_json('{logs}/*.json', format = 'newline_delimited', columns = {{{columns}}})";
        command.ExecuteNonQuery();

        command.CommandText = workload.Baseline;
        var clock = Stopwatch.StartNew();
        command.ExecuteNonQuery();
        var elapsed = clock.Elapsed;

        command.CommandText = workload.Check;
        using var totals = command.ExecuteReader();
        totals.Read();
        return (elapsed, new Totals(totals.GetInt64(0), totals.GetInt64(1)));
    }

    private Task<SqlResult> SqlAsync(string sql) => flint.ExecuteAsync(new SqlRequest(sql) { Database = _database });
}

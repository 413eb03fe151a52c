using System.Text.Json;
using Flint.Tests.Sources;
using Flint.Tests.Streaming;

namespace Flint.Tests.Resilience;

/// <summary>
/// Indexes of every kind over a folder and a topic, and their input. What they end up holding does not depend on how the input
/// is cut into batches, so any two runs over it must agree.
/// </summary>
internal sealed class MixedWorkload(string folder, Random random) : IDisposable
{
    private const int Partitions = 4;
    private const int RowsPerFile = 40;
    private const int RecordsPerPartition = 12;

    private const string Windows =
        "SELECT window.start AS minute, host, count(*) AS hits, sum(n) AS total FROM {0} GROUP BY TUMBLE(time, '1 minute'), host";

    /// <summary>The ends of their Flint index names.</summary>
    public static readonly string[] Indexes =
    [
        "files_skipping_index", "files_rows_index", "topic_rows_index", "file_windows", "topic_windows", "top_hosts", "latest",
    ];

    private readonly KafkaBroker _kafka = new();
    private int _deliveries;

    /// <summary>Can be run again after an interruption.</summary>
    public IEnumerable<string> Statements(string checkpoints)
    {
        const string Columns = "(time TIMESTAMP, host STRING, n INT, code STRING)";
        const string Numeric = """index_mappings = '{"properties": {"code": {"type": "integer"}}}'""";
        yield return
            $"CREATE TABLE IF NOT EXISTS files {Columns} USING json OPTIONS (maxFilesPerTrigger '1') LOCATION '{folder}'";
        yield return $"""
            CREATE TABLE IF NOT EXISTS topic {Columns} USING kafka OPTIONS (kafka.bootstrap.servers '{_kafka.Servers}',
              subscribe '{_kafka.Topic}', startingOffsets 'earliest', maxOffsetsPerTrigger '48', partitionIdleTimeout '1 day')
            """;
        yield return $"CREATE SKIPPING INDEX IF NOT EXISTS ON files (n MIN_MAX, host VALUE_SET) WITH ({Auto("skipping")})";
        yield return $"CREATE INDEX IF NOT EXISTS rows ON files (time, host, n, code) WITH ({Auto("files")}, {Numeric})";
        yield return $"CREATE INDEX IF NOT EXISTS rows ON topic (time, host, n, code) WITH ({Auto("topic")}, {Numeric})";
        yield return View(
            "file_windows", Windows.Replace("{0}", "files"), "watermark_delay = '2 minutes', output_mode = 'update'");
        yield return View("topic_windows", Windows.Replace("{0}", "topic"), "watermark_delay = '2 minutes'");
        yield return View(
            "top_hosts",
            "SELECT host, sum(n) AS total FROM files GROUP BY host ORDER BY total DESC, host LIMIT 3",
            "output_mode = 'complete'");
        yield return View("latest", "SELECT key, host, n, time FROM topic", "id_expression = 'key'");

        string Auto(string name) => $"auto_refresh = true, max_bad_row_ratio = 1, checkpoint_location = '{checkpoints}/{name}'";

        string View(string name, string query, string options) =>
            $"CREATE MATERIALIZED VIEW IF NOT EXISTS {name} AS {query} WITH ({Auto(name)}, {options})";
    }

    /// <summary>Adds two files, and records on each partition. Some rows are equal, some broken, and some delete a key.</summary>
    public async Task DeliverAsync()
    {
        Directory.CreateDirectory(folder);
        foreach (var name in (string[])[$"{_deliveries:d5}a.json", $"{_deliveries:d5}b.json"])
        {
            var draft = Path.Combine(folder, $".{name}");
            await File.WriteAllLinesAsync(draft, Enumerable.Range(0, RowsPerFile).Select(_ => NextRow()).ToList());
            File.Move(draft, Path.Combine(folder, name));
        }

        // A key stays on its partition, where its records have an order.
        var sent =
            from partition in Enumerable.Range(0, Partitions)
            from record in Enumerable.Range(0, RecordsPerPartition)
            select _kafka.SendAsync(random.Next(8) == 0 ? null : NextRow(), partition, key: $"{partition}-{random.Next(5)}");
        await Task.WhenAll(sent.ToList());
        _deliveries++;
    }

    public void Dispose() => _kafka.Dispose();

    private string NextRow() => random.Next(30) == 0 ? "{\"time\": broken" : JsonSerializer.Serialize(new
    {
        time = LogRow.Time((_deliveries * 60) + (random.Next(6) * 15)),
        host = $"h{random.Next(5)}",
        n = random.Next(-2, 3),
        code = random.Next(30) == 0 ? "not a number" : "200",
    });
}

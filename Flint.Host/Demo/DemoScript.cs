using Flint.Sql.Parsing;
using Flint.Streams;

namespace Flint.Host.Demo;

/// <summary>The demo's SQL: a table over the logs, and one index of each kind.</summary>
internal static class DemoScript
{
    public const string LatestWindows = """
        SELECT * FROM (SELECT * FROM traffic ORDER BY start DESC, service LIMIT 12) AS latest ORDER BY start, service
        """;

    /// <summary>Whether this is one of the demo's indexes, and has yet to take in some of the logs.</summary>
    public static bool IsBehind(IndexStatus index, DemoLogs logs) => index.Name.Split("_default_")[^1] switch
    {
        "traffic" or "logs_failures_index" => index.Counters.RowsRead < logs.RowsWritten,
        "logs_skipping_index" => index.Counters.DocumentsWritten < logs.FilesWritten,
        _ => false,
    };

    public static string For(string logFolder) => $"""
        CREATE TABLE logs (time TIMESTAMP, service STRING, client STRING, status INT, ms INT)
        USING json LOCATION {SqlText.Literal(logFolder)};

        CREATE MATERIALIZED VIEW traffic AS
        SELECT window.start AS start, service, count(*) AS requests, count_if(status >= 500) AS errors, max(ms) AS slowest_ms
        FROM logs GROUP BY TUMBLE(time, '10 seconds'), service
        WITH (auto_refresh = true, watermark_delay = '5 seconds', output_mode = 'update');

        CREATE INDEX failures ON logs (time, service, client, status) WHERE status >= 500
        WITH (auto_refresh = true);

        CREATE SKIPPING INDEX ON logs (time MIN_MAX, status VALUE_SET, client BLOOM_FILTER)
        WITH (auto_refresh = true);
        """;
}

namespace Flint.Benchmarks.Workloads;

/// <summary>A view of tumbling windows, for Flint and for DuckDB.</summary>
internal sealed record WindowedView(string Unit, string Keys, int LeastRows)
{
    private const string Aggregates = "count(*) AS n, sum(sent_bytes) AS sent_bytes, max(latency) AS slowest";

    public static WindowedView Windows { get; } = new("minute", "status, method", LeastRows: 1);

    public static WindowedView Clients { get; } = new("hour", "client_ip", LeastRows: 6);

    public string Create(string relation, string options, string name = "v") => $"""
        CREATE MATERIALIZED VIEW {name} AS SELECT window.start AS opens, {Keys}, {Aggregates} FROM {relation}
        GROUP BY TUMBLE(time, '1 {Unit}'), {Keys} {(LeastRows > 1 ? $"HAVING count(*) >= {LeastRows}" : "")}
        WITH (watermark_delay = '1 minute', {options})
        """;

    /// <summary>DuckDB's query for the totals of the windows that the watermark closes.</summary>
    public string Totals(string scan) => $"""
        WITH windows AS MATERIALIZED (
            SELECT date_trunc('{Unit}', time) AS opens, {Aggregates}, max(time) AS newest FROM {scan} GROUP BY opens, {Keys})
        SELECT count(*), sum(sent_bytes)::BIGINT, max(slowest) FROM windows
        WHERE n >= {LeastRows} AND opens + INTERVAL 1 {Unit} <= (SELECT max(newest) FROM windows) - INTERVAL 1 minute
        """;
}

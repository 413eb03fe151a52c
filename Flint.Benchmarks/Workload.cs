namespace Flint.Benchmarks;

/// <param name="Share">The part of the files that it reads.</param>
/// <param name="Baseline">What DuckDB alone is timed on, over the relation <c>logs</c>.</param>
/// <param name="Check">Gives the number of documents and the sum of their <c>bytes</c>.</param>
internal sealed record Workload(string Name, double Share, string View, string Baseline, string Check)
{
    private const string Covered = "time, client_ip, method, url, status, sent_bytes AS bytes";

    public static readonly IReadOnlyList<Workload> All =
    [
        Windowed("windows", "minute", "status, method", leastRows: 1),
        Windowed("clients", "hour", "client_ip", leastRows: 6),
        new(
            "covering",
            0.2,
            $"SELECT {Covered} FROM logs",
            $"COPY (SELECT {Covered} FROM logs) TO '/dev/null' (FORMAT json)",
            "SELECT count(*), sum(sent_bytes)::BIGINT FROM logs"),
    ];

    private static Workload Windowed(string name, string unit, string keys, int leastRows)
    {
        const string Aggregates = "count(*) AS n, sum(sent_bytes) AS bytes, max(latency) AS slowest";
        var closedWindows = $"""
            WITH windows AS MATERIALIZED (
                SELECT date_trunc('{unit}', time) AS opens, {Aggregates}, max(time) AS newest FROM logs GROUP BY opens, {keys})
            SELECT count(*), sum(bytes)::BIGINT, max(slowest) FROM windows
            WHERE n >= {leastRows} AND opens + INTERVAL 1 {unit} <= (SELECT max(newest) FROM windows) - INTERVAL 1 minute
            """;
        var view = $"""
            SELECT window.start AS opens, {keys}, {Aggregates} FROM logs
            GROUP BY TUMBLE(time, '1 {unit}'), {keys} HAVING count(*) >= {leastRows}
            """;
        return new Workload(name, 1, view, closedWindows, closedWindows);
    }
}

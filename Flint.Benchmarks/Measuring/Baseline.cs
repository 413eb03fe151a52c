using System.Diagnostics;
using DuckDB.NET.Data;

namespace Flint.Benchmarks.Measuring;

/// <summary>The time of the plainest way to do a workload's work, and the result that the service must match.</summary>
internal readonly record struct Baseline(TimeSpan Time, Totals Expected)
{
    /// <summary>Runs a query whose row starts with the totals.</summary>
    public static Baseline OfQuery(string sql) => Run(sql, command =>
    {
        using var row = command.ExecuteReader();
        row.Read();
        return new Totals(row.GetInt64(0), row.IsDBNull(1) ? 0 : row.GetInt64(1));
    });

    public static TimeSpan OfStatement(string sql) => Run(sql, command => new Totals(command.ExecuteNonQuery(), 0)).Time;

    private static Baseline Run(string sql, Func<DuckDBCommand, Totals> execute)
    {
        using var duckDb = new DuckDBConnection("DataSource=:memory:");
        duckDb.Open();
        using var command = duckDb.CreateCommand();
        command.CommandText = "SET autoinstall_known_extensions = false; SET preserve_insertion_order = false";
        command.ExecuteNonQuery();

        command.CommandText = sql;
        var start = Stopwatch.GetTimestamp();
        var totals = execute(command);
        return new(Stopwatch.GetElapsedTime(start), totals);
    }
}

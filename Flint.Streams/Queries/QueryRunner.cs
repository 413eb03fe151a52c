using System.Runtime.CompilerServices;
using Flint.Engine.Results;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Names;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;

namespace Flint.Streams.Queries;

internal static class QueryRunner
{
    /// <summary>Plans at once, so that wrong SQL is refused here. The query runs as its rows are read.</summary>
    public static SqlResult Run(
        FlintRuntime runtime, CatalogSymbols symbols, ScanPlanner planner, QuerySyntax query, CancellationToken cancellation)
    {
        var plan = QueryPlanner.Plan(query, symbols, runtime.Time.GetUtcNow());
        var warnings = new List<string>();
        return new SqlResult(plan.Columns, ReadAsync(runtime, symbols, planner, plan, warnings, cancellation), warnings);
    }

    private static async IAsyncEnumerable<ReadOnlyMemory<byte>> ReadAsync(
        FlintRuntime runtime,
        CatalogSymbols symbols,
        ScanPlanner planner,
        QueryPlan plan,
        List<string> warnings,
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        using var scans = await BoundScans.OpenAsync(runtime, symbols, plan.Scans, cancellation, planner);
        using var reader = await EngineThread.RunAsync(() => scans.Session.Query(plan.Sql, cancellation));
        var json = new RowJsonWriter(plan.Columns, 0, JsonStyle.ApiRow);
        while (await EngineThread.RunAsync(reader.NextChunk))
        {
            for (var row = 0; row < reader.RowCount; row++)
            {
                yield return json.Format(reader, row).ToArray();
            }
        }

        warnings.AddRange(scans.Warnings);
    }
}

using Flint.Checkpoint.Input;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Names;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;
using Flint.Streams.Statements;

namespace Flint.Streams.Queries;

/// <summary>EXPLAIN: what each scan of a query would read now, and what becomes of each index of its table.</summary>
internal static class Explanation
{
    public static async Task<SqlResult> OfAsync(
        FlintRuntime runtime, CatalogSymbols symbols, ScanPlanner planner, QuerySyntax query, CancellationToken cancellation)
    {
        var plan = QueryPlanner.Plan(query, symbols, runtime.Time.GetUtcNow());
        using var scans = await BoundScans.OpenAsync(runtime, symbols, plan.Scans, cancellation, planner);
        var lines = new List<string>();
        foreach (var (listed, choice) in scans.Choices)
        {
            lines.AddRange(Describe(listed, choice));
            if (listed.Source is INarrowableSource source)
            {
                lines.AddRange((await source.ExplainAsync(cancellation)).Select(line => $"  {line}"));
            }
        }

        var rows = lines.DefaultIfEmpty("No table is read.").Select(line => new[] { line });
        return SqlResult.Of(Listings.Texts("plan"), rows, [.. scans.Warnings]);
    }

    private static IEnumerable<string> Describe(ListedScan listed, ScanChoice choice)
    {
        var scan = listed.Scan;
        yield return $"Scan {scan.Table.Name} ({listed.Table.Format})";
        yield return $"  Columns: {string.Join(", ", scan.Columns.Select(column => column.Name).DefaultIfEmpty("none"))}";
        if (scan.Filters.Count > 0)
        {
            yield return $"  Conditions: {string.Join(" AND ", scan.Filters)}";
        }

        if (TableReading.HasFiles(listed.Table))
        {
            yield return $"  Files read: {choice.Ranges.Count} of {listed.Files.Count} " +
                $"({BytesOf(choice.Ranges):N0} of {BytesOf(listed.Files):N0} bytes)";
        }

        foreach (var (index, isUsed, detail) in choice.Verdicts)
        {
            yield return $"  Index {index.FlintName()} is {(isUsed ? "used" : "not used")}: {detail}";
        }
    }

    private static long BytesOf(IEnumerable<InputRange> ranges) => ranges.Sum(range => range.End - range.Start);
}

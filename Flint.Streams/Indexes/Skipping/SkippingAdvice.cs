using Flint.Catalog.Tables;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping.Strategies;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Statements;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>
/// ANALYZE SKIPPING INDEX: a strategy for each column, from a sample. Too small a sample leaves it to Flint's rules by type.
/// </summary>
internal static class SkippingAdvice
{
    private const int LeastRows = 1000;
    private const int LeastFiles = 2;

    /// <summary>How many more files bounds may let through than an exact summary would, and still be the better choice.</summary>
    private const double Slack = 1.5;

    private static readonly Dictionary<SqlType, (string Name, string Strategy)> ByType = new()
    {
        [SqlType.Boolean] = ("Boolean", "VALUE_SET"),
        [SqlType.SmallInt] = ("Short", "MIN_MAX"),
        [SqlType.Int] = ("Integer", "MIN_MAX"),
        [SqlType.BigInt] = ("Long", "MIN_MAX"),
        [SqlType.String] = ("String", "BLOOM_FILTER"),
        [SqlType.Date] = ("Date", "BLOOM_FILTER"),
        [SqlType.Timestamp] = ("Timestamp", "BLOOM_FILTER"),
    };

    public static async Task<SqlResult> ForAsync(FlintRuntime runtime, TableDefinition table, CancellationToken cancellation)
    {
        var sample = new TableSample(table);
        if (TableReading.HasFiles(table))
        {
            await sample.TakeAsync(runtime, cancellation);
        }

        var isTelling = sample is { Rows: >= LeastRows, Files: >= LeastFiles };
        var rows = new List<object?[]>();
        foreach (var values in sample.Columns)
        {
            var column = values.Column;
            var advice = table.PartitionedBy.Contains(column.Name, StringComparer.OrdinalIgnoreCase)
                ? AsFlint("PARTITION", "partition")
                : isTelling && values.MostInOneFile > 0 ? FromValues(values) : FromType(table, column);
            if (advice is var (strategy, reason))
            {
                rows.Add([column.Name, SparkNameOf(column.Type), strategy, reason]);
            }
        }

        return SqlResult.Of(Listings.Texts("column_name", "column_type", "skipping_type", "reason"), rows);
    }

    private static string SparkNameOf(SqlType type) =>
        ByType.TryGetValue(type, out var known) ? known.Name.ToLowerInvariant() : type == SqlType.TinyInt ? "byte" : $"{type}";

    private static (string, string) AsFlint(string strategy, string subject) =>
        (strategy, $"{strategy} data structure is recommended for {subject} columns");

    private static (string, string)? FromType(TableDefinition table, Column column) =>
        table.Columns.Contains(column) && ByType.TryGetValue(column.Type, out var advice)
            ? AsFlint(advice.Strategy, $"{advice.Name}Type")
            : null;

    private static (string, string) FromValues(ColumnSample values)
    {
        var (most, holding, enclosing) = (values.MostInOneFile, values.ShareHolding, values.ShareEnclosing);
        var (strategy, finding, share) = values switch
        {
            _ when most <= ValueSetStrategy.DefaultSize =>
                ("VALUE_SET", $"A sampled file has at most {most} distinct values", holding),
            _ when enclosing <= holding * Slack && enclosing < 0.75 =>
                ("MIN_MAX", "Each file has a range of values of its own", enclosing),
            { Column.Type.IsFloating: true } =>
                ("MIN_MAX", "Values are spread over the files, so only a search for extremes gains", enclosing),
            _ => ("BLOOM_FILTER", $"Values are spread over the files, up to {most} in the sample of each", holding),
        };
        return (strategy, $"{finding}. A search for one value would read about {share * 100:F0}% of the sampled files.");
    }
}

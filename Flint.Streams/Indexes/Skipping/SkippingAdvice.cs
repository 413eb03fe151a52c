using Flint.Catalog.Tables;
using Flint.Sql.Types;
using Flint.Streams.Statements;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>ANALYZE SKIPPING INDEX: a strategy for each column, chosen by its type.</summary>
internal static class SkippingAdvice
{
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

    public static SqlResult For(TableDefinition table)
    {
        var rows = new List<object?[]>();
        foreach (var column in table.Columns)
        {
            var isKnown = ByType.TryGetValue(column.Type, out var advice);
            var isPartition = table.PartitionedBy.Contains(column.Name, StringComparer.OrdinalIgnoreCase);
            if (isKnown || isPartition)
            {
                var (strategy, subject) = isPartition ? ("PARTITION", "partition") : (advice.Strategy, $"{advice.Name}Type");
                var type = isKnown ? advice.Name.ToLowerInvariant() : column.Type.ToString();
                rows.Add([column.Name, type, strategy, $"{strategy} data structure is recommended for {subject} columns"]);
            }
        }

        return SqlResult.Of(Listings.Texts("column_name", "column_type", "skipping_type", "reason"), rows);
    }
}

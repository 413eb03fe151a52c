using System.Text.Json.Nodes;
using Flint.Sql.Types;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>
/// The one value that a file has. Its bounds are kept all the same, since it may be given a column that is no partition.
/// </summary>
internal sealed class PartitionStrategy : MinMaxStrategy
{
    public override string Name => "PARTITION";

    public override IReadOnlyList<Column> FieldsOf(Column column) => [StrategyArguments.Comparable(column)];

    public override IReadOnlyList<JsonNode?> Describe(byte[] summary, SqlType type) => [base.Describe(summary, type)[0]];
}

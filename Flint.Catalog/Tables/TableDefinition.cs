using System.Text.Json.Serialization;
using Flint.Sql.Types;

namespace Flint.Catalog.Tables;

/// <summary>A table's or a view's full name. Case is kept for display and ignored in comparisons.</summary>
internal sealed record TableName(string Catalog, string Database, string Name)
{
    public bool Equals(TableName? other) => other is not null && Same(Catalog, other.Catalog)
        && Same(Database, other.Database) && Same(Name, other.Name);

    public override int GetHashCode() => StringComparer.OrdinalIgnoreCase.GetHashCode(ToString());

    public override string ToString() => $"{Catalog}.{Database}.{Name}";

    private static bool Same(string left, string right) => left.Equals(right, StringComparison.OrdinalIgnoreCase);
}

/// <param name="Format">In lower case, such as <c>json</c>.</param>
/// <param name="Location">An absolute path, glob or URI. Null for a table that is not made of files.</param>
/// <param name="Columns">Partition columns come last.</param>
/// <param name="Options">Keys are as written. Their readers ignore case.</param>
internal sealed record TableDefinition(
    TableName Name,
    string Format,
    string? Location,
    IReadOnlyList<Column> Columns,
    IReadOnlyList<string> PartitionedBy,
    IReadOnlyDictionary<string, string> Options,
    IReadOnlyDictionary<string, string> Properties)
{
    /// <summary>The local folders that were open to the caller of the API who made it. Null if the operator did.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? AllowedRoots { get; init; }

    public bool IsSameAs(TableDefinition other) => (Name, Format, Location) == (other.Name, other.Format, other.Location)
        && (AllowedRoots is null) == (other.AllowedRoots is null)
        && Columns.SequenceEqual(other.Columns)
        && PartitionedBy.SequenceEqual(other.PartitionedBy)
        && Options.ToHashSet().SetEquals(other.Options)
        && Properties.ToHashSet().SetEquals(other.Properties);
}

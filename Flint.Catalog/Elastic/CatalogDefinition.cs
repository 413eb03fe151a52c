using System.Text.Json.Serialization;

namespace Flint.Catalog.Elastic;

/// <summary>A catalog of OpenSearch or Elasticsearch indices that CREATE CATALOG made.</summary>
internal sealed record CatalogDefinition(string Name, IReadOnlyDictionary<string, string> Options)
{
    /// <summary>Whether a caller of the API made it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsRemote { get; init; }
}

internal sealed record CatalogCreated(CatalogDefinition Catalog) : CatalogEvent;

internal sealed record CatalogDropped(string Name) : CatalogEvent;

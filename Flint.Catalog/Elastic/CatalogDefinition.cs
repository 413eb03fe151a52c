namespace Flint.Catalog.Elastic;

/// <summary>A catalog of OpenSearch or Elasticsearch indices that CREATE CATALOG made.</summary>
internal sealed record CatalogDefinition(string Name, IReadOnlyDictionary<string, string> Options);

internal sealed record CatalogCreated(CatalogDefinition Catalog) : CatalogEvent;

internal sealed record CatalogDropped(string Name) : CatalogEvent;

using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Journal;

namespace Flint.Catalog;

internal abstract record CatalogEvent : IJournaled;

internal sealed record DatabaseCreated(Scope Database) : CatalogEvent;

/// <summary>Its tables go with it.</summary>
internal sealed record DatabaseDropped(Scope Database) : CatalogEvent;

internal sealed record TableDefined(TableDefinition Table, bool Replaces) : CatalogEvent;

internal sealed record TableDropped(TableName Table) : CatalogEvent;

/// <summary>An index takes, or keeps, its name and its checkpoint locations.</summary>
internal sealed record IndexListed(IndexDefinition Definition, IReadOnlyList<string> Checkpoints) : CatalogEvent;

internal sealed record IndexUnlisted(string Key) : CatalogEvent;

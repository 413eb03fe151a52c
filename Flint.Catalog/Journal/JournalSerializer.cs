using System.Text.Json.Serialization;
using Akka.Actor;
using Flint.Catalog.Elastic;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Journal;

namespace Flint.Catalog.Journal;

/// <summary>
/// Every stored event and snapshot. Property names are part of the format. To add or change one, add a manifest with the
/// next version, so that an earlier release refuses it, and keep reading the old one. The highest version is written.
/// </summary>
internal sealed class JournalSerializer(ExtendedActorSystem system) : VersionedSerializer(system, JournalJson.Default, Manifests)
{
    public static readonly IReadOnlyDictionary<string, Type> Manifests = new Dictionary<string, Type>
    {
        ["catalog/1"] = typeof(CatalogState),
        ["catalog/2"] = typeof(CatalogState),
        ["catalog-created/1"] = typeof(CatalogCreated),
        ["catalog-created/2"] = typeof(CatalogCreated),
        ["catalog-dropped/1"] = typeof(CatalogDropped),
        ["database-created/1"] = typeof(DatabaseCreated),
        ["database-dropped/1"] = typeof(DatabaseDropped),
        ["table-defined/1"] = typeof(TableDefined),
        ["table-defined/2"] = typeof(TableDefined),
        ["table-dropped/1"] = typeof(TableDropped),
        ["index-listed/1"] = typeof(IndexListed),
        ["index-unlisted/1"] = typeof(IndexUnlisted),
        ["index/1"] = typeof(IndexState),
        ["index/2"] = typeof(IndexState),
        ["owner-claimed/1"] = typeof(OwnerClaimed),
        ["build-started/1"] = typeof(BuildStarted),
        ["build-abandoned/1"] = typeof(BuildAbandoned),
        ["build-completed/1"] = typeof(BuildCompleted),
        ["definition-altered/1"] = typeof(DefinitionAltered),
        ["batch-planned/1"] = typeof(BatchPlanned),
        ["batch-planned/2"] = typeof(BatchPlanned),
        ["batch-committed/1"] = typeof(BatchCommitted),
        ["batch-committed/2"] = typeof(BatchCommitted),
        ["batch-abandoned/1"] = typeof(BatchAbandoned),
        ["dead-letters-resent/1"] = typeof(DeadLettersResent),
        ["refresh-finished/1"] = typeof(RefreshFinished),
        ["error-met/1"] = typeof(ErrorMet),
        ["job-recovered/1"] = typeof(JobRecovered),
        ["job-paused/1"] = typeof(JobPaused),
        ["job-resumed/1"] = typeof(JobResumed),
        ["index-dropped/1"] = typeof(IndexDropped),
        ["vacuum-started/1"] = typeof(VacuumStarted),
        ["index-settled/1"] = typeof(IndexSettled),
    };

    public override int Identifier => 8470;
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    UseStringEnumConverter = true,
    MaxDepth = 1000,
    Converters = [typeof(ColumnConverter), typeof(IndexOptionsConverter)])]
[JsonSerializable(typeof(CatalogState))]
[JsonSerializable(typeof(CatalogCreated))]
[JsonSerializable(typeof(CatalogDropped))]
[JsonSerializable(typeof(DatabaseCreated))]
[JsonSerializable(typeof(DatabaseDropped))]
[JsonSerializable(typeof(TableDefined))]
[JsonSerializable(typeof(TableDropped))]
[JsonSerializable(typeof(IndexListed))]
[JsonSerializable(typeof(IndexUnlisted))]
[JsonSerializable(typeof(IndexState))]
[JsonSerializable(typeof(OwnerClaimed))]
[JsonSerializable(typeof(BuildStarted))]
[JsonSerializable(typeof(BuildAbandoned))]
[JsonSerializable(typeof(BuildCompleted))]
[JsonSerializable(typeof(DefinitionAltered))]
[JsonSerializable(typeof(BatchPlanned))]
[JsonSerializable(typeof(BatchCommitted))]
[JsonSerializable(typeof(BatchAbandoned))]
[JsonSerializable(typeof(DeadLettersResent))]
[JsonSerializable(typeof(RefreshFinished))]
[JsonSerializable(typeof(ErrorMet))]
[JsonSerializable(typeof(JobRecovered))]
[JsonSerializable(typeof(JobPaused))]
[JsonSerializable(typeof(JobResumed))]
[JsonSerializable(typeof(IndexDropped))]
[JsonSerializable(typeof(VacuumStarted))]
[JsonSerializable(typeof(IndexSettled))]
internal sealed partial class JournalJson : JsonSerializerContext;

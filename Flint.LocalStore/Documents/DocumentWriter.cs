using System.Text.Json.Nodes;
using Flint.LocalStore.Indices;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Documents;

/// <summary>
/// Carries out the writes of one request. They succeed or fail one by one. Documents are parsed before their shard is
/// locked, so requests overlap, and each shard is synced once.
/// </summary>
internal sealed class DocumentWriter(MetadataStore metadata, ShardSet shards, IndexCreation creation, TimeProvider time)
{
    public List<WriteItem> Write(List<WriteOperation> operations, bool refresh)
    {
        var items = operations.ConvertAll(operation => new WriteItem(operation));
        foreach (var target in items.GroupBy(item => item.Operation.Index))
        {
            CreateIfMissing(target.Key, target);
        }

        var state = metadata.State;
        var router = new WriteRouter(state);
        Attempt(items, item => Prepare(state, router, item));
        foreach (var batch in items.Where(item => item.Failure is null).GroupBy(ShardOf))
        {
            try
            {
                Apply(batch.Key, batch, refresh);
            }
            catch (StoreException refusal)
            {
                Fail(batch, refusal);
            }
        }

        return items;
    }

    private static void Attempt(IEnumerable<WriteItem> items, Action<WriteItem> step)
    {
        foreach (var item in items.Where(item => item.Failure is null))
        {
            try
            {
                step(item);
            }
            catch (StoreException refusal)
            {
                item.Failure = refusal;
            }
        }
    }

    private static void Fail(IEnumerable<WriteItem> items, StoreException refusal)
    {
        foreach (var item in items)
        {
            item.Failure ??= refusal;
        }
    }

    // As in OpenSearch: a delete creates an index only if it is versioned, and then whatever its require_alias says.
    private void CreateIfMissing(string name, IEnumerable<WriteItem> items)
    {
        var operations = items.Select(item => item.Operation);
        if (metadata.State.HasName(name)
            || operations.All(operation => operation is { Kind: WriteKind.Delete, VersionType: VersionType.Internal })
            || operations.Any(operation => operation is { Kind: not WriteKind.Delete, RequiresAlias: true }))
        {
            return;
        }

        try
        {
            metadata.Update(state => creation.CreateIfMissing(state, name));
        }
        catch (StoreException refusal)
        {
            Fail(items, refusal);
        }
    }

    private void Prepare(ClusterState state, WriteRouter router, WriteItem item)
    {
        var operation = item.Operation;
        router.Route(item);
        if (operation.Kind is WriteKind.Index or WriteKind.Create)
        {
            operation.Source = IngestPipeline.Run(state, operation.Pipeline, item.Index!, operation.Source);
            item.Parsed = Parse(item.Index!, operation.Source);
        }
    }

    private ParsedDocument Parse(IndexMetadata index, ReadOnlyMemory<byte> source)
    {
        while (true)
        {
            var mapping = metadata.State.Current(index).Mapping;
            var parsed = DocumentParser.Parse(mapping, source);
            if (parsed.MappingUpdate is not { } update)
            {
                const string Limit = "index.mapping.nested_objects.limit";
                return parsed.Parts.Count == 1 || parsed.Parts.Count - 1 <= index.Settings.Limit(Limit)
                    ? parsed
                    : throw StoreException.MapperParsing($"The number of nested documents has exceeded [{Limit}]");
            }

            // If another write changed the mapping first, its types win, and this document is judged by them.
            metadata.Update(state => state.Current(index) is var current && current.Mapping == mapping
                ? state.With(current.WithMappingUpdate(update))
                : state);
        }
    }

    private Shard ShardOf(WriteItem item)
    {
        var routing = string.IsNullOrEmpty(item.Operation.Routing) ? item.Id : item.Operation.Routing;
        return shards[item.Index!, Routing.ShardOf(routing, item.Index!.Settings.Shards)];
    }

    private void Apply(Shard shard, IEnumerable<WriteItem> batch, bool refresh)
    {
        shard.Write(engine => Attempt(batch, item => Apply(engine, item)));
        if (refresh)
        {
            shard.Refresh();
        }
    }

    private void Apply(ShardEngine engine, WriteItem item)
    {
        var operation = item.Operation;
        var stored = engine.Find(item.Id);
        var current = stored is { IsTombstone: true } && IsForgotten(stored, item.Index!) ? null : stored;
        var live = current is { IsTombstone: false } ? current : null;
        item.Failure = VersionRules.Conflict(operation, item.Id, current);
        if (item.Failure is not null)
        {
            return;
        }

        if (operation.Update is { } update)
        {
            if (Updated(item, update, live) is not { } source)
            {
                item.Outcome = new WriteOutcome("noop", live!.Version, live.SequenceNumber);
                return;
            }

            operation.Source = source;
            item.Parsed = Parse(item.Index!, source);
        }

        var version = VersionRules.NextVersion(operation, current);
        var revision = operation.Kind == WriteKind.Delete
            ? Revision.Tombstone(item.Id, version, engine.NextSequenceNumber, time.GetUtcNow())
            : Revision.Document(item.Id, operation.Routing, version, engine.NextSequenceNumber, operation.Source.Span);
        engine.Put(item.Id, revision, item.Parsed, replaces: stored is not null);
        item.Parsed = null;
        var result = revision.IsTombstone ? (live is null ? "not_found" : "deleted") : (live is null ? "created" : "updated");
        item.Outcome = new WriteOutcome(result, version, revision.SequenceNumber);
    }

    private bool IsForgotten(Revision tombstone, IndexMetadata index) =>
        time.GetUtcNow().ToUnixTimeMilliseconds() - tombstone.DeletedAt > index.Settings.TombstoneLife.TotalMilliseconds;

    /// <returns>The source to store, or null if the update changes nothing.</returns>
    private ReadOnlyMemory<byte>? Updated(WriteItem item, UpdateBody update, Revision? live)
    {
        if (live is null)
        {
            return update switch
            {
                { ChangesAreUpsert: true } => JsonText.ToBytes(update.Changes),
                { Upsert: { } upsert } =>
                    IngestPipeline.Run(metadata.State, item.Operation.Pipeline, item.Index!, JsonText.ToBytes(upsert)),
                _ => throw new StoreException(404, "document_missing_exception", $"[{item.Id}]: document missing"),
            };
        }

        if (!item.Index!.Mapping.KeepsSource)
        {
            throw new StoreException(400, "document_source_missing_exception", $"[{item.Id}]: document source missing");
        }

        var before = JsonText.ParseObject(live.Source.Span);
        var after = before.Copy();
        after.Overlay(update.Changes);
        if (update.DetectsNoop && JsonNode.DeepEquals(before, after))
        {
            return null;
        }

        return JsonText.ToBytes(after);
    }
}

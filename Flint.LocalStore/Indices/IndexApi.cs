using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Indices;

/// <summary>The life of an index, and its mapping.</summary>
internal sealed class IndexApi(MetadataStore metadata, ShardSet shards, IndexCreation creation)
{
    private static readonly IndexResolver Deletable = IndexResolver.OpenAndClosed with { FollowsAliases = false };
    private static readonly IndexResolver AtLeastOne = new() { AllowsNoIndices = false };

    public void Map(Router routes)
    {
        routes.Map("PUT", "/{index}", Create);
        routes.Map("GET HEAD", "/{index}", Get, [.. IndexResolver.Parameters, "flat_settings"]);
        routes.Map("DELETE", "/{index}", Delete, IndexResolver.Parameters);
        routes.Map("POST", "/{index}/_close", Close, IndexResolver.Parameters);
        routes.Map("POST", "/{index}/_open", Open, IndexResolver.Parameters);
        routes.Map("GET", "/_mapping /{index}/_mapping /{index}/_mappings", GetMapping, IndexResolver.Parameters);
        routes.Map("PUT POST", "/{index}/_mapping", PutMapping, IndexResolver.Parameters);
        routes.Map("GET", "/_resolve/index/{index}", Resolve, "expand_wildcards");
    }

    public static IndexMetadata CheckDeletable(IndexMetadata index)
    {
        index.Settings.CheckDeletable(index.Name);
        return index;
    }

    private static JsonObject ShardsAcknowledged() => new() { ["acknowledged"] = true, ["shards_acknowledged"] = true };

    private static JsonObject Describe(IndexMetadata index)
    {
        var description = new JsonObject { ["name"] = index.Name };
        if (!index.Aliases.IsEmpty)
        {
            description["aliases"] = index.Aliases.Keys.Order(StringComparer.Ordinal).ToJsonArray();
        }

        var status = index.IsClosed ? "closed" : "open";
        string[] attributes = index.Settings.IsHidden ? [status, "hidden"] : [status];
        description["attributes"] = attributes.Order(StringComparer.Ordinal).ToJsonArray();
        if (index.Stream is { } stream)
        {
            description["data_stream"] = stream.Name;
        }

        return description;
    }

    private Reply Create(StoreRequest request)
    {
        var blueprint = IndexBlueprint.Parse(request.OptionalJson());
        metadata.Update(state => creation.CreateIndex(state, request["index"], blueprint));
        var body = ShardsAcknowledged();
        body["index"] = request.Index;
        return Reply.Of(body);
    }

    private Reply Get(StoreRequest request) => Reply.Of(IndexResolver.OpenIndices.Resolve(metadata.State, request).ToJsonObject(
        index => index.Name,
        index => new JsonObject
        {
            ["aliases"] = index.AliasesToJson(),
            ["mappings"] = index.Mapping.ToJson(),
            ["settings"] = IndexSettings.ToJson(index.Settings.Values, request.Flag("flat_settings") ?? false),
        }));

    private Reply Delete(StoreRequest request)
    {
        shards.DeleteRemoved(metadata.Update(state =>
        {
            var doomed = Deletable.Resolve(state, request).ConvertAll(CheckDeletable);
            if (doomed.Find(index => index.Stream is { } stream && state.Streams[stream.Name].Last() == index) is { } newest)
            {
                throw StoreException.IllegalArgument(
                    $"index [{newest.Name}] is the write index for data stream [{newest.Stream!.Name}] and cannot be deleted");
            }

            return doomed.Count == 0 ? state : state.Without(doomed);
        }));
        return Reply.Acknowledged;
    }

    private Reply Close(StoreRequest request)
    {
        var closed = Change(IndexResolver.OpenIndices, request, index => index with { IsClosed = true });
        foreach (var shard in closed.SelectMany(shards.Of))
        {
            shard.Close();
        }

        var body = ShardsAcknowledged();
        body["indices"] = closed.ToJsonObject(index => index.Name, _ => new JsonObject { ["closed"] = true });
        return Reply.Of(body);
    }

    private Reply Open(StoreRequest request)
    {
        Change(IndexResolver.OpenAndClosed, request, index => index with { IsClosed = false });
        return Reply.Of(ShardsAcknowledged());
    }

    private Reply GetMapping(StoreRequest request) => Reply.Of(IndexResolver.OpenIndices.Resolve(metadata.State, request)
        .ToJsonObject(index => index.Name, index => new JsonObject { ["mappings"] = index.Mapping.ToJson() }));

    private Reply PutMapping(StoreRequest request)
    {
        var update = MappingSyntax.Normalize(request.RequiredJson());
        Change(AtLeastOne, request, index => index.WithMappingUpdate(update));
        return Reply.Acknowledged;
    }

    private List<IndexMetadata> Change(IndexResolver resolver, StoreRequest request, Func<IndexMetadata, IndexMetadata> change)
    {
        List<IndexMetadata> indices = [];
        metadata.Update(state =>
        {
            indices = resolver.Resolve(state, request);
            indices.ForEach(index => index.Settings.CheckChangeable(index.Name));
            return state.With(indices.Select(change));
        });
        return indices;
    }

    private Reply Resolve(StoreRequest request)
    {
        var state = metadata.State;
        var names = (IndexResolver.OpenIndices.With(request) with { IgnoresUnavailable = true })
            .ResolveNames(state, request.Index).Select(found => found.Name).Distinct().Order(StringComparer.Ordinal).ToList();
        return Reply.Of(new JsonObject
        {
            ["indices"] = names.Where(state.Indices.ContainsKey).Select(name => Describe(state.Indices[name])).ToJsonArray(),
            ["aliases"] = names.Where(state.Aliases.Contains).Select(name => new JsonObject
            {
                ["name"] = name,
                ["indices"] = state.Aliases[name].Select(index => index.Name).ToJsonArray(),
            }).ToJsonArray(),
            ["data_streams"] = names.Where(state.Streams.Contains).Select(name => new JsonObject
            {
                ["name"] = name,
                ["backing_indices"] = state.Streams[name].Select(index => index.Name).ToJsonArray(),
                ["timestamp_field"] = state.Streams[name].Last().Stream!.TimestampField,
            }).ToJsonArray(),
        });
    }
}

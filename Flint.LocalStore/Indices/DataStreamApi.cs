using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Indices;

internal sealed class DataStreamApi(MetadataStore metadata, ShardSet shards, IndexCreation creation)
{
    public void Map(Router routes)
    {
        routes.Map("PUT", "/_data_stream/{name}", Create);
        routes.Map("GET", "/_data_stream /_data_stream/{name}", Get);
        routes.Map("DELETE", "/_data_stream/{name}", Delete);
        routes.Map("POST", "/{index}/_rollover", RollOver);
    }

    private static IEnumerable<IGrouping<string, IndexMetadata>> Find(ClusterState state, string? names)
    {
        if (names?.Split(',').FirstOrDefault(name => !Glob.IsPattern(name) && !state.Streams.Contains(name)) is { } missing)
        {
            throw StoreException.IndexNotFound(missing);
        }

        return state.Streams.Where(stream => Glob.MatchesList(names, stream.Key))
            .OrderBy(stream => stream.Key, StringComparer.Ordinal);
    }

    private static JsonObject Describe(IEnumerable<IndexMetadata> backing)
    {
        var stream = backing.Last().Stream!;
        return new JsonObject
        {
            ["name"] = stream.Name,
            ["timestamp_field"] = new JsonObject { ["name"] = stream.TimestampField },
            ["indices"] = backing.Select(index => new JsonObject { ["index_name"] = index.Name, ["index_uuid"] = index.Uuid })
                .ToJsonArray(),
            ["generation"] = stream.Generation,
            ["status"] = ClusterApi.HealthOf(backing).ToUpperInvariant(),
            ["template"] = stream.Template,
        };
    }

    private Reply Create(StoreRequest request)
    {
        metadata.Update(state => creation.CreateStream(state, request["name"]));
        return Reply.Acknowledged;
    }

    private Reply Get(StoreRequest request) => Reply.Of(new JsonObject
    {
        ["data_streams"] = Find(metadata.State, request.Parameter("name")).Select(Describe).ToJsonArray(),
    });

    private Reply Delete(StoreRequest request)
    {
        shards.DeleteRemoved(metadata.Update(
            state => state.Without(Find(state, request["name"]).SelectMany(backing => backing))));
        return Reply.Acknowledged;
    }

    private Reply RollOver(StoreRequest request)
    {
        var name = request["index"];
        request.OptionalJson().Allowing("a rollover");
        var change = metadata.Update(state => state.Streams[name].LastOrDefault() is { Stream: { } newest }
            ? creation.AddBackingIndex(state, name, newest.Generation + 1)
            : throw StoreException.Unsupported($"a rollover of [{name}], which is not a data stream"));
        return Reply.Of(new JsonObject
        {
            ["acknowledged"] = true,
            ["shards_acknowledged"] = true,
            ["old_index"] = change.Before.Streams[name].Last().Name,
            ["new_index"] = change.After.Streams[name].Last().Name,
            ["rolled_over"] = true,
            ["dry_run"] = false,
            ["conditions"] = new JsonObject(),
        });
    }
}

using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Documents;

/// <summary>Reads documents by id.</summary>
internal sealed class GetApi(MetadataStore metadata, ShardSet shards)
{
    private static readonly string[] Parameters = [.. SourceFilter.Parameters, "routing", "realtime", "refresh"];

    public void Map(Router routes)
    {
        routes.Map("GET HEAD", "/{index}/_doc/{id}", Get, Parameters);
        routes.Map("GET HEAD", "/{index}/_source/{id}", GetSource, Parameters);
        routes.Map("GET POST", "/_mget /{index}/_mget", GetMany, Parameters);
    }

    private static void Write(Utf8JsonWriter writer, Lookup lookup, SourceFilter source)
    {
        writer.WriteString("_index", lookup.Index.Name);
        writer.WriteString("_id", lookup.Id);
        writer.WriteBoolean("found", lookup.Document is not null);
        if (lookup.Document is not { } document)
        {
            return;
        }

        writer.WriteNumber("_version", document.Version);
        writer.WriteNumber("_seq_no", document.SequenceNumber);
        writer.WriteNumber("_primary_term", WriteItem.PrimaryTerm);
        if (document.Routing is { } routing)
        {
            writer.WriteString("_routing", routing);
        }

        source.Write(writer, document, lookup.Index.Mapping);
    }

    private Reply Get(StoreRequest request)
    {
        var lookup = Find(request, request["index"], request["id"], routing: null);
        var source = SourceFilter.Of(request, requested: null);
        return Reply.Members(writer => Write(writer, lookup, source), lookup.Document is null ? 404 : 200);
    }

    private Reply GetSource(StoreRequest request)
    {
        using var reply = JsonDocument.Parse(Get(request).Body, JsonText.Trusted);
        return reply.RootElement.TryGetProperty("_source", out var source)
            ? new Reply(200, JsonMarshal.GetRawUtf8Value(source).ToArray())
            : throw new StoreException(404, "resource_not_found_exception", $"Source not found for id [{request["id"]}]");
    }

    private Reply GetMany(StoreRequest request)
    {
        var body = request.RequiredJson().Allowing("the request", "docs", "ids");
        var wanted = body["docs"].ToItems()
            .Select(entry => entry.ToObject("docs").Allowing("docs", "_index", "_id", "routing", "_source"))
            .Concat(body["ids"].ToTexts("ids").Select(id => new JsonObject { ["_id"] = id }))
            .ToList();
        if (wanted.Count == 0)
        {
            throw StoreException.Validation("no documents to get");
        }

        return Reply.Members(writer =>
        {
            writer.WriteStartArray("docs");
            wanted.ForEach(entry => WriteEntry(writer, request, entry));
            writer.WriteEndArray();
        });
    }

    private void WriteEntry(Utf8JsonWriter writer, StoreRequest request, JsonObject entry)
    {
        var index = entry.Text("_index") ?? request.Index ?? throw StoreException.Validation("index is missing");
        var id = entry.Text("_id") ?? throw StoreException.Validation("id is missing");
        var source = SourceFilter.Of(request, entry["_source"]);
        writer.WriteStartObject();
        try
        {
            Write(writer, Find(request, index, id, entry.Text("routing")), source);
        }
        catch (StoreException refusal)
        {
            writer.WriteString("_index", index);
            writer.WriteString("_id", id);
            writer.WriteNode("error", refusal.ToError());
        }

        writer.WriteEndObject();
    }

    private Lookup Find(StoreRequest request, string name, string id, string? routing)
    {
        var state = metadata.State;
        var indices = state.HasName(name)
            ? IndexResolver.Searchable.Resolve(state, name)
            : throw StoreException.IndexNotFound(name);
        if (indices is not [var index])
        {
            throw StoreException.IllegalArgument($"[{name}] stands for several indices. Name the one to get from.");
        }

        index.Settings.CheckReadable(index.Name);
        var shard = shards[index, Routing.ShardOf(routing ?? request.Parameter("routing") ?? id, index.Settings.Shards)];
        if (request.Flag("refresh") == true)
        {
            shard.Refresh();
        }

        using var snapshot = request.Flag("realtime") == false ? shard.Snapshot() : null;
        var revision = snapshot is null ? shard.Find(id) : snapshot.Find(id);
        return new Lookup(index, id, revision is { IsTombstone: false } ? revision : null);
    }

    private sealed record Lookup(IndexMetadata Index, string Id, Revision? Document);
}

using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.LocalStore.Documents;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Search;

/// <summary>Writes the result of a search.</summary>
internal static class SearchReply
{
    public static void Write(Utf8JsonWriter writer, SearchRun run, TimeSpan took)
    {
        writer.WriteNumber("took", (long)took.TotalMilliseconds);
        writer.WriteBoolean("timed_out", false);
        writer.WriteNode("_shards", run.ShardSummary());
        writer.WriteStartObject("hits");
        if (run.Request.TotalLimit is { } limit)
        {
            writer.WriteStartObject("total");
            writer.WriteNumber("value", Math.Min(run.Total, limit));
            writer.WriteString("relation", run.Total > limit ? "gte" : "eq");
            writer.WriteEndObject();
        }

        WriteScore(writer, "max_score", run);
        writer.WriteStartArray("hits");
        run.Hits.ForEach(hit => WriteHit(writer, run, hit));
        writer.WriteEndArray();
        writer.WriteEndObject();
        if (run.Request.Aggregations.Length > 0)
        {
            writer.WriteNode("aggregations", run.Aggregations());
        }
    }

    private static void WriteScore(Utf8JsonWriter writer, string name, SearchRun run)
    {
        writer.WritePropertyName(name);
        writer.WriteRawValue(run.Hits.Count > 0 && run.Request.Sort.Length == 0 ? "1.0"u8 : "null"u8, skipInputValidation: true);
    }

    private static void WriteHit(Utf8JsonWriter writer, SearchRun run, Hit hit)
    {
        var request = run.Request;
        var shard = run.Scope.Shards[hit.Shard];
        var document = shard.Snapshot.Read(hit.Entry);
        writer.WriteStartObject();
        writer.WriteString("_index"u8, shard.Index.Name);
        writer.WriteString("_id"u8, document.Id);
        if (request.ShowsVersion)
        {
            writer.WriteNumber("_version"u8, document.Version);
        }

        if (request.ShowsSequenceNumber)
        {
            writer.WriteNumber("_seq_no"u8, document.SequenceNumber);
            writer.WriteNumber("_primary_term"u8, WriteItem.PrimaryTerm);
        }

        WriteScore(writer, "_score", run);
        if (document.Routing is { } routing)
        {
            writer.WriteString("_routing"u8, routing);
        }

        request.Source.Write(writer, document, shard.Index.Mapping);
        if (request.DocValueFields.Length > 0 && DocValues(request, shard, hit.Entry) is { Count: > 0 } fields)
        {
            writer.WriteNode("fields", fields);
        }

        if (request.Sort.Length > 0)
        {
            writer.WriteNode("sort", run.SortValues(hit));
        }

        writer.WriteEndObject();
    }

    private static JsonObject DocValues(SearchRequest request, ShardView shard, int entry)
    {
        var fields = new JsonObject();
        foreach (var (name, format) in request.DocValueFields)
        {
            if (shard.Index.Mapping.FindColumn(name) is { } field
                && shard.Snapshot.Terms(field.Path, entry) is { IsEmpty: false } terms)
            {
                fields[name] = terms.ToArray().Select(term => field.Type.ShowValue(term, format)).ToJsonArray();
            }
        }

        return fields;
    }
}

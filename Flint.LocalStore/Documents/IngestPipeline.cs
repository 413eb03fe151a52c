using System.Text.Json.Nodes;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Documents;

/// <summary>Ingest pipelines, with the one processor <c>set</c>.</summary>
internal static class IngestPipeline
{
    public static void Check(JsonObject pipeline) => Assignments(pipeline);

    public static ReadOnlyMemory<byte> Run(
        ClusterState state, string? requested, IndexMetadata index, ReadOnlyMemory<byte> source)
    {
        var name = requested ?? index.Settings.DefaultPipeline;
        if (name is null or "_none")
        {
            return source;
        }

        var pipeline = DefinitionKind.Pipeline.Find(state, name)
            ?? throw StoreException.IllegalArgument($"pipeline with id [{name}] does not exist");
        var document = JsonText.ParseObject(source.Span);
        foreach (var (path, value, overrides) in Assignments(pipeline))
        {
            var parent = path[..^1].Aggregate(document, (outer, key) => (outer[key] ??= new JsonObject()).ToObject(key));
            if (overrides || parent[path[^1]] is null)
            {
                parent[path[^1]] = value.DeepClone();
            }
        }

        return JavaSpelling.Of(JsonText.ToBytes(document));
    }

    private static List<Assignment> Assignments(JsonObject pipeline) =>
        [.. pipeline.Allowing("a pipeline", "description", "version", "processors")["processors"].ToItems().Select(Parse)];

    private static Assignment Parse(JsonNode? processor)
    {
        var (type, body) = processor.ToOnlyEntry("a processor");
        if (type != "set")
        {
            throw StoreException.Unsupported($"the processor [{type}]");
        }

        var options = body.ToObject(type).Allowing(type, "field", "value", "override", "tag", "description");
        var value = options["value"] ?? throw StoreException.Parsing("[set] needs a [value]");
        var field = options["field"].ToText("field");
        return (field + value.ToJsonString()).Contains("{{", StringComparison.Ordinal)
            ? throw StoreException.Unsupported("templates in a processor")
            : new Assignment(SplitField(field), value, options.Flag("override") ?? true);
    }

    private static string[] SplitField(string field) =>
        field.Split('.') is { Length: <= MappingSyntax.MaxDepth } path
            ? path
            : throw StoreException.Parsing($"[field] is more than {MappingSyntax.MaxDepth} levels deep");

    private sealed record Assignment(string[] Path, JsonNode Value, bool Overrides);
}

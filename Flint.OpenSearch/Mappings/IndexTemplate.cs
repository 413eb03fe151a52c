using System.IO.Enumeration;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Mappings;

/// <summary>
/// The index template for a generation. OpenSearch would match only the physical name, and let a generated field replace the
/// template's without a word, so Flint applies the template itself.
/// </summary>
internal sealed record IndexTemplate(string Description, JsonObject Mappings, JsonObject Settings)
{
    private const string Properties = "properties";

    /// <summary>Null if none matches, or if Flint's role may not read templates.</summary>
    public static async Task<IndexTemplate?> FindAsync(
        OpenSearchClient client, string alias, string physicalName, CancellationToken ct)
    {
        var path = $"/_index_template/_simulate_index/{OpenSearchClient.Segment(physicalName)}";
        var description = $"The index template that matches '{physicalName}'";
        if (Readable(await client.SendAsync(HttpMethod.Get, "/_index_template", ct)) is { } all)
        {
            if (BestMatch(all, alias, physicalName) is not { } name)
            {
                return null;
            }

            path = $"/_index_template/_simulate/{OpenSearchClient.Segment(name)}";
            description = $"The index template '{name}'";
        }

        return Readable(await client.SendAsync(HttpMethod.Post, path, ct))?["template"] is JsonObject template
            ? new IndexTemplate(description, template["mappings"] as JsonObject ?? [], template["settings"] as JsonObject ?? [])
            : null;
    }

    /// <summary>A field from <c>index_mappings</c> wins over the template's, and that over a generated one.</summary>
    public JsonObject Apply(JsonObject mappings) => Combine(Mappings, mappings, "");

    private static JsonObject? Readable(Reply reply) =>
        reply.Succeeded || reply.Error.Passing ? reply.Require("read the index templates").Json() : null;

    private static string? BestMatch(JsonObject all, string alias, string physicalName) =>
        (all["index_templates"] as JsonArray ?? [])
        .Where(entry => (entry?["index_template"]?["index_patterns"] as JsonArray ?? []).Any(pattern =>
            FileSystemName.MatchesSimpleExpression(pattern?.ToString(), alias, ignoreCase: false)
            || FileSystemName.MatchesSimpleExpression(pattern?.ToString(), physicalName, ignoreCase: false)))
        .MaxBy(entry => (long?)entry!["index_template"]!["priority"] ?? 0)?["name"]?.ToString();

    private JsonObject Combine(JsonObject template, JsonObject own, string path)
    {
        var combined = (JsonObject)template.DeepClone();
        foreach (var (key, value) in own.Where(entry => entry.Key != Properties))
        {
            combined[key] = value?.DeepClone();
        }

        var fields = combined[Properties] ??= new JsonObject();
        foreach (var (name, value) in own[Properties] as JsonObject ?? [])
        {
            fields[name] = (fields[name], value) is (JsonObject theirs, JsonObject ours)
                ? Choose(theirs, ours, path + name)
                : value?.DeepClone();
        }

        return combined;
    }

    private JsonNode Choose(JsonObject template, JsonObject own, string path)
    {
        var isStruct = own.ContainsKey(Properties);
        if (isStruct && FieldMapping.TypeOf(template) is "object" or "nested")
        {
            return Combine(template, own, path + ".");
        }

        if (!isStruct && !FieldMapping.IsGenerated(own))
        {
            return own.DeepClone();
        }

        return FieldMapping.Accepts(template, own)
            ? template.DeepClone()
            : throw new FlintException(ErrorKind.Invalid, "INCOMPATIBLE_TEMPLATE",
                $"{Description} maps '{path}' as {template.ToJsonString()}, which cannot hold the "
                + $"{FieldMapping.TypeOf(own)} values "
                + "of that column. Cast or rename the column, or change the template.");
    }
}

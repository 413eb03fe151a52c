using System.Text.Json.Nodes;

namespace Flint.OpenSearch.Scans;

/// <summary>Builds query DSL. A null query matches everything. Operands are copied, so they can be used again.</summary>
internal static class Dsl
{
    public static JsonObject Nothing => Terms("_id", []);

    public static JsonObject Of(string kind, string key, JsonNode? value) => new() { [kind] = new JsonObject { [key] = value } };

    public static JsonObject Exists(string field) => Of("exists", "field", field);

    public static JsonObject Terms(string field, IReadOnlyList<JsonNode> values) => values is [var only]
        ? Of("term", field, only.DeepClone())
        : Of("terms", field, Copies(values));

    public static JsonObject Not(JsonObject query) => Of("bool", "must_not", Copies([query]));

    public static JsonObject? All(params IEnumerable<JsonObject?> queries) => queries.OfType<JsonObject>().ToList() switch
    {
        [] => null,
        [var only] => only.DeepClone().AsObject(),
        var several => Of("bool", "filter", Copies(several)),
    };

    public static JsonObject? Any(params IEnumerable<JsonObject?> queries) => queries.ToList() switch
    {
        var some when some.Contains(null) => null,
        [] => Nothing,
        [var only] => only!.DeepClone().AsObject(),
        var several => new() { ["bool"] = new JsonObject { ["should"] = Copies(several), ["minimum_should_match"] = 1 } },
    };

    /// <summary>A search that gives only the exact number of matches.</summary>
    public static JsonObject Count(JsonObject? query) =>
        Search(query, new JsonObject { ["size"] = 0, ["track_total_hits"] = true });

    public static JsonObject Search(JsonObject? query, JsonObject rest)
    {
        var search = rest.DeepClone().AsObject();
        if (query is not null)
        {
            search["query"] = query.DeepClone();
        }

        return search;
    }

    private static JsonArray Copies(IEnumerable<JsonNode?> nodes) => [.. nodes.Select(node => node?.DeepClone())];
}

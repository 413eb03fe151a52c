using System.Text.Json;
using System.Text.Json.Nodes;

namespace Flint.OpenSearch.Tables.Options;

/// <summary>Reads the option <c>query</c>.</summary>
internal static class TableQuery
{
    public static JsonObject? Parse(string? text) => text?.Trim() switch
    {
        null or "" => null,
        ['?', .. var parameters] => FromParameters(parameters),
        ['{', ..] json => FromDsl(json),
        _ => throw TableOptions.Invalid("The option query must begin with ?q= or be query DSL, which begins with {."),
    };

    // As in opensearch-hadoop, nothing is percent-decoded.
    private static JsonObject FromParameters(string parameters)
    {
        var query = new JsonObject();
        foreach (var parameter in parameters.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            switch (parameter.Split('=', 2))
            {
                case ["q", var value]:
                    query["query"] = value;
                    break;
                case ["df", var value]:
                    query["default_field"] = value;
                    break;
                case [("analyzer" or "default_operator") and var name, var value]:
                    query[name] = value;
                    break;
                case [("analyze_wildcard" or "lenient") and var name, var value] when bool.TryParse(value, out var flag):
                    query[name] = flag;
                    break;
                case ["lowercase_expanded_terms", _]:
                    // No server has had this parameter since the field's analyzer began to decide.
                    break;
                default:
                    throw TableOptions.Invalid($"The option query cannot take '{parameter}'. "
                        + "Its parameters are q, df, analyzer, default_operator, analyze_wildcard and lenient.");
            }
        }

        return query.ContainsKey("query")
            ? new JsonObject { ["query_string"] = query }
            : throw TableOptions.Invalid("The option query lacks q. Write it as ?q=status:500.");
    }

    private static JsonObject FromDsl(string json)
    {
        try
        {
            var body = JsonNode.Parse(json, documentOptions: new JsonDocumentOptions { AllowDuplicateProperties = false })!;
            var query = body.AsObject().Count == 1 ? body["query"] ?? body : null;
            return query is JsonObject { Count: 1 }
                ? query.DeepClone().AsObject()
                : throw TableOptions.Invalid(
                    """The option query must hold one query and nothing else, as in {"query": {"term": {"status": 500}}}.""");
        }
        catch (JsonException broken)
        {
            throw TableOptions.Invalid($"The option query is not valid JSON: {broken.Message}");
        }
    }
}

using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Mappings;

/// <summary>Reads the index options whose value is a JSON object.</summary>
internal static class OptionJson
{
    public static JsonObject Parse(string option, string? json, string example)
    {
        if (string.IsNullOrWhiteSpace(json))
        {
            return [];
        }

        try
        {
            return JsonNode.Parse(
                json, documentOptions: new JsonDocumentOptions { AllowDuplicateProperties = false }) as JsonObject
                ?? throw Invalid(option, $"it is not a JSON object, such as {example}.");
        }
        catch (JsonException fault)
        {
            throw Invalid(option, $"it is not a JSON object, such as {example}. {fault.Message}");
        }
    }

    public static FlintException Invalid(string option, string reason) =>
        new(ErrorKind.Invalid, "INVALID_OPTION", $"The option {option} is wrong: {reason}");
}

using System.Text.Json.Nodes;

namespace Flint.OpenSearch.Writing;

/// <summary>Where an id, a routing or a version comes from: a field, or a constant such as <c>&lt;text&gt;</c>.</summary>
internal sealed record ValueSource(string? Field, string? Constant)
{
    public static ValueSource? Parse(string? text) => text?.Trim() switch
    {
        null or "" => null,
        ['<', .. var constant, '>'] => new ValueSource(null, constant),
        var field => new ValueSource(field, null),
    };

    /// <param name="purpose">Completes "which gives ...".</param>
    public string Read(JsonObject document, string purpose) => Constant ?? Locate(document, Field!)?.Value switch
    {
        JsonValue value when value.ToString() is { Length: > 0 } text => text,
        JsonValue => throw new UnfitDocumentException($"The field {Field}, which gives {purpose}, is empty"),
        null => throw new UnfitDocumentException($"The field {Field}, which gives {purpose}, is null or missing"),
        _ => throw new UnfitDocumentException($"The field {Field}, which gives {purpose}, holds more than one value"),
    };

    public void RemoveFrom(JsonObject document)
    {
        if (Locate(document, Field!) is var (owner, key, _))
        {
            owner.Remove(key);
        }
    }

    // A dot may be part of a key or a step into an object. Case is ignored, as in SQL, unless it tells two keys apart.
    private static (JsonObject Owner, string Key, JsonNode? Value)? Locate(JsonObject owner, string path)
    {
        if (owner.TryGetPropertyValue(path, out var exact))
        {
            return (owner, path, exact);
        }

        foreach (var (key, value) in owner.Where(field => path.StartsWith(field.Key, StringComparison.OrdinalIgnoreCase)))
        {
            if (key.Length == path.Length)
            {
                return (owner, key, value);
            }

            if (path[key.Length] == '.' && value is JsonObject inner && Locate(inner, path[(key.Length + 1)..]) is { } found)
            {
                return found;
            }
        }

        return null;
    }
}

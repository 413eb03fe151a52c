using System.Text.Json;
using System.Text.Json.Nodes;

namespace Flint.LocalStore.Json;

/// <summary>Reads the parts of a request as leniently as OpenSearch does, and names the part that has the wrong shape.</summary>
internal static class JsonShapes
{
    public static JsonObject ToObject(this JsonNode? node, string name) =>
        node as JsonObject ?? throw StoreException.Parsing($"[{name}] must be an object");

    public static JsonObject ToObjectOrEmpty(this JsonNode? node, string name) => node is null ? [] : node.ToObject(name);

    /// <summary>The elements of an array, or a single value as the only element.</summary>
    public static IReadOnlyList<JsonNode?> ToItems(this JsonNode? node) => node switch
    {
        null => [],
        JsonArray array => [.. array],
        _ => [node],
    };

    public static string ToText(this JsonNode? node, string name) => node?.GetValueKind() switch
    {
        JsonValueKind.String => node.GetValue<string>(),
        JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => node.ToJsonString(),
        _ => throw StoreException.Parsing($"[{name}] must be a string, a number or a boolean"),
    };

    public static string[] ToTexts(this JsonNode? node, string name) => [.. node.ToItems().Select(item => item.ToText(name))];

    public static string? Text(this JsonObject parent, string key) => parent[key]?.ToText(key);

    public static bool? Flag(this JsonObject parent, string key) => parent.Text(key) is { } text ? ParseFlag(text, key) : null;

    public static long? Integer(this JsonObject parent, string key) =>
        parent.Text(key) is { } text ? ParseInteger(text, key) : null;

    public static bool ParseFlag(string text, string name) => text switch
    {
        "true" => true,
        "false" => false,
        _ => throw StoreException.IllegalArgument($"[{name}] must be [true] or [false], but is [{text}]"),
    };

    public static long ParseInteger(string text, string name) =>
        long.TryParse(text, out var value)
            ? value
            : throw StoreException.IllegalArgument($"[{name}] must be a whole number, but is [{text}]");

    public static (string Key, JsonNode? Value) ToOnlyEntry(this JsonNode? node, string name) =>
        node.ToObject(name) is { Count: 1 } entries
            ? (entries.GetAt(0).Key, entries.GetAt(0).Value)
            : throw StoreException.Parsing($"[{name}] must have exactly one key");

    /// <summary>Refuses every other key, so that no option is ignored in silence.</summary>
    public static JsonObject Allowing(this JsonObject entries, string name, params ReadOnlySpan<string> keys)
    {
        foreach (var (key, _) in entries)
        {
            if (!keys.Contains(key))
            {
                throw StoreException.Parsing($"[{key}] in [{name}] is unknown, or the embedded store does not implement it");
            }
        }

        return entries;
    }

    public static JsonObject Copy(this JsonObject entries) => (JsonObject)entries.DeepClone();

    public static JsonArray ToJsonArray(this IEnumerable<JsonNode?> items) => [.. items];

    public static JsonArray ToJsonArray(this IEnumerable<string> items) => [.. items.Select(item => (JsonNode)item)];

    public static JsonObject ToJsonObject<T>(this IEnumerable<T> items, Func<T, string> key, Func<T, JsonNode?> value) =>
        new(items.Select(item => KeyValuePair.Create(key(item), value(item))));

    /// <summary>Merges objects key by key. Any other value replaces the one before it.</summary>
    public static void Overlay(this JsonObject target, JsonObject changes)
    {
        foreach (var (key, value) in changes)
        {
            if (value is JsonObject inner && target[key] is JsonObject existing)
            {
                existing.Overlay(inner);
            }
            else
            {
                target[key] = value?.DeepClone();
            }
        }
    }
}

using System.Text.Json.Nodes;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Mappings;

/// <summary>Checks a mapping that a client sent, and brings it into the form in which OpenSearch shows mappings.</summary>
internal static class MappingSyntax
{
    private static readonly HashSet<string> MetadataFields =
    [
        "_id", "_index", "_source", "_routing", "_version", "_seq_no", "_field_names", "_ignored", "_nested_path",
        "_data_stream_timestamp",
    ];

    public static bool IsMetadataField(string name) => name.StartsWith('_') && MetadataFields.Contains(name);

    public static bool IsObject(JsonObject definition) => definition.Text("type") is null or "object" or "nested";

    public static JsonObject Normalize(JsonNode? mappings)
    {
        try
        {
            var root = NormalizeObject(mappings.ToObjectOrEmpty("mappings").Allowing(
                "mappings", "properties", "dynamic", "_meta", "_source", "date_detection", "_data_stream_timestamp"));
            root["_meta"]?.ToObject("_meta");
            root["_source"]?.ToObject("_source").Allowing("_source", "enabled", "includes", "excludes");
            if (Properties(root).Select(property => property.Key).FirstOrDefault(IsMetadataField) is { } reserved)
            {
                throw StoreException.MapperParsing($"Field [{reserved}] is defined more than once");
            }

            return root;
        }
        catch (Exception fault) when (fault is StoreException or FormatException)
        {
            throw StoreException.MapperParsing($"Failed to parse mapping: {fault.Message}");
        }
    }

    public static JsonObject Properties(JsonObject definition, string key = "properties") => definition[key].ToObjectOrEmpty(key);

    /// <summary>The objects that a dotted name passes through, and last the field.</summary>
    public static string[] SplitName(string name)
    {
        var parts = name.TrimEnd('.').Split('.');
        return parts is [{ Length: > 0 }] || !parts.Any(string.IsNullOrWhiteSpace)
            ? parts
            : throw new FormatException($"the field name [{name}] is empty, or has an empty part");
    }

    /// <summary>Sorts the members of an object by name. An object shows its type only if it has no members.</summary>
    public static void SetProperties(JsonObject definition, JsonObject properties, string key = "properties")
    {
        definition.Remove(key);
        if (properties.Count == 0)
        {
            return;
        }

        var sorted = properties.OrderBy(property => property.Key, StringComparer.Ordinal).ToList();
        properties.Clear();
        definition[key] = new JsonObject(sorted);
        if (definition.Text("type") == "object")
        {
            definition.Remove("type");
        }
    }

    private static JsonObject NormalizeObject(JsonObject definition)
    {
        var normalized = definition.Where(entry => entry.Key != "properties")
            .ToJsonObject(entry => entry.Key, entry => entry.Value?.DeepClone());
        if (definition.Text("dynamic") is { } dynamic)
        {
            normalized["dynamic"] = dynamic is "true" or "false" or "strict"
                ? dynamic
                : throw StoreException.Unsupported($"[dynamic: {dynamic}]");
        }

        var properties = new JsonObject();
        foreach (var (name, value) in Properties(definition))
        {
            var parts = SplitName(name);
            var field = NormalizeField(name, value.ToObject(name));
            for (var depth = parts.Length - 1; depth > 0; depth--)
            {
                field = new JsonObject { ["properties"] = new JsonObject { [parts[depth]] = field } };
            }

            MappingMerge.AddField(properties, parts[0], field);
        }

        SetProperties(normalized, properties);
        return normalized;
    }

    private static JsonObject NormalizeField(string name, JsonObject definition)
    {
        if (IsObject(definition))
        {
            var normalized = NormalizeObject(definition.Allowing(name, "type", "properties", "dynamic", "enabled"));
            if (normalized["properties"] is null)
            {
                normalized["type"] ??= "object";
            }

            return normalized;
        }

        var type = definition.Text("type")!;
        FieldTypes.Check(name, type, definition);
        var field = definition.Copy();
        foreach (var (parameter, _) in FieldTypes.Defaults(type).Where(usual => field.Text(usual.Parameter) == usual.Value))
        {
            field.Remove(parameter);
        }

        var subFields = Properties(definition, "fields").ToJsonObject(
            subField => subField.Key, subField => NormalizeSubField(subField.Key, subField.Value.ToObject(subField.Key)));
        SetProperties(field, subFields, "fields");
        return field;
    }

    private static JsonObject NormalizeSubField(string name, JsonObject definition) =>
        IsObject(definition) || definition.Text("type") == "alias" || name.Contains('.')
            ? throw StoreException.MapperParsing($"The multi-field [{name}] must hold values, and have no dot in its name")
            : NormalizeField(name, definition);
}

using System.Text.Json.Nodes;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Mappings;

/// <summary>Checks a mapping that a client sent, and brings it into the form in which OpenSearch shows mappings.</summary>
internal static class MappingSyntax
{
    /// <summary>Whatever an index's own limit is, so that no name can exhaust the stack.</summary>
    public const int MaxDepth = 100;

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
            var sent = mappings.ToObjectOrEmpty("mappings").Allowing(
                "mappings", "properties", "dynamic", "_meta", "_source", "date_detection", "_data_stream_timestamp");
            var root = NormalizeObject(sent, depth: 0);
            root["_meta"]?.ToObject("_meta");
            var source = root["_source"]?.ToObject("_source").Allowing("_source", "enabled", "includes", "excludes");
            if (source is { Count: 1 } && source.Flag("enabled") == true)
            {
                root.Remove("_source");
            }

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

    public static void CheckDepth(int depth)
    {
        if (depth > MaxDepth)
        {
            throw StoreException.IllegalArgument($"Limit of mapping depth [{MaxDepth}] has been exceeded");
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

    private static JsonObject NormalizeObject(JsonObject definition, int depth)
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
            CheckDepth(depth + parts.Length);
            var field = NormalizeField(name, value.ToObject(name), depth + parts.Length);
            foreach (var part in parts.Skip(1).Reverse())
            {
                field = new JsonObject { ["properties"] = new JsonObject { [part] = field } };
            }

            MappingMerge.AddField(properties, parts[0], field);
        }

        SetProperties(normalized, properties);
        return normalized;
    }

    private static JsonObject NormalizeField(string name, JsonObject definition, int depth)
    {
        if (IsObject(definition))
        {
            var normalized = NormalizeObject(definition.Allowing(name, "type", "properties", "dynamic", "enabled"), depth);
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
            : NormalizeField(name, definition, depth: 0);
}

using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.LocalStore.Fields;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Mappings;

/// <summary>One name in a mapping. The path is its full dotted name, and empty for the document itself.</summary>
internal abstract record FieldMapping(string Path)
{
    /// <param name="path">The field's full name.</param>
    /// <param name="definition">Its normalized mapping.</param>
    /// <param name="dynamic">What the object around it does with unknown fields.</param>
    /// <param name="settings">The settings of its index.</param>
    public static FieldMapping Compile(string path, JsonObject definition, string dynamic, IndexSettings settings)
    {
        if (MappingSyntax.IsObject(definition))
        {
            var own = definition.Text("dynamic") ?? dynamic;
            var members = MappingSyntax.Properties(definition).ToDictionary(
                member => member.Key, member => Compile(Join(path, member.Key), member.Value!.AsObject(), own, settings));
            return new ObjectField(path, members, own, definition.Text("type") == "nested", definition.Flag("enabled") ?? true);
        }

        return definition.Text("type") == "alias"
            ? new AliasField(path, definition.Text("path") ?? "")
            : CompileValue(path, definition, settings);
    }

    public static string Join(string path, string name) => path.Length == 0 ? name : $"{path}.{name}";

    private static ValueField CompileValue(string path, JsonObject definition, IndexSettings settings)
    {
        try
        {
            var type = FieldTypes.Create(definition.Text("type")!, definition, settings);
            var hasDocValues = definition.Flag("doc_values") ?? type is not (TextType or BinaryType);
            var field = new ValueField(path, type)
            {
                IsSearchable = hasDocValues || (definition.Flag("index") ?? type is not BinaryType),
                HasDocValues = hasDocValues,
                IgnoresMalformed = definition.Flag("ignore_malformed")
                    ?? (type is NumberType or DateType or IpType or GeoPointType
                        && settings.Values.GetValueOrDefault("index.mapping.ignore_malformed") == "true"),
                NullValue = definition["null_value"] is { } value ? JsonElement.Parse(value.ToJsonString()) : null,
                CopyTo = definition["copy_to"].ToTexts("copy_to"),
                SubFields = [.. MappingSyntax.Properties(definition, "fields")
                    .Select(subField => CompileValue(Join(path, subField.Key), subField.Value!.AsObject(), settings))],
            };
            if (field.NullValue is { } substitute)
            {
                type.Index(path, substitute, []);
            }

            return field;
        }
        catch (FormatException fault)
        {
            throw StoreException.MapperParsing($"Failed to parse the mapping of field [{path}]: {fault.Message}");
        }
    }
}

internal sealed record ObjectField(
    string Path, IReadOnlyDictionary<string, FieldMapping> Members, string Dynamic, bool IsNested, bool IsEnabled)
    : FieldMapping(Path);

internal sealed record AliasField(string Path, string Target) : FieldMapping(Path);

internal sealed record ValueField(string Path, DataType Type) : FieldMapping(Path)
{
    public bool IsSearchable { get; init; } = true;

    public bool HasDocValues { get; init; } = true;

    public bool IgnoresMalformed { get; init; }

    public JsonElement? NullValue { get; init; }

    public string[] CopyTo { get; init; } = [];

    public ValueField[] SubFields { get; init; } = [];
}

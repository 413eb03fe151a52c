using System.Text.Json.Nodes;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Indices;

/// <summary>Settings, mappings and aliases for a new index, as a template or a request gives them.</summary>
internal sealed record IndexBlueprint(Dictionary<string, string?> Settings, JsonObject Mappings, JsonObject Aliases)
{
    public static IndexBlueprint Parse(JsonNode? node)
    {
        var body = node.ToObjectOrEmpty("template").Allowing("an index's definition", "settings", "mappings", "aliases");
        return new IndexBlueprint(
            IndexSettings.ParseChanges(body["settings"]),
            MappingSyntax.Normalize(body["mappings"]),
            body["aliases"].ToObjectOrEmpty("aliases").Copy());
    }

    public IndexBlueprint Under(IndexBlueprint upper) => new(
        upper.Settings.UnionBy(Settings, setting => setting.Key).ToDictionary(),
        MappingMerge.Layer(Mappings.Copy(), upper.Mappings),
        upper.Aliases.UnionBy(Aliases, alias => alias.Key).ToJsonObject(alias => alias.Key, alias => alias.Value?.DeepClone()));

    public JsonObject ToJson() => new()
    {
        ["settings"] = IndexSettings.ToJson(IndexSettings.Empty.With(Settings).Values, flat: false),
        ["mappings"] = Mappings.Copy(),
        ["aliases"] = Aliases.Copy(),
    };
}

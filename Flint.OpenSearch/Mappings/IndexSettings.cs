using System.Text.Json.Nodes;

namespace Flint.OpenSearch.Mappings;

/// <summary>
/// The settings of a generation. Keys are made flat and given their prefix, as OpenSearch takes several spellings.
/// </summary>
internal static class IndexSettings
{
    private const string Option = "index_settings";
    private const string Prefix = "index.";
    private const string Hidden = "index.hidden";

    /// <summary>Checks the <c>index_settings</c> option as far as that is possible without a server.</summary>
    public static JsonObject Parse(string? json)
    {
        var settings = Flatten(OptionJson.Parse(Option, json, """{"number_of_shards": 2}"""));
        return settings.ContainsKey(Hidden)
            ? throw OptionJson.Invalid(Option, "Flint sets 'hidden' itself, to hide an index while it is built. Remove it.")
            : settings;
    }

    /// <summary>The index's own settings win over a template's, and those over Flint's defaults.</summary>
    public static JsonObject ForGeneration(JsonObject own, JsonObject? template)
    {
        // Once a delete is forgotten, a delayed older write brings the document back. No request lives for an hour.
        var settings = new JsonObject { ["index.gc_deletes"] = "1h" };
        foreach (var (key, value) in Flatten(template ?? []).Concat(own))
        {
            settings[key] = value?.DeepClone();
        }

        settings[Hidden] = true;
        return settings;
    }

    private static JsonObject Flatten(JsonObject settings)
    {
        var flat = new JsonObject();
        Collect("", settings);
        return flat;

        void Collect(string path, JsonObject level)
        {
            foreach (var (name, value) in level)
            {
                var key = path + name;
                if (value is JsonObject inner)
                {
                    Collect(key == "settings" ? "" : key + ".", inner);
                }
                else
                {
                    flat[key.StartsWith(Prefix, StringComparison.Ordinal) ? key : Prefix + key] = value?.DeepClone();
                }
            }
        }
    }
}

using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Indices;

internal sealed class SettingsApi(MetadataStore metadata)
{
    private static readonly IndexResolver AtLeastOne = IndexResolver.OpenAndClosed with { AllowsNoIndices = false };

    public void Map(Router routes)
    {
        routes.Map("PUT", "/_settings /{index}/_settings", Put, [.. IndexResolver.Parameters, "flat_settings"]);
        routes.Map(
            "GET",
            "/_settings /{index}/_settings /{index}/_settings/{name}",
            Get,
            [.. IndexResolver.Parameters, "flat_settings", "include_defaults"]);
    }

    private static IndexMetadata Change(IndexMetadata index, Dictionary<string, string?> changes)
    {
        // A block must not stand in the way of lifting it.
        if (!changes.Keys.Any(key => Glob.Matches("index.blocks.*", key)))
        {
            index.Settings.CheckChangeable(index.Name);
        }

        bool IsFixed(string key) => key == "index.number_of_shards" || (KnownSettings.IsStatic(key) && !index.IsClosed);
        if (changes.Keys.FirstOrDefault(IsFixed) is { } fixedKey)
        {
            throw StoreException.IllegalArgument($"Can't update the non dynamic setting [{fixedKey}] of index [{index.Name}]");
        }

        var settings = index.Settings.With(changes);
        var mapping = new Mapping(index.Mapping.ToJson(), settings, index.Mapping.TimestampField);
        return index with { Settings = settings, Mapping = mapping };
    }

    private Reply Put(StoreRequest request)
    {
        var body = request.RequiredJson();
        var changes = IndexSettings.ParseChanges(body["settings"] ?? body);
        if (changes.Count == 0)
        {
            throw StoreException.Validation("no settings to update");
        }

        metadata.Update(state => state.With(AtLeastOne.Resolve(state, request).Select(index => Change(index, changes))));
        return Reply.Acknowledged;
    }

    private Reply Get(StoreRequest request)
    {
        JsonObject Show(IEnumerable<KeyValuePair<string, string>> settings) => IndexSettings.ToJson(
            settings.Where(setting => Glob.MatchesList(request.Parameter("name"), setting.Key)),
            request.Flag("flat_settings") ?? false);

        var body = new JsonObject();
        foreach (var index in IndexResolver.OpenAndClosed.Resolve(metadata.State, request))
        {
            var settings = Show(index.Settings.Values);
            if (request.Flag("include_defaults") == true)
            {
                var defaults = Show(KnownSettings.Defaults.Where(setting => !index.Settings.Values.ContainsKey(setting.Key)));
                body[index.Name] = new JsonObject { ["settings"] = settings, ["defaults"] = defaults };
            }
            else if (settings.Count > 0)
            {
                body[index.Name] = new JsonObject { ["settings"] = settings };
            }
        }

        return Reply.Of(body);
    }
}

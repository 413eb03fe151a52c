using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;

namespace Flint.LocalStore.Metadata;

/// <summary>The place of a backing index in its data stream. A stream exists for as long as it has one.</summary>
internal sealed record StreamMembership(string Name, int Generation, string Template, string TimestampField);

internal sealed record IndexMetadata(string Name, IndexSettings Settings, Mapping Mapping)
{
    public string Uuid => Settings.Values["index.uuid"];

    /// <summary>By name, with the options that OpenSearch shows for each.</summary>
    public ImmutableDictionary<string, JsonObject> Aliases { get; init; } = [];

    public bool IsClosed { get; init; }

    public StreamMembership? Stream { get; init; }

    public static IndexMetadata FromJson(string name, JsonObject stored)
    {
        var settings = new IndexSettings(IndexSettings.Empty.Values.AddRange(
            stored["settings"]!.AsObject().Select(setting => KeyValuePair.Create(setting.Key, (string)setting.Value!))));
        var stream = stored["stream"] is { } member
            ? new StreamMembership((string)member["name"]!, (int)member["generation"]!, (string)member["template"]!,
                (string)member["timestamp_field"]!)
            : null;
        return new IndexMetadata(name, settings, new Mapping(stored["mappings"]!.AsObject(), settings, stream?.TimestampField))
        {
            Aliases = stored["aliases"]!.AsObject().ToImmutableDictionary(alias => alias.Key, alias => alias.Value!.AsObject()),
            IsClosed = (bool)stored["closed"]!,
            Stream = stream,
        };
    }

    public JsonObject ToJson() => new()
    {
        ["settings"] = IndexSettings.ToJson(Settings.Values, flat: true),
        ["mappings"] = Mapping.ToJson(),
        ["aliases"] = AliasesToJson(),
        ["closed"] = IsClosed,
        ["stream"] = Stream is null ? null : new JsonObject
        {
            ["name"] = Stream.Name,
            ["generation"] = Stream.Generation,
            ["template"] = Stream.Template,
            ["timestamp_field"] = Stream.TimestampField,
        },
    };

    public JsonObject AliasesToJson(string? patterns = null) => Aliases
        .Where(alias => Glob.MatchesList(patterns, alias.Key))
        .ToJsonObject(alias => alias.Key, alias => alias.Value.Copy());

    /// <summary>Merges a normalized mapping into this index's.</summary>
    public IndexMetadata WithMappingUpdate(JsonObject update)
    {
        var merged = MappingMerge.Update(Mapping.ToJson(), update);
        var mapping = new Mapping(merged, Settings, Stream?.TimestampField);
        mapping.CheckLimits(Settings);
        return this with { Mapping = mapping };
    }
}

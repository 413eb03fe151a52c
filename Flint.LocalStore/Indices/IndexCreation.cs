using System.Text.Json.Nodes;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Indices;

/// <summary>Adds indices and data streams to a state. An index has no files until it is written to.</summary>
internal sealed class IndexCreation(TimeProvider time)
{
    // The number by which OpenSearch 2.19 names itself in index.version.created.
    private const string CreatedVersion = "136408427";

    public ClusterState CreateIndex(ClusterState state, string name, IndexBlueprint requested)
    {
        CheckNewName(state, name);
        var template = IndexTemplate.For(state, name);
        if (template?.TimestampField is not null)
        {
            throw StoreException.IllegalArgument(
                $"cannot create index with name [{name}], because it matches with template [{template.Name}] that creates " +
                "data streams only, use create data stream api instead");
        }

        return Add(state, name, template?.Compose(state).Under(requested) ?? requested, stream: null);
    }

    public ClusterState CreateStream(ClusterState state, string name)
    {
        CheckNewName(state, name);
        return AddBackingIndex(state, name, generation: 1);
    }

    /// <summary>What a write to an unknown name does.</summary>
    public ClusterState CreateIfMissing(ClusterState state, string name)
    {
        if (state.HasName(name))
        {
            return state;
        }

        return IndexTemplate.For(state, name)?.TimestampField is null
            ? CreateIndex(state, name, IndexBlueprint.Parse(null))
            : CreateStream(state, name);
    }

    public ClusterState AddBackingIndex(ClusterState state, string stream, int generation)
    {
        if (IndexTemplate.For(state, stream) is not { TimestampField: { } timestamp } template)
        {
            throw StoreException.IllegalArgument($"no matching index template found for data stream [{stream}]");
        }

        var backing = IndexBlueprint.Parse(new JsonObject
        {
            ["settings"] = new JsonObject { ["hidden"] = true },
            ["mappings"] = new JsonObject
            {
                ["_data_stream_timestamp"] = new JsonObject { ["enabled"] = true },
                ["properties"] = new JsonObject { [timestamp] = new JsonObject { ["type"] = "date" } },
            },
        });
        var name = $".ds-{stream}-{generation:000000}";
        CheckNewName(state, name);
        var membership = new StreamMembership(stream, generation, template.Name, timestamp);
        return Add(state, name, backing.Under(template.Compose(state)), membership);
    }

    private static void CheckNewName(ClusterState state, string name)
    {
        Names.CheckIndex(name);
        if (state.Aliases.Contains(name))
        {
            throw Names.InvalidIndex(name, "already exists as alias");
        }

        if (state.HasName(name))
        {
            throw new StoreException(400, "resource_already_exists_exception", $"index [{name}] already exists");
        }
    }

    private ClusterState Add(ClusterState state, string name, IndexBlueprint blueprint, StreamMembership? stream)
    {
        var requested = IndexSettings.Empty.With(blueprint.Settings);
        var settings = requested.With(new Dictionary<string, string?>
        {
            ["index.number_of_shards"] = requested.Shards.ToString(),
            ["index.number_of_replicas"] = requested.Replicas.ToString(),
            ["index.replication.type"] = requested.Values.GetValueOrDefault("index.replication.type", "DOCUMENT"),
            ["index.provided_name"] = name,
            ["index.creation_date"] = time.GetUtcNow().ToUnixTimeMilliseconds().ToString(),
            ["index.uuid"] = Guid.NewGuid().ToString("N"),
            ["index.version.created"] = CreatedVersion,
        });
        var mapping = new Mapping(blueprint.Mappings, settings, stream?.TimestampField);
        mapping.CheckLimits(settings);
        var created = state.With(new IndexMetadata(name, settings, mapping) { Stream = stream });
        foreach (var (alias, options) in blueprint.Aliases)
        {
            created = AliasRules.Add(created, name, alias.Replace("{index}", name), options);
        }

        AliasRules.CheckConsistent(created, blueprint.Aliases.Select(alias => alias.Key));
        return created;
    }
}

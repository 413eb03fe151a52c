using System.Text.Json.Nodes;

namespace Flint.LocalStore.Metadata;

/// <summary>A kind of named JSON that the store keeps for its clients.</summary>
internal sealed class DefinitionKind
{
    private DefinitionKind(string name) => Name = name;

    public static DefinitionKind IndexTemplate { get; } = new("index_template");

    public static DefinitionKind ComponentTemplate { get; } = new("component_template");

    public static DefinitionKind Pipeline { get; } = new("pipeline");

    public string Name { get; }

    public JsonObject? Find(ClusterState state, string name) => state.Definitions.GetValueOrDefault(Key(name));

    public List<(string Name, JsonObject Body)> List(ClusterState state, string? patterns = null) =>
    [
        .. state.Definitions
            .Where(entry => entry.Key.StartsWith(Key(""), StringComparison.Ordinal))
            .Select(entry => (Name: entry.Key[Key("").Length..], Body: entry.Value))
            .Where(entry => Glob.MatchesList(patterns, entry.Name)),
    ];

    public ClusterState Put(ClusterState state, string name, JsonObject body) =>
        new(state.Indices, state.Definitions.SetItem(Key(name), body));

    public ClusterState Delete(ClusterState state, string patterns)
    {
        var found = List(state, patterns);
        return found.Count == 0 && !Glob.IsPattern(patterns)
            ? throw NotFound(patterns)
            : new ClusterState(state.Indices, state.Definitions.RemoveRange(found.Select(entry => Key(entry.Name))));
    }

    public StoreException NotFound(string name) =>
        new(404, "resource_not_found_exception", $"{Name.Replace('_', ' ')} matching [{name}] not found");

    private string Key(string name) => $"{Name}/{name}";
}

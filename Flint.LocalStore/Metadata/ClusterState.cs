using System.Collections.Immutable;
using System.Text.Json.Nodes;

namespace Flint.LocalStore.Metadata;

/// <summary>Everything that the store knows apart from documents. Neither it nor the JSON in it ever changes.</summary>
internal sealed class ClusterState(
    ImmutableSortedDictionary<string, IndexMetadata> indices, ImmutableSortedDictionary<string, JsonObject> definitions)
{
    private ILookup<string, IndexMetadata>? _aliases;
    private ILookup<string, IndexMetadata>? _streams;

    public static ClusterState Empty { get; } = new(
        ImmutableSortedDictionary.Create<string, IndexMetadata>(StringComparer.Ordinal, ReferenceEqualityComparer.Instance),
        ImmutableSortedDictionary.Create<string, JsonObject>(StringComparer.Ordinal));

    public ImmutableSortedDictionary<string, IndexMetadata> Indices => indices;

    /// <summary>Templates and pipelines, under the keys that <see cref="DefinitionKind"/> gives them.</summary>
    public ImmutableSortedDictionary<string, JsonObject> Definitions => definitions;

    public ILookup<string, IndexMetadata> Aliases => _aliases ??= indices.Values
        .SelectMany(index => index.Aliases.Keys, (index, alias) => (index, alias))
        .ToLookup(pair => pair.alias, pair => pair.index);

    /// <summary>The backing indices of each data stream, oldest first.</summary>
    public ILookup<string, IndexMetadata> Streams => _streams ??= indices.Values
        .Where(index => index.Stream is not null)
        .OrderBy(index => index.Stream!.Generation)
        .ToLookup(index => index.Stream!.Name);

    public bool HasName(string name) => indices.ContainsKey(name) || Aliases.Contains(name) || Streams.Contains(name);

    /// <summary>The same index as it is in this state. Another one of its name does not count.</summary>
    public IndexMetadata Current(IndexMetadata index) =>
        indices.TryGetValue(index.Name, out var current) && current.Uuid == index.Uuid
            ? current
            : throw StoreException.IndexNotFound(index.Name);

    public ClusterState With(params IEnumerable<IndexMetadata> changed) =>
        new(indices.SetItems(changed.Select(index => KeyValuePair.Create(index.Name, index))), definitions);

    public ClusterState Without(IEnumerable<IndexMetadata> removed) =>
        new(indices.RemoveRange(removed.Select(index => index.Name)), definitions);
}

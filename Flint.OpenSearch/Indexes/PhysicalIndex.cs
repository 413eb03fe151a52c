using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;

namespace Flint.OpenSearch.Indexes;

/// <summary>An index as it stands in OpenSearch, with the aliases that point at it.</summary>
internal sealed record PhysicalIndex(string Name, IReadOnlyList<string> Aliases)
{
    /// <summary>The indexes, hidden and closed ones too, whose names begin with the alias or that it points at.</summary>
    public static async Task<IReadOnlyList<PhysicalIndex>> ListAsync(OpenSearchClient client, string alias, CancellationToken ct)
    {
        var path = $"/_resolve/index/{OpenSearchClient.Segment(alias)}*?expand_wildcards=all";
        var found = (await client.SendAsync(HttpMethod.Get, path, ct)).Require($"look for '{alias}'").Json();
        var indexes = Entries(
            found["indices"]).Select(index => new PhysicalIndex(NameOf(index), Texts(index["aliases"]))).ToList();
        var elsewhere = Entries(found["aliases"])
            .Where(entry => NameOf(entry) == alias)
            .SelectMany(entry => Texts(entry["indices"]))
            .Except(indexes.Select(index => index.Name));
        return [.. indexes, .. elsewhere.Select(name => new PhysicalIndex(name, [alias]))];
    }

    public bool Is(Generation generation) => Name == generation.PhysicalName && Aliases.Contains(generation.WriteAlias);

    /// <summary>Whether a search for the name reads this index.</summary>
    public bool Holds(string name) => Name == name || Aliases.Contains(name);

    /// <summary>Its number, if it is a generation of the alias. The name could be a coincidence; a write alias is not.</summary>
    public int? GenerationOf(string alias)
    {
        var prefix = Generation.WriteAliasPrefix(alias);
        return Aliases.Any(name => name.StartsWith(prefix, StringComparison.Ordinal))
            ? Generation.NumberInName(alias, Name)
            : null;
    }

    private static IEnumerable<JsonNode> Entries(JsonNode? array) => (array as JsonArray ?? []).OfType<JsonNode>();

    private static string[] Texts(JsonNode? array) => [.. Entries(array).Select(entry => entry.ToString())];

    private static string NameOf(JsonNode entry) => entry["name"]!.ToString();
}

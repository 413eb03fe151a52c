using System.Text.Json.Nodes;

namespace Flint.OpenSearch.Tables.Schema;

/// <summary>The mapping of one index.</summary>
internal sealed class IndexMapping
{
    private readonly Dictionary<string, MappedField> _fields = [];
    private readonly HashSet<string> _computed;

    private IndexMapping(string name, JsonObject mappings)
    {
        Name = name;
        Root = new MappedField("", mappings);
        foreach (var field in Root.SelfAndDescendants())
        {
            _fields.TryAdd(field.Path, field);
        }

        var scripted = (mappings["runtime"] ?? mappings["derived"]) as JsonObject ?? [];
        _computed = [.. _fields.Values.SelectMany(field => field.CopiesTo), .. scripted.Select(field => field.Key)];
        var source = mappings["_source"] as JsonObject ?? [];
        KeepsSource = source["enabled"]?.ToString() != "false";
        KeepsWholeSource = source.Count == 0;
    }

    public string Name { get; }

    public MappedField Root { get; }

    public bool KeepsSource { get; }

    public bool KeepsWholeSource { get; }

    public IEnumerable<string> Paths => _fields.Keys;

    public static IndexMapping Parse(string name, JsonNode mappings) => new(name, mappings as JsonObject ?? []);

    /// <summary>The field at a dotted path, or the one that it is an alias of.</summary>
    public MappedField? Find(string path) => _fields.GetValueOrDefault(path) switch
    {
        { Type: "alias" } alias => _fields.GetValueOrDefault(alias.Parameter("path") ?? ""),
        var field => field,
    };

    /// <summary>The mapped fields above a path, from the root down.</summary>
    public IEnumerable<MappedField> Ancestors(string path) => Enumerable.Range(0, path.Length)
        .Where(end => end == 0 || path[end] == '.')
        .Select(end => _fields.GetValueOrDefault(path[..end]))
        .OfType<MappedField>();

    /// <summary>Whether a search sees values for this field that come from other fields or from a script.</summary>
    public bool IsComputed(string path) => _computed.Contains(path);
}

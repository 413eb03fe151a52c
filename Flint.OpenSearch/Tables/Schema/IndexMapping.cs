using System.IO.Enumeration;
using System.Text.Json.Nodes;

namespace Flint.OpenSearch.Tables.Schema;

/// <summary>The mapping of one index.</summary>
internal sealed class IndexMapping
{
    private readonly Dictionary<string, MappedField> _fields = [];
    private readonly HashSet<string> _computed;
    private readonly Dictionary<string, int> _arrays;
    private readonly List<string> _kept;
    private readonly List<string> _dropped;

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
        _kept = Patterns("includes");
        _dropped = Patterns("excludes");
        _arrays = ArrayFields.Read(mappings);

        List<string> Patterns(string key) => [.. (source[key] as JsonArray ?? []).Select(pattern => $"{pattern}")];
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

    /// <summary>The levels of arrays that the field is known to have.</summary>
    public int ArrayDepth(string path) => _arrays.GetValueOrDefault(path);

    /// <summary>Whether the field's values are indexed, but left out of <c>_source</c>.</summary>
    public bool Omits(string path)
    {
        return _dropped.Exists(Covers) || (_kept.Count > 0 && !_kept.Exists(Covers));

        bool Covers(string pattern) => FileSystemName.MatchesSimpleExpression(pattern, path, ignoreCase: false)
            || FileSystemName.MatchesSimpleExpression($"{pattern}.*", path, ignoreCase: false);
    }
}

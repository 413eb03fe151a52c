namespace Flint.OpenSearch.Tables.Schema;

/// <summary>The mappings of all indices behind a table.</summary>
internal sealed class TableMapping(IReadOnlyList<IndexMapping> indices)
{
    private readonly ILookup<string, string> _spellings =
        indices.SelectMany(index => index.Paths).Distinct().ToLookup(path => path, StringComparer.OrdinalIgnoreCase);

    private readonly Dictionary<string, IndexMapping> _byName = indices.ToDictionary(index => index.Name);

    public IReadOnlyList<IndexMapping> Indices => indices;

    public IndexMapping? Index(string name) => _byName.GetValueOrDefault(name);

    /// <summary>The path as the mappings spell it. SQL ignores case, and OpenSearch does not.</summary>
    public string Spell(string path) => _spellings[path].Contains(path) ? path : _spellings[path].FirstOrDefault(path);

    /// <summary>The field in each index that has it.</summary>
    public IReadOnlyList<MappedField> Fields(string path) => [.. indices.Select(index => index.Find(path)).OfType<MappedField>()];
}

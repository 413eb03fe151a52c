using System.Text.Json.Nodes;

namespace Flint.OpenSearch.Tables.Schema;

/// <summary>One field of one index's mapping.</summary>
internal sealed class MappedField
{
    private readonly JsonObject _definition;

    public MappedField(string path, JsonObject definition)
    {
        _definition = definition;
        Path = path;
        Type = Parameter("type") ?? "object";
        Children = FieldsUnder("properties");
        SubFields = [.. FieldsUnder("fields").Values];
        Dates = Type is "date" or "date_nanos" ? DateFormats.Parse(Parameter("format"), Parameter("locale")) : null;
    }

    /// <summary>From the document's root, with dots. Empty for the root.</summary>
    public string Path { get; }

    public string Type { get; }

    public IReadOnlyDictionary<string, MappedField> Children { get; }

    /// <summary>Other ways in which the same value is indexed, such as <c>title.keyword</c>.</summary>
    public IReadOnlyList<MappedField> SubFields { get; }

    /// <summary>Null unless it is a date whose format is understood.</summary>
    public DateFormats? Dates { get; }

    /// <summary>Whether its children are indexed as fields of the document that holds it.</summary>
    public bool IsPlainObject => Type == "object" && Parameter("enabled") != "false";

    public bool IsIndexed => Parameter("index") != "false";

    /// <summary>The least and the greatest value, if it holds whole numbers.</summary>
    public (Int128 Least, Int128 Greatest)? IntegerRange => Type switch
    {
        "byte" => (sbyte.MinValue, sbyte.MaxValue),
        "short" => (short.MinValue, short.MaxValue),
        "integer" => (int.MinValue, int.MaxValue),
        "long" => (long.MinValue, long.MaxValue),
        "unsigned_long" => (0, ulong.MaxValue),
        _ => null,
    };

    public IEnumerable<string> CopiesTo => _definition["copy_to"] switch
    {
        JsonArray targets => targets.Select(target => $"{target}"),
        { } target => [target.ToString()],
        null => [],
    };

    public string? Parameter(string name) => _definition[name]?.ToString();

    public IEnumerable<MappedField> SelfAndDescendants() =>
        Children.Values.Concat(SubFields).SelectMany(child => child.SelfAndDescendants()).Prepend(this);

    public static string Join(string parent, string name) => parent.Length == 0 ? name : $"{parent}.{name}";

    private Dictionary<string, MappedField> FieldsUnder(string key) => (_definition[key] as JsonObject ?? [])
        .Where(field => field.Value is JsonObject)
        .ToDictionary(field => field.Key, field => new MappedField(Join(Path, field.Key), field.Value!.AsObject()));
}

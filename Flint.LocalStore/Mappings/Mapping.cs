using System.Text.Json.Nodes;
using Flint.LocalStore.Fields;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Mappings;

/// <summary>An index's mapping: the JSON that clients see, and the fields that it describes.</summary>
internal sealed class Mapping
{
    private static readonly ValueField Id = new(LuceneLayout.IdField, new KeywordType("_id"));

    private readonly JsonObject _definition;
    private readonly Dictionary<string, FieldMapping> _fields;

    /// <param name="definition">A normalized mapping, which nobody changes from now on.</param>
    /// <param name="settings">The settings of the index.</param>
    /// <param name="timestampField">The field that every document must have, in a data stream.</param>
    public Mapping(JsonObject definition, IndexSettings settings, string? timestampField)
    {
        _definition = definition;
        Root = (ObjectField)FieldMapping.Compile("", definition, dynamic: "true", settings);
        _fields = Descendants(Root).ToDictionary(field => field.Path);
        TimestampField = timestampField;
        DetectsDates = definition.Flag("date_detection") ?? true;
        var source = definition["_source"].ToObjectOrEmpty("_source");
        KeepsSource = source.Flag("enabled") ?? true;
        SourceIncludes = source["includes"].ToTexts("includes");
        SourceExcludes = source["excludes"].ToTexts("excludes");
        CheckReferences();
    }

    public ObjectField Root { get; }

    public IEnumerable<FieldMapping> Fields => _fields.Values;

    public string? TimestampField { get; }

    public bool DetectsDates { get; }

    public bool KeepsSource { get; }

    public string[] SourceIncludes { get; }

    public string[] SourceExcludes { get; }

    public JsonObject ToJson() => _definition.Copy();

    /// <summary>What a name in a query stands for, or null if it is not mapped.</summary>
    public FieldMapping? Find(string path)
    {
        if (_fields.TryGetValue(path, out var field))
        {
            return field is AliasField alias ? _fields[alias.Target] : field;
        }

        for (var dot = path.IndexOf('.'); dot > 0; dot = path.IndexOf('.', dot + 1))
        {
            if (_fields.GetValueOrDefault(path[..dot]) is ValueField { Type: FlatObjectType } flat)
            {
                return flat with { Type = new FlatObjectType(path[(dot + 1)..]) };
            }
        }

        return path == Id.Path ? Id
            : MappingSyntax.IsMetadataField(path) ? throw StoreException.Unsupported($"this use of the field [{path}]")
            : null;
    }

    /// <summary>The field behind a name that is sorted on or aggregated, or null if it is not mapped.</summary>
    public ValueField? FindColumn(string path) => Find(path) switch
    {
        ValueField { HasDocValues: true, Type.IsSortable: true } field => field,
        ValueField field => throw StoreException.IllegalArgument(
            $"Field [{path}] of type [{field.Type.Name}] has no doc values to sort or aggregate on. Use a keyword field."),
        _ => null,
    };

    public void CheckLimits(IndexSettings settings)
    {
        var objects = Fields.OfType<ObjectField>().ToList();
        var depth = objects.Select(field => field.Path.Count('.') + 2).DefaultIfEmpty(1).Max();
        CheckLimit("total fields", _fields.Count, settings.Limit("index.mapping.total_fields.limit"));
        CheckLimit("mapping depth", depth, settings.Limit("index.mapping.depth.limit"));
        CheckLimit("nested fields", objects.Count(field => field.IsNested), settings.Limit("index.mapping.nested_fields.limit"));
    }

    private static void CheckLimit(string name, int count, int limit)
    {
        if (count > limit)
        {
            throw StoreException.IllegalArgument($"Limit of {name} [{limit}] has been exceeded");
        }
    }

    private static IEnumerable<FieldMapping> Descendants(FieldMapping parent)
    {
        var children = parent switch
        {
            ObjectField container => container.Members.Values,
            ValueField field => field.SubFields,
            _ => [],
        };
        return children.SelectMany(child => Descendants(child).Prepend(child));
    }

    private void CheckReferences()
    {
        foreach (var field in Fields)
        {
            var targets = field switch
            {
                AliasField alias => [alias.Target],
                ValueField value => value.CopyTo,
                _ => [],
            };
            if (targets.FirstOrDefault(target => _fields.GetValueOrDefault(target) is not ValueField) is { } missing)
            {
                throw StoreException.MapperParsing($"Field [{field.Path}] refers to [{missing}], which is no mapped field");
            }
        }
    }
}

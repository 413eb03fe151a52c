using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Flint.LocalStore.Fields;
using Flint.LocalStore.Json;
using Lucene.Net.Index;

namespace Flint.LocalStore.Mappings;

/// <summary>The values of a nested object, or with no path those of the document itself.</summary>
internal sealed record DocumentPart(string? NestedPath, List<IndexedValue> Values);

/// <param name="Parts">Each nested object comes before the part that holds it, so the document is last.</param>
/// <param name="MappingUpdate">The fields that the mapping must gain before the document can be stored, if any.</param>
internal sealed record ParsedDocument(List<DocumentPart> Parts, JsonObject? MappingUpdate);

/// <summary>Turns a document's source into terms, or refuses it as OpenSearch would.</summary>
internal sealed class DocumentParser
{
    private const int PreviewLength = 100;

    private readonly Mapping _mapping;
    private readonly bool _refuses;
    private readonly List<DocumentPart> _parts = [];
    private DynamicFields? _newFields;

    private DocumentParser(Mapping mapping, bool refuses)
    {
        _mapping = mapping;
        _refuses = refuses;
    }

    public static ParsedDocument Parse(Mapping mapping, ReadOnlyMemory<byte> source)
    {
        if (!Utf8.IsValid(source.Span))
        {
            throw StoreException.MapperParsing("failed to parse: the document is not valid UTF-8");
        }

        try
        {
            return new DocumentParser(mapping, refuses: true).ParseDocument(source);
        }
        catch (Exception fault) when (fault is JsonException or FormatException or InvalidOperationException)
        {
            throw StoreException.MapperParsing($"failed to parse: {fault.Message}");
        }
    }

    /// <summary>For an acknowledged document. If the mapping has since become stricter, it loses terms but is kept.</summary>
    public static ParsedDocument ParseAccepted(Mapping mapping, ReadOnlyMemory<byte> source) =>
        new DocumentParser(mapping, refuses: false).ParseDocument(source);

    private static bool IsImmense(IndexedValue value) => Array.Exists(value.Terms, term =>
        term.Length > IndexWriter.MAX_TERM_LENGTH / 3 && Encoding.UTF8.GetByteCount(term) > IndexWriter.MAX_TERM_LENGTH);

    private ParsedDocument ParseDocument(ReadOnlyMemory<byte> source)
    {
        using var document = JsonDocument.Parse(source, JsonText.Incoming);
        if (document.RootElement.ValueKind != JsonValueKind.Object)
        {
            throw new FormatException("a document must be a JSON object");
        }

        var values = new List<IndexedValue>(document.RootElement.GetPropertyCount());
        ParseMembers(_mapping.Root, document.RootElement, values);
        _parts.Add(new DocumentPart(null, values));
        if (_mapping.TimestampField is { } timestamp && values.Count(value => value.Field == timestamp) != 1)
        {
            Refuse($"documents must contain a single-valued timestamp field '{timestamp}' of date type");
        }

        foreach (var part in _parts)
        {
            DropImmenseTerms(part.Values);
        }

        return new ParsedDocument(_parts, _newFields?.ToMappingUpdate());
    }

    private void ParseMembers(ObjectField parent, JsonElement members, List<IndexedValue> into)
    {
        foreach (var member in members.EnumerateObject())
        {
            var name = member.Name;
            if (parent.Members.TryGetValue(name, out var field))
            {
                ParseValue(field, member.Value, into);
            }
            else
            {
                ParseDotted(parent, MappingSyntax.SplitName(name), member.Value, into);
            }
        }
    }

    private void ParseDotted(ObjectField parent, ReadOnlySpan<string> names, JsonElement value, List<IndexedValue> into)
    {
        var path = FieldMapping.Join(parent.Path, names[0]);
        var field = parent.Members.GetValueOrDefault(names[0]);
        if (field is null && !MayAdd(parent, path))
        {
            return;
        }

        if (names.Length > 1)
        {
            ParseBelow(field ?? NewFields().AddObject(path), names[1..], value, into);
        }
        else if (field is null)
        {
            ParseUnmapped(path, value, into);
        }
        else
        {
            ParseValue(field, value, into);
        }
    }

    private void ParseBelow(FieldMapping field, ReadOnlySpan<string> names, JsonElement value, List<IndexedValue> into)
    {
        switch (field)
        {
            case ObjectField { IsEnabled: false }:
                break;
            case ObjectField { IsNested: false } parent:
                ParseDotted(parent, names, value, into);
                break;
            default:
                Refuse($"Could not add the field [{field.Path}.{names[0]}]: [{field.Path}] is not of type object");
                break;
        }
    }

    private bool MayAdd(ObjectField parent, string path)
    {
        if (MappingSyntax.IsMetadataField(path))
        {
            Refuse($"Field [{path}] is a metadata field and cannot be added inside a document");
        }

        if (_refuses && parent.Dynamic == "strict")
        {
            throw new StoreException(
                400, "strict_dynamic_mapping_exception", $"the mapping is strict, and does not allow the field [{path}]");
        }

        var adds = _refuses && parent.Dynamic == "true";
        if (adds)
        {
            MappingSyntax.CheckDepth(path.Count('.') + 1);
        }

        return adds;
    }

    private void ParseUnmapped(string path, JsonElement value, List<IndexedValue> into)
    {
        if (value.ValueKind == JsonValueKind.Array)
        {
            foreach (var element in value.EnumerateArray())
            {
                ParseUnmapped(path, element, into);
            }
        }
        else if (value.ValueKind != JsonValueKind.Null)
        {
            ParseValue(NewFields().Add(path, value), value, into);
        }
    }

    private void ParseValue(FieldMapping field, JsonElement value, List<IndexedValue> into)
    {
        switch (field, value.ValueKind)
        {
            case (ObjectField { IsEnabled: false }, _) or (ObjectField, JsonValueKind.Null):
                break;
            case (_, JsonValueKind.Array) when !(field is ValueField whole && whole.Type.IsOneValue(value)):
                foreach (var element in value.EnumerateArray())
                {
                    ParseValue(field, element, into);
                }

                break;
            case (ValueField leaf, _):
                Index(leaf, value, into);
                foreach (var target in leaf.CopyTo)
                {
                    Index((ValueField)_mapping.Find(target)!, value, into);
                }

                break;
            case (ObjectField { IsNested: true } nested, JsonValueKind.Object):
                var part = new DocumentPart(nested.Path, []);
                ParseMembers(nested, value, part.Values);
                _parts.Add(part);
                break;
            case (ObjectField parent, JsonValueKind.Object):
                ParseMembers(parent, value, into);
                break;
            case (ObjectField, _):
                Refuse($"object mapping for [{field.Path}] expected an object, but found a concrete value");
                break;
            default:
                Refuse($"Cannot write to the field alias [{field.Path}]");
                break;
        }
    }

    private void Index(ValueField field, JsonElement value, List<IndexedValue> into)
    {
        try
        {
            if ((value.ValueKind == JsonValueKind.Null ? field.NullValue : value) is { } present)
            {
                field.Type.Index(field.Path, present, into);
            }
        }
        catch (Exception fault) when (fault is FormatException or StoreException)
        {
            if (!field.IgnoresMalformed)
            {
                var text = value.GetRawText();
                Refuse($"failed to parse field [{field.Path}] of type [{field.Type.Name}]. " +
                    $"Preview of field's value: {text[..Math.Min(text.Length, PreviewLength)]}. {fault.Message}");
            }
        }

        foreach (var subField in field.SubFields)
        {
            Index(subField, value, into);
        }
    }

    private void DropImmenseTerms(List<IndexedValue> values)
    {
        if (_refuses && values.Find(IsImmense).Field is { } field)
        {
            throw StoreException.IllegalArgument(
                $"Document contains at least one immense term in field=\"{field}\": " +
                $"a term can be at most {IndexWriter.MAX_TERM_LENGTH} bytes long");
        }

        values.RemoveAll(IsImmense);
    }

    private DynamicFields NewFields() => _newFields ??= new DynamicFields(_mapping.DetectsDates);

    private void Refuse(string reason)
    {
        if (_refuses)
        {
            throw StoreException.MapperParsing(reason);
        }
    }
}

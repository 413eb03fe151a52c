using System.Text.Encodings.Web;
using System.Text.Json;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Tables.Rows;

/// <summary>Writes the value that a slot holds now.</summary>
internal delegate void FieldWriter(Utf8JsonWriter row);

/// <summary>Makes, for one index, the writers that give its fields the types of the table's columns.</summary>
/// <param name="isFiltered">Whether the server has cut the documents down.</param>
/// <param name="note">Told what could not be read as it stands.</param>
internal sealed class FieldWriters(
    TableMapping mapping, IndexMapping index, ReadOptions options, bool isFiltered, Action<string> note)
{
    private static readonly JsonSerializerOptions Compact =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, MaxDepth = 1024 };

    /// <param name="root">Will hold a document, or one element of an array or a map.</param>
    /// <param name="rootPath">Where that lies in the document.</param>
    public FieldWriter Bind(ValueSlot root, string rootPath, string path, SqlType type)
    {
        var field = index.Find(path);
        var place = field is not null && field.Path.StartsWith(rootPath, StringComparison.Ordinal) ? field.Path : path;
        var slot = root.At(place[rootPath.Length..]);
        if (type is StructType row && field?.Type != "geo_point")
        {
            var fields = row.Fields.Select(child =>
                (child.Name, Bind(root, rootPath, mapping.Spell(MappedField.Join(path, child.Name)), child.Type)));
            return Struct(slot, path, [.. fields]);
        }

        if (field is { Children.Count: 0 } && index.Omits(field.Path))
        {
            note($"{path} is read as NULL, because the mapping leaves it out of _source.");
        }

        slot.KeepsValues = true;
        var write = type switch
        {
            ArrayType array => Array(slot, place, array, field),
            MapType map => Map(slot, place, map),
            _ when type == SqlType.String => Text(slot, path, field),
            _ => Scalar(slot, path, type, field),
        };
        var needsSpelling = type is MapType or DecimalType || type == SqlType.String;
        return isFiltered && needsSpelling ? Unchanged(slot, path, write) : write;
    }

    public static string JsonOf<T>(T value) => JsonSerializer.Serialize(value, Compact);

    private static FieldWriter Unchanged(ValueSlot slot, string path, FieldWriter write) => row =>
    {
        RespelledValueException.ThrowIfAny(slot.Values, path);
        write(row);
    };

    private FieldWriter Struct(ValueSlot slot, string path, (string Name, FieldWriter Write)[] fields) => row =>
    {
        if (slot.Objects > 1)
        {
            note($"{path} holds several objects, which are read as one. {ArrayRemedy(path)}");
        }
        else if (slot.HasScalar)
        {
            note($"{path} holds a value that is no object, which is read as NULL.");
        }

        if (slot.Objects == 0 && !slot.HasDottedKeys)
        {
            row.WriteNullValue();
            return;
        }

        row.WriteStartObject();
        foreach (var (name, write) in fields)
        {
            row.WritePropertyName(name);
            write(row);
        }

        row.WriteEndObject();
    };

    private FieldWriter Array(ValueSlot slot, string path, ArrayType type, MappedField? field)
    {
        var element = new ValueSlot();
        var write = Bind(element, path, path, type.Element);
        return row =>
        {
            if (slot.Values is not { Count: > 0 } values)
            {
                row.WriteNullValue();
                return;
            }

            row.WriteStartArray();
            foreach (var value in values.SelectMany(value => Elements(value, field, deep: type.Element is not ArrayType)))
            {
                element.Load(value);
                write(row);
            }

            row.WriteEndArray();
        };
    }

    private FieldWriter Map(ValueSlot slot, string path, MapType type)
    {
        var entry = new ValueSlot();
        var write = Bind(entry, $"{path}.*", $"{path}.*", type.Value);
        return row =>
        {
            var objects = Singles(slot, null);
            if (objects.Exists(value => value.ValueKind != JsonValueKind.Object))
            {
                note($"{path} holds a value that is no object, which is read as NULL.");
                objects.Clear();
            }

            if (objects.Count == 0)
            {
                row.WriteNullValue();
                return;
            }

            row.WriteStartObject();
            foreach (var property in objects.SelectMany(value => value.EnumerateObject()))
            {
                row.WritePropertyName(property.Name);
                entry.Load(property.Value);
                write(row);
            }

            row.WriteEndObject();
        };
    }

    // As in Flint, an array or an object in a text column is its JSON.
    private FieldWriter Text(ValueSlot slot, string path, MappedField? field) => row =>
    {
        var values = slot.Values;
        if (values is [{ ValueKind: JsonValueKind.String } text] && !(options.EmptyIsNull && text.ValueEquals(""u8)))
        {
            ScalarValues.WriteAsItIs(row, text);
            return;
        }

        if (field?.Type is "keyword" or "text" && values is [{ ValueKind: JsonValueKind.Array }] or [_, _, ..]
            && Singles(slot, null).Count > 0)
        {
            note($"{path} holds an array, which is read and compared as its JSON. {ArrayRemedy(path)}");
        }

        row.WriteStringValue(values switch
        {
            [] => field?.Type == "constant_keyword" ? field.Parameter("value") : null,
            [{ ValueKind: JsonValueKind.String }] => null,
            _ when Singles(slot, null).Count == 0 => null,
            [var only] => JsonOf(only),
            _ => JsonOf(values),
        });
    };

    private FieldWriter Scalar(ValueSlot slot, string path, SqlType type, MappedField? field) => row =>
    {
        var values = slot.Values is [] or [{ ValueKind: not JsonValueKind.Array }] ? slot.Values : Singles(slot, field);
        if (values is [var only] && ScalarValues.TryWrite(row, only, type, field))
        {
            return;
        }

        row.WriteNullValue();
        if (values.Count > 0)
        {
            note(values.Count > 1
                ? $"{path} holds several values, so it is read as NULL. {ArrayRemedy(path)}"
                : $"{path} holds a value that is no {type}, which is read as NULL.");
        }
    };

    private static string ArrayRemedy(string path) =>
        $"To read them all, add {path} to the option read.field.as.array.include, or declare it as an ARRAY.";

    private static List<JsonElement> Singles(ValueSlot slot, MappedField? field) => slot.Values
        .SelectMany(value => Elements(value, field, deep: true))
        .Where(value => value.ValueKind != JsonValueKind.Null)
        .ToList();

    private static IEnumerable<JsonElement> Elements(JsonElement value, MappedField? field, bool deep) =>
        value.ValueKind != JsonValueKind.Array || (field?.Type == "geo_point" && GeoPoints.IsPair(value)) ? [value]
        : deep ? value.EnumerateArray().SelectMany(element => Elements(element, field, deep))
        : value.EnumerateArray();
}

using System.Text.Json.Nodes;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Mappings;

/// <summary>
/// The mappings of a Flint index: generated from its columns, then changed by its <c>index_mappings</c> option.
/// </summary>
internal static class IndexMappings
{
    private const string Option = "index_mappings";
    private const string Properties = "properties";

    private static readonly string[] ReservedFields =
    [
        "_id", "_index", "_source", "_routing", "_version", "_seq_no", "_field_names", "_ignored", "_doc_count", "_nested_path",
        "_data_stream_timestamp",
    ];

    public static JsonObject For(IReadOnlyList<Column> columns, string? indexMappingsJson)
    {
        if (columns.FirstOrDefault(column => ReservedFields.Contains(column.Name.Split('.')[0])) is { } reserved)
        {
            throw Unmappable(reserved.Name, "OpenSearch keeps that name for itself");
        }

        var mappings = new JsonObject { [Properties] = new JsonObject() };
        AddColumns(mappings, columns, "");
        var changes = OptionJson.Parse(Option, indexMappingsJson, """{"properties": {"host": {"index": false}}}""");
        foreach (var (key, value) in changes)
        {
            if (key == Properties)
            {
                Override(mappings, value, columns);
            }
            else
            {
                mappings[key] = key == "_meta"
                    ? throw OptionJson.Invalid(Option, "Flint keeps the index's definition in '_meta'. Remove it.")
                    : value?.DeepClone();
            }
        }

        return mappings;
    }

    private static void AddColumns(JsonObject parent, IReadOnlyList<Column> columns, string path)
    {
        foreach (var column in columns)
        {
            var name = path + column.Name;
            var steps = column.Name.Split('.');
            if (steps.Any(string.IsNullOrWhiteSpace))
            {
                throw Unmappable(name, "OpenSearch reads a dot as a step into an object, and one of the steps is blank");
            }

            var type = column.Type;
            while (type is ArrayType array)
            {
                type = array.Element;
            }

            var owner = steps[..^1].Aggregate(parent, (outer, step) => ObjectField(outer, step, name));
            if (type is StructType structType)
            {
                AddColumns(ObjectField(owner, steps[^1], name), structType.Fields, name + ".");
            }
            else if (!FieldsOf(owner).TryAdd(steps[^1], FieldMapping.For(type)))
            {
                throw Unmappable(name, "another column maps to the same field");
            }
        }
    }

    private static JsonObject ObjectField(JsonObject parent, string step, string column)
    {
        var field = (JsonObject)(FieldsOf(parent)[step] ??= new JsonObject { [Properties] = new JsonObject() });
        return field.ContainsKey(Properties) ? field : throw Unmappable(column, $"'{step}' would be both a value and an object");
    }

    private static JsonObject FieldsOf(JsonObject field) => (JsonObject)(field[Properties] ??= new JsonObject());

    private static void Override(JsonObject parent, JsonNode? properties, IReadOnlyList<Column> columns)
    {
        var changes = properties as JsonObject ?? throw OptionJson.Invalid(Option, "'properties' must be an object.");
        foreach (var (name, value) in changes)
        {
            var parameters = value as JsonObject
                ?? throw OptionJson.Invalid(Option, $$"""'{{name}}' must be an object, such as {"type": "text"}.""");

            // As in Flint, the last step of a dotted column is enough to name it.
            var fields = Find(parent, name) is { } exact
                ? [exact]
                : columns.Where(column => column.Name.EndsWith("." + name, StringComparison.Ordinal))
                    .Select(column => Find(parent, column.Name))
                    .OfType<JsonObject>()
                    .ToList();
            fields.ForEach(field => SetParameters(field, parameters));
            if (fields.Count == 0)
            {
                // A field that no column feeds is still useful: as an alias, a copy_to target or one key of a map.
                FieldsOf(parent)[name] = parameters.ContainsKey("type") || parameters.ContainsKey(Properties)
                    ? parameters.DeepClone()
                    : throw OptionJson.Invalid(
                        Option, $"'{name}' is not a column of the index. Correct the name, or give it a type.");
            }
        }
    }

    private static JsonObject? Find(JsonObject parent, string path) =>
        path.Split('.').Aggregate<string, JsonObject?>(parent, (field, step) => field?[Properties]?[step] as JsonObject);

    private static void SetParameters(JsonObject field, JsonObject parameters)
    {
        var current = FieldMapping.TypeOf(field);
        var needsObject = current == "flat_object"
            && (parameters.ContainsKey(Properties) || parameters.ContainsKey("dynamic") || parameters.ContainsKey("enabled"));
        var wanted = parameters["type"]?.ToString() ?? (needsObject ? "object" : current);
        if (wanted != current && (current, wanted) is not (("date", "date_nanos") or ("object", "nested")))
        {
            field.Clear(); // The generated parameters belong to the generated type.
        }

        foreach (var (key, value) in parameters)
        {
            if (key == Properties)
            {
                Override(field, value, []);
            }
            else
            {
                field[key] = value?.DeepClone();
            }
        }
    }

    private static FlintException Unmappable(string column, string reason) => new(ErrorKind.Invalid, "UNMAPPABLE_COLUMN",
        $"The column '{column}' cannot be a field of an index: {reason}. Give it another name with AS.");
}

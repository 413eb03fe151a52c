using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Flint.Checkpoint.Batches;
using Flint.Streams;

namespace Flint.Host.Http.OpenApi;

/// <summary>The schemas of the API's documents. Those that have a type are derived from it, and so cannot fall behind.</summary>
internal sealed class ApiSchemas
{
    private const string WithoutType = """
        {
          "Name": {"type": "string"},
          "Probe": {"type": "object", "required": ["status"], "properties": {"status": {"enum": ["ok", "ready"]}}},
          "Database": {"type": "object", "required": ["name"], "properties": {"name": {"type": "string"}}},
          "Column": {
            "type": "object",
            "required": ["name", "type"],
            "properties": {
              "name": {"type": "string"},
              "type": {"type": "string", "description": "As Spark names it.", "examples": ["bigint", "struct<a:int>"]}
            }
          },
          "Table": {
            "type": "object",
            "required": ["columns", "properties"],
            "properties": {
              "columns": {"type": "array", "items": {"$ref": "#/components/schemas/Column"}},
              "properties": {"type": "object", "additionalProperties": {"type": "string"}}
            }
          },
          "SqlRequest": {
            "type": "object",
            "required": ["sql"],
            "additionalProperties": false,
            "properties": {
              "sql": {"type": "string", "description": "One statement."},
              "database": {"type": ["string", "null"], "description": "As 'database' or 'catalog.database'."},
              "session": {"type": ["string", "null"], "description": "Requests of one session share USE, SET and views."}
            },
            "examples": [{"sql": "SELECT 1 AS n"}]
          },
          "SqlResult": {
            "type": "object",
            "required": ["columns", "rows", "warnings"],
            "properties": {
              "columns": {"type": "array", "items": {"$ref": "#/components/schemas/Column"}},
              "rows": {"type": "array", "items": {"type": "array", "items": {}, "description": "A value for each column."}},
              "warnings": {"type": "array", "items": {"type": "string"}}
            }
          }
        }
        """;

    private static readonly Type[] Documents =
    [
        typeof(Problem), typeof(IndexStatus), typeof(DeadLetter), typeof(IndexHistory), typeof(Timelines), typeof(CommandOutcome),
    ];

    private readonly JsonObject _schemas = JsonNode.Parse(WithoutType)!.AsObject();

    private static JsonSerializerOptions Options => ApiJson.Readable.Options;

    /// <summary>By name.</summary>
    public static JsonObject All()
    {
        var schemas = new ApiSchemas();
        Array.ForEach(Documents, type => schemas.Of(type));
        return schemas._schemas;
    }

    public static JsonObject Reference(string name) => name.EndsWith("[]", StringComparison.Ordinal)
        ? new() { ["type"] = "array", ["items"] = Reference(name[..^2]) }
        : new() { ["$ref"] = $"#/components/schemas/{name}" };

    private static JsonObject OrNull(JsonObject schema)
    {
        if (schema["type"]?.GetValue<string>() is not { } type)
        {
            return new() { ["anyOf"] = new JsonArray(schema, new JsonObject { ["type"] = "null" }) };
        }

        schema["type"] = new JsonArray(type, "null");
        return schema;
    }

    private static bool IsLeftOutWhenNull(JsonPropertyInfo property) =>
        property.AttributeProvider?.IsDefined(typeof(JsonIgnoreAttribute), inherit: false) == true;

    private JsonObject Of(Type type) => Options.GetTypeInfo(type) switch
    {
        _ when Nullable.GetUnderlyingType(type) is { } value => Of(value),
        _ when type == typeof(string) => new() { ["type"] = "string" },
        _ when type == typeof(bool) => new() { ["type"] = "boolean" },
        _ when type == typeof(int) => new() { ["type"] = "integer", ["format"] = "int32" },
        _ when type == typeof(long) => new() { ["type"] = "integer", ["format"] = "int64" },
        _ when type == typeof(double) => new() { ["type"] = "number", ["format"] = "double" },
        _ when type == typeof(DateTimeOffset) => new() { ["type"] = "string", ["format"] = "date-time" },
        { Type.IsEnum: true } info => new()
        {
            ["enum"] = new JsonArray([.. Enum.GetValues(type).Cast<object>().Select(JsonOf(info))]),
        },
        { Kind: JsonTypeInfoKind.Enumerable } list => new() { ["type"] = "array", ["items"] = Of(list.ElementType!) },
        { Kind: JsonTypeInfoKind.Dictionary } map =>
            new() { ["type"] = "object", ["additionalProperties"] = Of(map.ElementType!) },
        { Kind: JsonTypeInfoKind.Object } record => Define(record),
        _ => throw new NotSupportedException($"The API's description has no schema for {type}."),
    };

    private static Func<object, JsonNode?> JsonOf(JsonTypeInfo type) => value => JsonSerializer.SerializeToNode(value, type);

    private JsonObject Define(JsonTypeInfo record)
    {
        var (properties, required) = (new JsonObject(), new JsonArray());
        foreach (var property in record.Properties.Where(property => property.Get is not null))
        {
            var schema = Of(property.PropertyType);
            properties[property.Name] = property.IsGetNullable && !IsLeftOutWhenNull(property) ? OrNull(schema) : schema;
            if (!IsLeftOutWhenNull(property))
            {
                required.Add((JsonNode)property.Name);
            }
        }

        _schemas[record.Type.Name] = new JsonObject { ["type"] = "object", ["required"] = required, ["properties"] = properties };
        return Reference(record.Type.Name);
    }
}

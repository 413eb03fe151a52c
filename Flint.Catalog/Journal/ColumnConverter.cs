using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Flint.Sql.Parsing;
using Flint.Sql.Types;

namespace Flint.Catalog.Journal;

/// <summary>
/// Stores nested types as trees: Spark's text for a struct does not quote its field names, so it cannot be read back.
/// </summary>
internal sealed class ColumnConverter : JsonConverter<Column>
{
    public override Column Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        ReadColumn(JsonElement.ParseValue(ref reader));

    public override void Write(Utf8JsonWriter writer, Column value, JsonSerializerOptions options) =>
        ToJson(value).WriteTo(writer);

    private static Column ReadColumn(JsonElement json) =>
        new(json.GetProperty("name").GetString()!, ReadType(json.GetProperty("type")))
        {
            DeclaredAs = json.TryGetProperty("declaredAs", out var declared) ? declared.GetString() : null,
        };

    private static SqlType ReadType(JsonElement json) => json.ValueKind switch
    {
        JsonValueKind.String => SqlParser.ParseType(json.GetString()!),
        JsonValueKind.Array => new StructType([.. json.EnumerateArray().Select(ReadColumn)]),
        _ when json.TryGetProperty("element", out var element) => new ArrayType(ReadType(element)),
        _ => new MapType(ReadType(json.GetProperty("key")), ReadType(json.GetProperty("value"))),
    };

    private static JsonNode ToJson(Column column)
    {
        var json = new JsonObject { ["name"] = column.Name, ["type"] = ToJson(column.Type) };
        if (column.DeclaredAs is not null)
        {
            json["declaredAs"] = column.DeclaredAs;
        }

        return json;
    }

    private static JsonNode ToJson(SqlType type) => type switch
    {
        StructType row => new JsonArray([.. row.Fields.Select(ToJson)]),
        ArrayType array => new JsonObject { ["element"] = ToJson(array.Element) },
        MapType map => new JsonObject { ["key"] = ToJson(map.Key), ["value"] = ToJson(map.Value) },
        _ => type.ToString(),
    };
}

using System.Text.Json.Nodes;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime;

/// <summary>Carries a type to a kernel as a text argument, since the engine's own types lack field names and intervals.</summary>
internal static class TypeArgument
{
    private const int DeepestJson = 1024;

    public static string Write(SqlType type) => ToJson(type).ToJsonString(new() { MaxDepth = DeepestJson });

    public static SqlType Read(string text) => FromJson(JsonNode.Parse(text, documentOptions: new() { MaxDepth = DeepestJson })!);

    private static JsonArray ToJson(SqlType type) => type switch
    {
        DecimalType number => new("decimal", number.Precision, number.Scale),
        IntervalType interval => new("interval", (int)interval.First, (int)interval.Last),
        ArrayType array => new("array", ToJson(array.Element)),
        MapType map => new("map", ToJson(map.Key), ToJson(map.Value)),
        StructType row => new(["struct", .. row.Fields.Select(field => new JsonArray(field.Name, ToJson(field.Type)))]),
        _ => new(JsonValue.Create(type.ToString())),
    };

    private static SqlType FromJson(JsonNode node) => (string)node[0]! switch
    {
        "decimal" => new DecimalType((int)node[1]!, (int)node[2]!),
        "interval" => IntervalType.Of((IntervalField)(int)node[1]!, (IntervalField)(int)node[2]!),
        "array" => new ArrayType(FromJson(node[1]!)),
        "map" => new MapType(FromJson(node[1]!), FromJson(node[2]!)),
        "struct" =>
            new StructType([.. node.AsArray().Skip(1).Select(field => new Column((string)field![0]!, FromJson(field[1]!)))]),
        var name => new SimpleType(name),
    };
}

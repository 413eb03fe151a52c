using System.Text.Json.Nodes;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Tables.Schema;

/// <summary>A mapping has no array types, so an index that is made from columns names its arrays in <c>_meta</c>.</summary>
internal static class ArrayFields
{
    private const string Key = "flint_arrays";
    private const int MostLevels = 64;

    public static void Record(JsonObject mappings, IReadOnlyList<Column> columns)
    {
        if (new JsonObject(Find(columns, "").DistinctBy(field => field.Key)) is { Count: > 0 } arrays)
        {
            (mappings["_meta"] ??= new JsonObject())[Key] = arrays;
        }
    }

    /// <summary>The levels of arrays by dotted path.</summary>
    public static Dictionary<string, int> Read(JsonObject mappings) =>
        ((mappings["_meta"] as JsonObject)?[Key] as JsonObject ?? []).ToDictionary(
            field => field.Key,
            field => field.Value is JsonValue value && value.TryGetValue<int>(out var levels) ? Math.Min(levels, MostLevels) : 0);

    private static IEnumerable<KeyValuePair<string, JsonNode?>> Find(IReadOnlyList<Column> columns, string parent)
    {
        foreach (var column in columns)
        {
            var path = MappedField.Join(parent, column.Name);
            var (type, levels) = (column.Type, 0);
            while (type is ArrayType array)
            {
                (type, levels) = (array.Element, levels + 1);
            }

            if (levels > 0)
            {
                yield return new(path, levels);
            }

            foreach (var inner in type is StructType row ? Find(row.Fields, path) : [])
            {
                yield return inner;
            }
        }
    }
}

using System.Text.Json.Nodes;
using Flint.Catalog.Indexes;
using Flint.OpenSearch.Mappings;
using Flint.Sql.Runtime;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping.Strategies;
using Flint.Streams.Rewrite.Conditions;

namespace Flint.Streams.Rewrite.Covering;

/// <summary>
/// An OpenSearch query that matches every wanted document, and perhaps more: the engine tests each row again. It asks only
/// about fields that are mapped as Flint generates them.
/// </summary>
/// <param name="mappings">As the index has them now.</param>
internal sealed class DocumentFilter(IndexDefinition index, JsonNode mappings)
{
    private const int MostRanges = 16;
    private const int MostTerms = 1000;

    /// <summary>Well below the clauses that OpenSearch allows in one query.</summary>
    private int _clausesLeft = 256;

    /// <returns>Null for all documents.</returns>
    public JsonObject? For(Condition wanted)
    {
        if (wanted is not Combination combination)
        {
            return For((Within)wanted);
        }

        var parts = combination.Parts.Select(For).ToList();
        return combination.NeedsAll ? Join("filter", [.. parts.OfType<JsonObject>()]) : Join("should", parts);
    }

    private static JsonObject? Join(string kind, List<JsonObject?> parts) => parts.Count == 0 || parts.Contains(null)
        ? null
        : new JsonObject { ["bool"] = new JsonObject { [kind] = new JsonArray([.. parts]) } };

    private JsonObject? For(Within test)
    {
        var path = ColumnPaths.Of(test.Subject);
        var field = index.Indexed.Zip(index.Columns).FirstOrDefault(column => column.First.IsAt(path)).Second;
        if (field is null || field.Type.IsNested || test.Values.HasNull || !IsMappedAsGenerated(field))
        {
            return null;
        }

        var ranges = test.Values.Ranges;
        if (field.Type == SqlType.String && ranges.Count <= MostTerms && ranges.All(range => range.IsSingle))
        {
            var terms = new JsonArray([.. ranges.Select(range => new ColumnValue(field.Type, range.Start).ToJson())]);
            return terms.Contains(null) ? null : Clause("terms", field, terms);
        }

        return (field.Type.IsIntegral || field.Type.IsTime) && ranges.Count <= MostRanges
            ? Join("should", [.. ranges.Select(range => Between(field, range))])
            : null;
    }

    // Both ends are included, and a timestamp's are cut to the milliseconds that OpenSearch keeps of the values.
    private JsonObject? Between(Column field, ValueRange range)
    {
        var bounds = new Dictionary<string, JsonNode?> { ["gte"] = Bound(range.Low, 0), ["lte"] = Bound(range.High, -1) };
        var given = new JsonObject(bounds.Where(bound => bound.Value is not null));
        return given.Count == 0 ? null : Clause("range", field, given);

        JsonNode? Bound(byte[]? key, int stepAtKey)
        {
            if (key is null or [])
            {
                return null;
            }

            // A bound that is longer than a key lies just above it.
            var value = (Int128)ValueKeys.ToWhole(key) + stepAtKey + (key.Length > sizeof(long) ? 1 : 0);
            value -= field.Type == SqlType.Timestamp ? ((value % 1000) + 1000) % 1000 : 0;
            return value == (long)value && Integers.Fits((long)value, Integers.BitsOf(field.Type))
                ? new ColumnValue(field.Type, ValueKeys.OfWhole((long)value)).ToJson()
                : null;
        }
    }

    private JsonObject? Clause(string kind, Column field, JsonNode operand) =>
        _clausesLeft-- > 0 ? new JsonObject { [kind] = new JsonObject { [field.Name] = operand } } : null;

    private bool IsMappedAsGenerated(Column field)
    {
        // An object with any parameter, such as "nested" or "enabled", may hide its fields from a plain query.
        var mapping = field.Name.Split('.').Aggregate(
            (JsonNode?)mappings,
            (owner, step) => owner == mappings || owner is JsonObject { Count: 1 } ? owner["properties"]?[step] : null);
        return mappings["enabled"] is null && JsonNode.DeepEquals(mapping, FieldMapping.For(field.Type));
    }
}

using System.Text.Json.Nodes;
using Flint.LocalStore.Fields;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;

namespace Flint.LocalStore.Search;

/// <summary>What one shard found for an aggregation.</summary>
internal sealed record Measure(DataType? Type, long Values, long Missing, double Least, double Greatest);

/// <summary>One of the aggregations that find the bounds of a field.</summary>
internal sealed record Aggregation(string Name, string Kind, string Field)
{
    public static Aggregation Parse(KeyValuePair<string, JsonNode?> named)
    {
        var definition = named.Value.ToObject(named.Key).Allowing(named.Key, "min", "max", "value_count", "missing");
        var (kind, options) = definition.ToOnlyEntry(named.Key);
        return new Aggregation(named.Key, kind, options.ToObject(kind).Allowing(kind, "field")["field"].ToText("field"));
    }

    public Measure Measure(ShardView shard, IEnumerable<int> entries)
    {
        var field = shard.Index.Mapping.FindColumn(Field);
        var (values, missing) = (0L, 0L);
        var (least, greatest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (var entry in entries)
        {
            var terms = field is null ? [] : shard.Snapshot.Terms(field.Path, entry);
            values += terms.Length;
            missing += terms.IsEmpty ? 1 : 0;
            if (!terms.IsEmpty && Kind is "min" or "max")
            {
                least = Math.Min(least, field!.Type.ToNumber(terms[0]));
                greatest = Math.Max(greatest, field.Type.ToNumber(terms[^1]));
            }
        }

        return new Measure(field?.Type, values, missing, least, greatest);
    }

    public JsonObject Combine(List<Measure> measures)
    {
        var values = measures.Sum(measure => measure.Values);
        switch (Kind)
        {
            case "missing":
                return new JsonObject { ["doc_count"] = measures.Sum(measure => measure.Missing) };
            case "value_count":
                return new JsonObject { ["value"] = values };
            case var _ when values == 0:
                return new JsonObject { ["value"] = null };
        }

        var bound = Kind == "min" ? measures.Min(measure => measure.Least) : measures.Max(measure => measure.Greatest);

        // Always with a fraction or an exponent, so that a client cannot take it for an exact integer here alone.
        var result = new JsonObject { ["value"] = JsonNode.Parse(long.TryParse($"{bound}", out _) ? $"{bound}.0" : $"{bound}") };
        if (measures.Find(measure => measure.Type is not null)!.Type is DateType date)
        {
            result["value_as_string"] = date.ShowMilliseconds(bound);
        }

        return result;
    }
}

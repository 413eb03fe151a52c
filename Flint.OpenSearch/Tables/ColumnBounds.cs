using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables.Schema;

namespace Flint.OpenSearch.Tables;

/// <summary>A numeric or date field's least and greatest value, floored and ceiled. Times are epoch milliseconds.</summary>
/// <param name="Rows">Documents that lack the field count too. If all do, the bounds are 0.</param>
internal sealed record ColumnBounds(long Rows, Int128 Lower, Int128 Upper)
{
    private const double LargestExact = 1L << 53;
    private const long NanosPerMillisecond = 1_000_000;

    /// <param name="search">Runs a search over the table.</param>
    public static async Task<ColumnBounds> ReadAsync(
        Func<JsonObject, Task<SearchPage>> search, JsonObject? query, TableMapping mapping, string field)
    {
        var request = Dsl.Count(query);
        request["aggs"] = new JsonObject
        {
            ["lo"] = Dsl.Of("min", "field", field),
            ["hi"] = Dsl.Of("max", "field", field),
        };
        using var page = await search(request);
        var fields = mapping.Fields(field);
        return new ColumnBounds(page.Total, await BoundAsync("lo", "asc"), await BoundAsync("hi", "desc"));

        async Task<Int128> BoundAsync(string aggregation, string order)
        {
            if (page.Aggregate(aggregation) is not { } rough)
            {
                return 0;
            }

            // Aggregations give doubles, and milliseconds. A sort gives what the index holds.
            var inNanos = fields.All(mapped => mapped.Type == "date_nanos");
            var isInexact = inNanos || (Math.Abs(rough) >= LargestExact && fields.All(mapped => mapped.IntegerRange is not null));
            if (isInexact && await FirstAsync(order) is { } exact)
            {
                return !inNanos ? exact : (exact + (order == "asc" ? 0 : NanosPerMillisecond - 1)) / NanosPerMillisecond;
            }

            return long.CreateSaturating(order == "asc" ? Math.Floor(rough) : Math.Ceiling(rough));
        }

        async Task<Int128?> FirstAsync(string order)
        {
            JsonNode direction = fields.Count == mapping.Indices.Count
                ? order
                : new JsonObject { ["order"] = order, ["unmapped_type"] = fields[0].Type };
            using var first = await search(new JsonObject
            {
                ["size"] = 1,
                ["_source"] = false,
                ["sort"] = new JsonArray(new JsonObject { [field] = direction }),
                ["query"] = Dsl.All(query, Dsl.Exists(field)),
            });
            return first.Hits is [var hit] && hit.GetProperty("sort")[0] is { ValueKind: JsonValueKind.Number } value
                && Int128.TryParse(value.GetRawText(), CultureInfo.InvariantCulture, out var exact)
                ? exact
                : null;
        }
    }
}

using System.Text.Json.Nodes;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Schema;

namespace Flint.OpenSearch.Scans;

/// <summary>
/// Cuts a table by one field's values into filters of which each document matches exactly one. A document belongs where its
/// least value falls, the first and last ranges have no end, and one more filter takes the documents without a value.
/// </summary>
internal sealed class ValueRanges(MappedField field, JsonObject? query, Func<JsonObject, Task<SearchPage>> search)
{
    private const int MostRanges = 1024;

    /// <summary>A range is split if it holds this many times its share.</summary>
    private const int Excess = 2;

    /// <summary>The field, if every index that has it indexes it alike. Otherwise a bound may not be valid in all.</summary>
    public static MappedField? FieldOf(RangePartitioning partitioning, TableMapping mapping) =>
        mapping.Fields(partitioning.Field) is [var first, ..] fields
        && fields.All(other => (other.Type, other.Path) == (first.Type, first.Path) && other.IsIndexed)
        && mapping.Indices.All(index => index.Ancestors(first.Path).All(ancestor => ancestor.IsPlainObject))
        && first.Type != "rank_feature"
            ? first
            : null;

    public async Task<IReadOnlyList<JsonObject>> CutAsync(RangePartitioning partitioning, ColumnBounds bounds)
    {
        var count = (int)Math.Min(partitioning.CountFor(bounds.Rows), MostRanges);
        var share = partitioning.Size ?? Math.Max(1, bounds.Rows / count);
        var filters = new List<JsonObject>();
        var pending = new Queue<(Int128 Start, Int128 End)>(Divide(bounds.Lower, bounds.Upper + 1, count));
        while (pending.TryDequeue(out var range))
        {
            var filter = FilterOf(range.Start > bounds.Lower ? range.Start : null, range.End <= bounds.Upper ? range.End : null);
            var rows = await CountAsync(filter);
            if (rows > (long)Excess * share && range.End - range.Start > 1 && filters.Count + pending.Count < MostRanges)
            {
                var parts = (int)Math.Min((rows + share - 1) / share, 16);
                Divide(range.Start, range.End, parts).ForEach(pending.Enqueue);
            }
            else if (rows > 0)
            {
                filters.Add(filter);
            }
        }

        var valueless = Dsl.Not(Dsl.Exists(field.Path));
        return await CountAsync(valueless) > 0 ? [.. filters, valueless] : filters;
    }

    /// <summary>As Flink does: widths differ by at most one, and the wider come first.</summary>
    private static List<(Int128 Start, Int128 End)> Divide(Int128 start, Int128 end, int most)
    {
        var count = (int)Int128.Min(most, end - start);
        var (width, wider) = Int128.DivRem(end - start, count);
        return [.. Enumerable.Range(0, count).Select(place => (StartOf(place), StartOf(place + 1)))];

        Int128 StartOf(int place) => start + (width * place) + Int128.Min(place, wider);
    }

    // Both ends use the same comparison, so that no rounding can open a gap between two ranges.
    private JsonObject FilterOf(Int128? start, Int128? end)
    {
        var inside = end is null ? Dsl.Exists(field.Path) : Range("lt", end.Value);
        if (start is null)
        {
            return inside;
        }

        // This changes no match, and spares the server the documents below the range.
        var shortcut = field.IntegerRange is not null || field.Dates is not null ? Range("gte", start.Value) : null;
        return Dsl.All(shortcut, inside, Dsl.Not(Range("lt", start.Value)))!;
    }

    private JsonObject Range(string comparison, Int128 bound)
    {
        var range = new JsonObject { [comparison] = (decimal)bound };
        if (field.Type is "date" or "date_nanos")
        {
            range["format"] = "epoch_millis";
        }

        return Dsl.Of("range", field.Path, range);
    }

    private async Task<long> CountAsync(JsonObject filter)
    {
        using var page = await search(Dsl.Count(Dsl.All(query, filter)));
        return page.Total;
    }
}

using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Expressions;

namespace Flint.OpenSearch.Tables.Pushdown;

/// <summary>
/// Queries that match at least the documents whose text satisfies a condition, or null. Only whole, unchanged values are
/// searched, never tokens. A condition that the JSON text of an array could satisfy is not sent.
/// </summary>
internal static class TextQueries
{
    public static JsonObject? OneOf(MappedField field, IReadOnlyList<string> values)
    {
        if (values.Any(value => value.StartsWith('[')))
        {
            return null;
        }

        List<JsonNode> terms = [.. values.Select(value => (JsonNode)value)];
        if (field.Type == "ip")
        {
            return field.IsIndexed && values.All(IsAddress) ? Dsl.Terms(field.Path, terms) : null;
        }

        // A normalizer folds the query's terms as it folded the values, so equal texts still match.
        return Search(field, path => Dsl.Terms(path, terms), values.Max(value => value.Length), allowsFolding: true);
    }

    public static JsonObject? Compare(MappedField field, ComparisonOperator comparison, string bound)
    {
        var (key, excludesArrays) = comparison switch
        {
            ComparisonOperator.Less => ("lt", string.CompareOrdinal(bound, "[") <= 0),
            ComparisonOperator.LessOrEqual => ("lte", string.CompareOrdinal(bound, "[") <= 0),
            ComparisonOperator.Greater => ("gt", string.CompareOrdinal(bound, "\\") >= 0),
            _ => ("gte", string.CompareOrdinal(bound, "\\") >= 0),
        };
        return excludesArrays ? Search(field, path => Dsl.Of("range", path, new JsonObject { [key] = bound })) : null;
    }

    public static JsonObject? Like(MappedField field, LikePattern pattern) =>
        pattern.ExcludesArrays ? Search(field, pattern.ToQuery) : null;

    /// <param name="longest">The length of the longest text that can satisfy the condition.</param>
    private static JsonObject? Search(
        MappedField field, Func<string, JsonObject> query, int longest = int.MaxValue, bool allowsFolding = false)
    {
        var keyword = field.SubFields.Where(_ => field.Type is "text" or "match_only_text").Prepend(field).FirstOrDefault(
            candidate => candidate is { Type: "keyword", IsIndexed: true }
                && (allowsFolding || candidate.Parameter("normalizer") is null));
        if (keyword is null)
        {
            return null;
        }

        var unindexed = Dsl.Not(Dsl.Exists(keyword.Path));
        if (keyword != field)
        {
            // The value may be too long for the sub-field, or older than it.
            return Dsl.Any(query(keyword.Path), Dsl.All(field.IsIndexed ? Dsl.Exists(field.Path) : null, unindexed));
        }

        var mayBeIgnored = int.TryParse(field.Parameter("ignore_above"), CultureInfo.InvariantCulture, out var limit)
            && longest > limit;
        return mayBeIgnored ? Dsl.Any(query(field.Path), unindexed) : query(field.Path);
    }

    private static bool IsAddress(string text) =>
        !text.Contains('%') && IPAddress.TryParse(text, out var address) && address.ToString() == text;
}

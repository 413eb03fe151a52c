using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

internal static class Queries
{
    public static Query None() => new BooleanQuery();

    public static Query Any(IEnumerable<Query> queries) => Combine(queries, Occur.SHOULD);

    public static Query All(params IEnumerable<Query> queries) => Combine(queries, Occur.MUST);

    public static Query Combine(IEnumerable<Query> queries, Occur occur)
    {
        var combined = new BooleanQuery();
        foreach (var query in queries)
        {
            combined.Add(query, occur);
        }

        return combined;
    }

    /// <summary>The wildcard pattern that matches exactly this text.</summary>
    public static string EscapeWildcards(string text) => text.Replace("\\", "\\\\").Replace("*", "\\*").Replace("?", "\\?");
}

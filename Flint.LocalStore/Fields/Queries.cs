using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

internal static class Queries
{
    // Each ? that follows a * can double the automaton, and this Lucene sets no limit of its own.
    private const int MaxSinglesAfterStar = 12;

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

    public static Query Wildcard(string field, string pattern)
    {
        var unescaped = pattern.Replace(@"\\", "").Replace(@"\*", "").Replace(@"\?", "");
        return unescaped.Split('*').Skip(1).Any(piece => piece.TrimStart('?').Count('?') > MaxSinglesAfterStar)
            ? throw new FormatException($"The pattern [{pattern}] is too complex")
            : new WildcardQuery(new(field, pattern));
    }

    /// <summary>The wildcard pattern that matches exactly this text.</summary>
    public static string EscapeWildcards(string text) => text.Replace("\\", "\\\\").Replace("*", "\\*").Replace("?", "\\?");
}

using System.Globalization;

namespace Flint.OpenSearch.Snapshots;

/// <summary>Shard numbers as text, such as <c>0,2-4</c>.</summary>
internal static class ShardList
{
    /// <summary>In order and without repeats. Null unless the text is a list of shards that such an index has.</summary>
    public static IReadOnlyList<int>? Parse(string text, int shards)
    {
        var listed = new SortedSet<int>();
        foreach (var item in text.Split(','))
        {
            var ends = item.Split('-', 2, StringSplitOptions.TrimEntries);
            if (!TryRead(ends[0], out var first) || !TryRead(ends[^1], out var last) || first > last || last >= shards)
            {
                return null;
            }

            listed.UnionWith(Enumerable.Range(first, last - first + 1));
        }

        return [.. listed];
    }

    public static string Format(IEnumerable<int> shards) => string.Join(
        ',',
        shards.Order().Index()
            .GroupBy(entry => entry.Item - entry.Index, entry => entry.Item)
            .Select(run => run.First() == run.Last() ? $"{run.First()}" : $"{run.First()}-{run.Last()}"));

    public static string Describe(IEnumerable<int> shards) => $"{(shards.Count() == 1 ? "shard" : "shards")} {Format(shards)}";

    private static bool TryRead(string text, out int number) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out number);
}

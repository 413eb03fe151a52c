namespace Flint.LocalStore.Search;

/// <summary>A matching document, with its sort keys. The shard is a position in the search's scope.</summary>
internal sealed record Hit(object?[] Keys, int Shard, int Entry);

/// <summary>Orders hits by their keys, and equal keys by shard and entry.</summary>
internal sealed class HitOrder(SortClause[] sort) : IComparer<Hit>
{
    public int Compare(Hit? x, Hit? y)
    {
        for (var position = 0; position < sort.Length; position++)
        {
            var order = CompareKeys(x!.Keys[position], y!.Keys[position], sort[position].MissingIsGreatest);
            if (order != 0)
            {
                return sort[position].IsDescending ? -order : order;
            }
        }

        return (x!.Shard, x.Entry).CompareTo((y!.Shard, y.Entry));
    }

    /// <summary>The first hits of a shard, in no particular order.</summary>
    public IEnumerable<Hit> Best(IEnumerable<Hit> hits, int count)
    {
        var worstFirst = new PriorityQueue<Hit, Hit>(Comparer<Hit>.Create((first, second) => Compare(second, first)));
        foreach (var hit in hits)
        {
            if (worstFirst.Count < count)
            {
                worstFirst.Enqueue(hit, hit);
            }
            else
            {
                worstFirst.EnqueueDequeue(hit, hit);
            }
        }

        return worstFirst.UnorderedItems.Select(item => item.Element);
    }

    private static int CompareKeys(object? first, object? second, bool missingIsGreatest) => (first, second) switch
    {
        (null, null) => 0,
        (null, _) => missingIsGreatest ? 1 : -1,
        (_, null) => missingIsGreatest ? -1 : 1,
        (decimal one, decimal other) => one.CompareTo(other),
        (string one, string other) => CompareCodePoints(one, other),
        _ => CompareNumbers(Convert.ToDouble(first), Convert.ToDouble(second)),
    };

    private static int CompareNumbers(double first, double second) =>
        first == second ? double.IsNegative(second).CompareTo(double.IsNegative(first)) : first.CompareTo(second);

    // The order of UTF-8 bytes, which is that of UTF-16 units except that surrogates come last.
    private static int CompareCodePoints(string first, string second)
    {
        static int Rank(string text, int at) =>
            at == text.Length ? -1 : text[at] + (char.IsSurrogate(text[at]) ? char.MaxValue : 0);

        var shared = first.AsSpan().CommonPrefixLength(second);
        return Rank(first, shared).CompareTo(Rank(second, shared));
    }
}

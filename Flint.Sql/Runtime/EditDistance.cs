namespace Flint.Sql.Runtime;

internal static class EditDistance
{
    /// <summary>The fewest insertions, deletions and replacements that turn one sequence into the other.</summary>
    public static int Between<T>(ReadOnlySpan<T> left, ReadOnlySpan<T> right, CancellationToken cancellation = default)
        where T : IEquatable<T>
    {
        var costs = Enumerable.Range(0, right.Length + 1).ToArray();
        foreach (var item in left)
        {
            cancellation.ThrowIfCancellationRequested();
            var diagonal = costs[0]++;
            for (var i = 1; i < costs.Length; i++)
            {
                var replaced = diagonal + (item.Equals(right[i - 1]) ? 0 : 1);
                diagonal = costs[i];
                costs[i] = Math.Min(replaced, Math.Min(costs[i], costs[i - 1]) + 1);
            }
        }

        return costs[^1];
    }
}

using Lucene.Net.Util;

namespace Flint.LocalStore.Search;

internal static class MatchSets
{
    public static IEnumerable<int> Entries(this FixedBitSet matches, int from = 0)
    {
        for (var entry = from; entry < matches.Length && (entry = matches.NextSetBit(entry)) >= 0; entry++)
        {
            yield return entry;
        }
    }
}

using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;
using Lucene.Net.Util;

namespace Flint.LocalStore.Search;

/// <summary>One shard as a search sees it: a snapshot, with the mapping and the alias filter of that moment.</summary>
internal sealed class ShardView(IndexTarget target, int number, ShardSnapshot snapshot)
{
    private const int MaxRememberedQueries = 32;

    // Every page of a scan sends the same query.
    private readonly ConcurrentDictionary<(string? Query, Slice? Slice), FixedBitSet> _matches = new();

    public IndexMetadata Index => target.Index;

    public int Number => number;

    public ShardSnapshot Snapshot => snapshot;

    /// <summary>The matching documents, which the caller must not change.</summary>
    public FixedBitSet Match(JsonNode? query, Slice? slice)
    {
        if (_matches.Count > MaxRememberedQueries)
        {
            _matches.Clear();
        }

        return _matches.GetOrAdd((query?.ToJsonString(), slice), _ =>
        {
            var compiled = new QueryCompiler(Index).CompileDocuments(query, target.Filter);
            if (slice?.Touches(number, Index.Settings.Shards) == false)
            {
                return new FixedBitSet(0);
            }

            var matches = snapshot.Match(compiled);
            slice?.Narrow(matches, snapshot, number, Index.Settings.Shards);
            return matches;
        });
    }
}

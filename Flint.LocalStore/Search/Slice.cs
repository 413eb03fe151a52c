using System.Text.Json.Nodes;
using Flint.LocalStore.Json;
using Flint.LocalStore.Storage;
using Lucene.Net.Util;

namespace Flint.LocalStore.Search;

/// <summary>One of several disjoint parts of a result. Shards are dealt out to slices, or the other way round.</summary>
internal sealed record Slice(int Id, int Max)
{
    public static Slice Parse(JsonNode node)
    {
        var body = node.ToObject("slice").Allowing("slice", "id", "max");
        return (body.Integer("id"), body.Integer("max")) is (long id and >= 0, long max and > 1 and <= int.MaxValue) && id < max
            ? new Slice((int)id, (int)max)
            : throw new StoreException(400, "x_content_parse_exception", "[slice] needs a [max] above 1, and an [id] below it");
    }

    public bool Touches(int shard, int shards) => Max >= shards ? Id % shards == shard : shard % Max == Id;

    /// <summary>Clears the matches that belong to the other slices of a shard that this one touches.</summary>
    public void Narrow(FixedBitSet matches, ShardSnapshot snapshot, int shard, int shards)
    {
        var slicesOfShard = (Max / shards) + (Max % shards > shard ? 1 : 0);
        if (slicesOfShard <= 1)
        {
            return;
        }

        foreach (var entry in matches.Entries())
        {
            if (Routing.Slot(snapshot.Read(entry).Id, slicesOfShard) != Id / shards)
            {
                matches.Clear(entry);
            }
        }
    }
}

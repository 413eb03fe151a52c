using System.Numerics;
using System.Runtime.InteropServices;
using Lucene.Net.Util;

namespace Flint.LocalStore.Storage;

/// <summary>Puts a document on the shard that OpenSearch would choose.</summary>
internal static class Routing
{
    private const int Log2MaxShards = 10;

    public static int ShardOf(string routing, int shards)
    {
        if (shards == 1)
        {
            return 0;
        }

        // OpenSearch hashes to as many slots as it could ever split the index into, and gives each shard a run of them.
        var splits = Math.Max(1, Log2MaxShards - (BitOperations.Log2((uint)shards - 1) + 1));
        return Slot(routing, shards << splits) >> splits;
    }

    public static int Slot(string text, int slots)
    {
        var utf16 = MemoryMarshal.AsBytes(text.AsSpan()).ToArray();
        var remainder = StringHelper.Murmurhash3_x86_32(utf16, 0, utf16.Length, 0) % slots;
        return remainder < 0 ? remainder + slots : remainder;
    }
}

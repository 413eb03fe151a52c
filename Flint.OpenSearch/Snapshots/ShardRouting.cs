using System.Numerics;
using System.Text;

namespace Flint.OpenSearch.Snapshots;

/// <summary>The shard on which OpenSearch keeps a document.</summary>
/// <param name="routingShards">The setting <c>index.number_of_routing_shards</c>, if the index has it.</param>
/// <param name="partitionSize">The setting <c>index.routing_partition_size</c>.</param>
internal sealed class ShardRouting(int shards, int? routingShards = null, int partitionSize = 1)
{
    public const int MaxShards = 1024;

    private const int StackCharacters = 512;

    public int RoutingShards { get; } =
        routingShards ?? shards << Math.Max(1, 10 - BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)shards)));

    public int ShardOf(ReadOnlySpan<char> id, ReadOnlySpan<char> routing = default)
    {
        var hash = Hash(routing.IsEmpty ? id : routing);
        var offset = partitionSize > 1 ? FloorMod(Hash(id), partitionSize) : 0;
        return FloorMod(unchecked(hash + offset), RoutingShards) / (RoutingShards / shards);
    }

    public int ShardOf(ReadOnlySpan<byte> utf8Id)
    {
        var id = utf8Id.Length <= StackCharacters ? stackalloc char[utf8Id.Length] : new char[utf8Id.Length];
        return ShardOf(id[..Encoding.UTF8.GetChars(utf8Id, id)]);
    }

    /// <summary>MurmurHash3 (x86, 32 bits, seed 0) of the text's UTF-16 code units.</summary>
    public static int Hash(ReadOnlySpan<char> key)
    {
        unchecked
        {
            var hash = 0u;
            for (var at = 0; at + 1 < key.Length; at += 2)
            {
                hash = (BitOperations.RotateLeft(hash ^ Scramble(key[at] | ((uint)key[at + 1] << 16)), 13) * 5) + 0xe6546b64;
            }

            hash ^= key.Length % 2 == 1 ? Scramble(key[^1]) : 0;
            hash ^= (uint)key.Length * sizeof(char);
            hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
            hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
            return (int)(hash ^ (hash >> 16));
        }
    }

    private static uint Scramble(uint block) => unchecked(BitOperations.RotateLeft(block * 0xcc9e2d51, 15) * 0x1b873593);

    private static int FloorMod(int value, int divisor) => ((value % divisor) + divisor) % divisor;
}

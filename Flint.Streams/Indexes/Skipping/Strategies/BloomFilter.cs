using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>
/// A Bloom filter of 64-bit items, held in the form that Flint stores: a version, the number of hashes and the number of
/// words, then the words, all big-endian.
/// </summary>
internal sealed class BloomFilter(byte[] stored)
{
    private const int Version = 1;
    private const int HashesAt = 4;
    private const int WordsAt = 8;
    private const int HeaderBytes = 12;

    public byte[] Bytes => stored;

    public static double BitsFor(double items, double falsePositiveRate) =>
        Math.Floor(-items * Math.Log(falsePositiveRate) / (Math.Log(2) * Math.Log(2)));

    public static BloomFilter SizedFor(long items, double falsePositiveRate)
    {
        var bits = BitsFor(items, falsePositiveRate);
        var hashes = Math.Max(1, (int)Math.Round(bits / items * Math.Log(2), MidpointRounding.AwayFromZero));
        var words = Math.Max(1, (int)Math.Ceiling(bits / 64));
        var stored = new byte[HeaderBytes + (words * sizeof(long))];
        BinaryPrimitives.WriteInt32BigEndian(stored, Version);
        BinaryPrimitives.WriteInt32BigEndian(stored.AsSpan(HashesAt), hashes);
        BinaryPrimitives.WriteInt32BigEndian(stored.AsSpan(WordsAt), words);
        return new BloomFilter(stored);
    }

    public static bool MightContain(ReadOnlySpan<byte> stored, Probe probe)
    {
        for (var hash = BinaryPrimitives.ReadInt32BigEndian(stored[HashesAt..]); hash > 0; hash--)
        {
            var (place, mask) = Locate(probe, hash, stored.Length);
            if ((stored[place] & mask) == 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <returns>Whether any bit changed.</returns>
    public bool Add(Probe probe)
    {
        var changed = 0;
        for (var hash = BinaryPrimitives.ReadInt32BigEndian(stored.AsSpan(HashesAt)); hash > 0; hash--)
        {
            var (place, mask) = Locate(probe, hash, stored.Length);
            changed |= ~stored[place] & mask;
            stored[place] |= mask;
        }

        return changed != 0;
    }

    // A negative hash is inverted, without a branch. Bits count from a word's least significant end, which is its last byte.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Place, byte Mask) Locate(Probe probe, int hash, int length)
    {
        var mixed = probe.First + (hash * probe.Second);
        var bit = (int)((uint)(mixed ^ (mixed >> 31)) % (uint)((length - HeaderBytes) * 8));
        return (HeaderBytes + ((bit >> 3) ^ 7), (byte)(1 << (bit & 7)));
    }

    /// <summary>The two Murmur3 hashes of an item, from which its bits follow in a filter of any size.</summary>
    public readonly record struct Probe(int First, int Second)
    {
        public static Probe Of(long item)
        {
            var first = Murmur3(item, 0);
            return new Probe(first, Murmur3(item, first));
        }

        private static int Murmur3(long item, int seed)
        {
            var hash = Mix(Mix((uint)seed, (uint)item), (uint)(item >>> 32)) ^ sizeof(long);
            hash = (hash ^ (hash >> 16)) * 0x85EBCA6B;
            hash = (hash ^ (hash >> 13)) * 0xC2B2AE35;
            return (int)(hash ^ (hash >> 16));
        }

        private static uint Mix(uint hash, uint block) =>
            (uint.RotateLeft(hash ^ (uint.RotateLeft(block * 0xCC9E2D51, 15) * 0x1B873593), 13) * 5) + 0xE6546B64;
    }
}

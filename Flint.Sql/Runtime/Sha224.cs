using System.Buffers.Binary;

namespace Flint.Sql.Runtime;

/// <summary>SHA-224 (FIPS 180-4), which .NET lacks.</summary>
internal static class Sha224
{
    private const int BlockSize = 64;

    // The first 32 bits of the fractions of the cube roots of the first 64 primes.
    private static readonly uint[] RoundConstants =
    [
        .. Enumerable.Range(2, 310)
            .Where(number => Enumerable.Range(2, number - 2).All(divisor => number % divisor != 0))
            .Select(prime => (uint)Math.ScaleB(Math.Cbrt(prime) % 1, 32)),
    ];

    public static byte[] HashData(ReadOnlySpan<byte> data)
    {
        var padded = new byte[(((data.Length + sizeof(long)) / BlockSize) + 1) * BlockSize];
        data.CopyTo(padded);
        padded[data.Length] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(padded.AsSpan(^sizeof(long)), data.Length * 8L);

        Span<uint> state = [0xC1059ED8, 0x367CD507, 0x3070DD17, 0xF70E5939, 0xFFC00B31, 0x68581511, 0x64F98FA7, 0xBEFA4FA4];
        for (var offset = 0; offset < padded.Length; offset += BlockSize)
        {
            Compress(state, padded.AsSpan(offset, BlockSize));
        }

        var digest = new byte[28];
        for (var i = 0; i < 7; i++)
        {
            BinaryPrimitives.WriteUInt32BigEndian(digest.AsSpan(4 * i), state[i]);
        }

        return digest;
    }

    private static void Compress(Span<uint> state, ReadOnlySpan<byte> block)
    {
        Span<uint> words = stackalloc uint[64];
        var (a, b, c, d, e, f, g, h) = (state[0], state[1], state[2], state[3], state[4], state[5], state[6], state[7]);
        for (var i = 0; i < words.Length; i++)
        {
            words[i] = i < 16
                ? BinaryPrimitives.ReadUInt32BigEndian(block[(4 * i)..])
                : words[i - 16] + Spread(words[i - 15], 7, 18, 3) + words[i - 7] + Spread(words[i - 2], 17, 19, 10);
            var first = h + Mix(e, 6, 11, 25) + ((e & f) ^ (~e & g)) + RoundConstants[i] + words[i];
            var second = Mix(a, 2, 13, 22) + ((a & b) ^ (a & c) ^ (b & c));
            (a, b, c, d, e, f, g, h) = (first + second, a, b, c, d + first, e, f, g);
        }

        ReadOnlySpan<uint> result = [a, b, c, d, e, f, g, h];
        for (var i = 0; i < state.Length; i++)
        {
            state[i] += result[i];
        }
    }

    private static uint Spread(uint word, int first, int second, int shift) =>
        uint.RotateRight(word, first) ^ uint.RotateRight(word, second) ^ (word >> shift);

    private static uint Mix(uint word, int first, int second, int third) =>
        uint.RotateRight(word, first) ^ uint.RotateRight(word, second) ^ uint.RotateRight(word, third);
}

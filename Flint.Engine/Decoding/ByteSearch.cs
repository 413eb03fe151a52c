using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Flint.Engine.Decoding;

/// <summary>
/// Finds the first byte that is one of two given ones, or lies below a bound. The text must be a
/// <see cref="Input.Block"/>'s and the bound above the line feed, which is what ends every search.
/// </summary>
internal static unsafe class ByteSearch
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* Find(byte* at, byte first, byte second, byte bound)
    {
        if (Vector256.IsHardwareAccelerated)
        {
            return Find256(at, first, second, bound);
        }

        return Vector128.IsHardwareAccelerated ? Find128(at, first, second, bound) : FindPortably(at, first, second, bound);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static byte* Find256(byte* at, byte first, byte second, byte bound)
    {
        for (; ; at += Vector256<byte>.Count)
        {
            var bytes = Vector256.Load(at);
            var matches = Vector256.Equals(bytes, Vector256.Create(first))
                | Vector256.Equals(bytes, Vector256.Create(second))
                | Vector256.LessThan(bytes, Vector256.Create(bound));
            if (matches.ExtractMostSignificantBits() is not 0 and var found)
            {
                return at + BitOperations.TrailingZeroCount(found);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static byte* Find128(byte* at, byte first, byte second, byte bound)
    {
        for (; ; at += Vector128<byte>.Count)
        {
            var bytes = Vector128.Load(at);
            var matches = Vector128.Equals(bytes, Vector128.Create(first))
                | Vector128.Equals(bytes, Vector128.Create(second))
                | Vector128.LessThan(bytes, Vector128.Create(bound));
            if (matches.ExtractMostSignificantBits() is not 0 and var found)
            {
                return at + BitOperations.TrailingZeroCount(found);
            }
        }
    }

    internal static byte* FindPortably(byte* at, byte first, byte second, byte bound)
    {
        while (*at != first && *at != second && *at >= bound)
        {
            at++;
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Between(byte* start, byte* end) => new(start, (int)(end - start));
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Flint.Engine.Native;

namespace Flint.Engine.Decoding;

/// <summary>
/// Reads the numbers that make up most of a log, straight from a <see cref="Input.Block"/>. Eight digits are taken at
/// once, because a loop over digits mispredicts its end on nearly every number.
/// </summary>
internal static unsafe class PlainNumbers
{
    /// <summary>So many digits, and their power of ten, are exact as doubles, and one division rounds correctly.</summary>
    private const int MostDigits = 15;

    private const ulong EveryByte = 0x0101_0101_0101_0101;

    private static ReadOnlySpan<long> PowersOfTen =>
    [
        1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000, 10_000_000_000,
        100_000_000_000, 1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000,
    ];

    /// <summary>Writes a short number without an exponent or needless zeros in front, if the column takes it as it is.</summary>
    /// <returns>The byte after the number, or null if the general parser must decide.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* TryWrite(ColumnWriter column, long row, byte* at)
    {
        var isNegative = *at == '-';
        at += isNegative ? 1 : 0;
        var count = ReadDigits(at, out var digits);
        if (count is 0 or > MostDigits || ((*at == '0') & (count > 1)))
        {
            return null;
        }

        at += count;
        if (column.Kind != NativeType.Double)
        {
            return *at != '.' && !IsExponent(*at) && column.TrySetInteger(row, isNegative ? -digits : digits) ? at : null;
        }

        double value = digits;
        if (*at == '.')
        {
            var scale = ReadDigits(at + 1, out var fraction);
            if (scale == 0 || count + scale > MostDigits)
            {
                return null;
            }

            value = (double)((digits * PowersOfTen[scale]) + fraction) / PowersOfTen[scale];
            at += 1 + scale;
        }

        column.Set(row, isNegative ? -value : value);
        return IsExponent(*at) ? null : at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipDigits(byte* at)
    {
        int count;
        while ((count = CountDigits(Load(at))) == sizeof(ulong))
        {
            at += count;
        }

        return at + count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsExponent(byte character) => (character | 0x20) == 'e';

    /// <summary>Reads up to 16 digits, and counts them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadDigits(byte* at, out long value)
    {
        var first = Load(at);
        var count = CountDigits(first);
        value = ValueOf(first, count);
        if (count == sizeof(ulong) && Load(at + count) is var second && CountDigits(second) is > 0 and var more)
        {
            value = (value * PowersOfTen[more]) + ValueOf(second, more);
            count += more;
        }

        return count;
    }

    /// <summary>Eight bytes, the first of them lowest, in which the digits have become 0 to 9.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Load(byte* at) => Unsafe.ReadUnaligned<ulong>(at) ^ ('0' * EveryByte);

    // Adding 118 sets the top bit of each byte above 9.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountDigits(ulong bytes) =>
        BitOperations.TrailingZeroCount(((bytes + (118 * EveryByte)) | bytes) & (0x80 * EveryByte)) >> 3;

    // Zeros are shifted in before the digits, and then neighbours join: into pairs, fours, and the eight.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long ValueOf(ulong bytes, int count)
    {
        bytes <<= 64 - (8 * count);
        bytes = ((bytes * 10) + (bytes >> 8)) & 0x00FF_00FF_00FF_00FF;
        bytes = ((bytes * 100) + (bytes >> 16)) & 0x0000_FFFF_0000_FFFF;
        return (uint)((bytes * 10_000) + (bytes >> 32));
    }
}

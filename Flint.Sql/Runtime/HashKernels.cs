using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics;
using System.Security.Cryptography;
using System.Text;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime;

internal static class HashKernels
{
    private const int FirstSeed = 42;
    private const int MostDigitsOfLong = 18;

    private delegate long Hasher(ReadOnlySpan<byte> bytes, long seed);

    public static void Crc(KernelRow row) => row.Return(Crc32.HashToUInt32(row.Bytes(0)));

    public static void Sha2(KernelRow row)
    {
        var digest = row.Int(1) switch
        {
            224 => Sha224.HashData(row.Bytes(0)),
            0 or 256 => SHA256.HashData(row.Bytes(0)),
            384 => SHA384.HashData(row.Bytes(0)),
            512 => SHA512.HashData(row.Bytes(0)),
            _ => null,
        };
        row.Return(digest is null ? null : Convert.ToHexStringLower(digest));
    }

    public static void Murmur(KernelRow row) =>
        row.Return(Hash(row.Value(0), row.Compiled(1, TypeArgument.Read), FirstSeed, Murmur3));

    public static void XxHash(KernelRow row) => row.Return(
        Hash(
            row.Value(0),
            row.Compiled(1, TypeArgument.Read),
            FirstSeed,
            (bytes, seed) => (long)XxHash64.HashToUInt64(bytes, seed)));

    /// <summary>Each value is seeded with the hash of those before it.</summary>
    private static long Hash(object? value, SqlType type, long seed, Hasher hasher) => (value, type) switch
    {
        (null, _) => seed,
        (bool truth, _) => HashNumber(truth ? 1 : 0, 32, seed, hasher),
        (long number, _) => HashNumber(number, Math.Max(Integers.BitsOf(type), 32), seed, hasher),
        (double number, _) when type == SqlType.Float =>
            HashNumber(double.IsNaN(number) ? 0x7FC00000 : BitConverter.SingleToInt32Bits((float)number + 0f), 32, seed, hasher),
        (double number, _) =>
            HashNumber(
                double.IsNaN(number) ? 0x7FF8000000000000 : BitConverter.DoubleToInt64Bits(number + 0.0), 64, seed, hasher),
        (Int128 unscaled, DecimalType { Precision: <= MostDigitsOfLong }) => HashNumber((long)unscaled, 64, seed, hasher),
        (Int128 unscaled, _) => hasher(((BigInteger)unscaled).ToByteArray(isBigEndian: true), seed),
        (object?[] items, ArrayType array) => items.Aggregate(seed, (hash, item) => Hash(item, array.Element, hash, hasher)),
        (object?[] fields, StructType row) =>
            fields.Zip(row.Fields).Aggregate(seed, (hash, field) => Hash(field.First, field.Second.Type, hash, hasher)),
        _ => hasher(value as byte[] ?? Encoding.UTF8.GetBytes((string)value), seed),
    };

    private static long HashNumber(long number, int bits, long seed, Hasher hasher)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, number);
        return hasher(bytes[..(bits / 8)], seed);
    }

    /// <summary>
    /// Unlike the standard one, Spark's mixes each byte after the last whole block as a signed block of its own.
    /// </summary>
    private static long Murmur3(ReadOnlySpan<byte> bytes, long seed)
    {
        var hash = (uint)seed;
        for (var rest = bytes; !rest.IsEmpty; rest = rest[(rest.Length >= 4 ? 4 : 1)..])
        {
            var block = rest.Length >= 4 ? BinaryPrimitives.ReadUInt32LittleEndian(rest) : (uint)(sbyte)rest[0];
            hash ^= uint.RotateLeft(block * 0xCC9E2D51, 15) * 0x1B873593;
            hash = (uint.RotateLeft(hash, 13) * 5) + 0xE6546B64;
        }

        hash ^= (uint)bytes.Length;
        hash = (hash ^ (hash >> 16)) * 0x85EBCA6B;
        hash = (hash ^ (hash >> 13)) * 0xC2B2AE35;
        return (int)(hash ^ (hash >> 16));
    }
}

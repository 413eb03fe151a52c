using System.Buffers.Binary;
using System.Text;
using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>
/// Makes and reads <see cref="ColumnValue.Key"/>. Stored summaries depend on each byte of it. All whole numbers share one
/// form, and so do floats and doubles.
/// </summary>
internal static class ValueKeys
{
    /// <summary>The room that any key but text needs.</summary>
    public const int Room = 16;

    private const long CanonicalNaN = 0x7FF8000000000000;

    /// <returns>Null for NULL.</returns>
    public static byte[]? Of(Literal constant) => constant.Value switch
    {
        bool truth => OfWhole(truth ? 1 : 0),
        long number => OfWhole(number),
        double number => OfWhole(Ordinal(number)),
        Int128 unscaled => WriteDecimal(unscaled, new byte[Room]).ToArray(),
        string text => Encoding.UTF8.GetBytes(text),
        var other => (byte[]?)other,
    };

    public static byte[] OfWhole(long number) => WriteWhole(number, new byte[sizeof(long)]).ToArray();

    /// <param name="room">Holds the key, unless it can stay in the result.</param>
    /// <returns>For an array or a struct, a value whose key is still without its JSON.</returns>
    public static ColumnValue Read(VectorReader values, long row, SqlType type, Span<byte> room) => values.IsNull(row)
        ? new ColumnValue(type, []) { IsNull = true }
        : new ColumnValue(type, values.Type switch
        {
            NativeType.Varchar or NativeType.Blob => values.GetBytes(row),
            NativeType.Float or NativeType.Double => WriteWhole(Ordinal(values.GetDouble(row)), room),
            NativeType.Decimal => WriteDecimal(values.GetInt128(row), room),
            NativeType.Struct or NativeType.List => WriteWhole(Hash(values, row, type, ColumnValue.FirstSeed, room), room),
            _ => WriteWhole(values.GetInt64(row), room),
        });

    public static long ToWhole(ReadOnlySpan<byte> key) => BinaryPrimitives.ReadInt64BigEndian(key) ^ long.MinValue;

    public static double ToFloating(ReadOnlySpan<byte> key) => BitConverter.Int64BitsToDouble(MirrorNegative(ToWhole(key)));

    public static Int128 ToDecimal(ReadOnlySpan<byte> key) => BinaryPrimitives.ReadInt128BigEndian(key) ^ Int128.MinValue;

    public static int Compare(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right) => left.SequenceCompareTo(right);

    // Adding zero turns a negative zero into the plain one.
    private static long Ordinal(double number) =>
        double.IsNaN(number) ? CanonicalNaN : MirrorNegative(BitConverter.DoubleToInt64Bits(number + 0.0));

    private static long MirrorNegative(long bits) => bits < 0 ? bits ^ long.MaxValue : bits;

    private static Span<byte> WriteWhole(long number, Span<byte> room)
    {
        BinaryPrimitives.WriteInt64BigEndian(room, number ^ long.MinValue);
        return room[..sizeof(long)];
    }

    private static Span<byte> WriteDecimal(Int128 unscaled, Span<byte> room)
    {
        BinaryPrimitives.WriteInt128BigEndian(room, unscaled ^ Int128.MinValue);
        return room[..Room];
    }

    private static long Hash(VectorReader values, long row, SqlType type, long seed, Span<byte> room)
    {
        if (values.IsNull(row) || !type.IsNested)
        {
            return Read(values, row, type, room).Hash(seed);
        }

        if (type is ArrayType array)
        {
            var list = values.GetList(row);
            for (var element = list.Offset; element < list.Offset + list.Length; element++)
            {
                seed = Hash(values.Children[0], element, array.Element, seed, room);
            }

            return seed;
        }

        foreach (var (field, column) in ((StructType)type).Fields.Index())
        {
            seed = Hash(values.Children[field], row, column.Type, seed, room);
        }

        return seed;
    }
}

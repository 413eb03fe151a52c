using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using Flint.Engine.Results;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>One value of a column.</summary>
public readonly ref struct ColumnValue(SqlType type, ReadOnlySpan<byte> key)
{
    internal const long FirstSeed = 42;

    private const int MostDigitsOfLong = 18;
    private const int LongestKeyword = 32_766;
    private const long FirstDay = -719_528;
    private const long LastDay = 2_932_896;

    public SqlType Type { get; } = type;

    /// <summary>
    /// Keys compare byte by byte as SQL compares their values: NaN is greatest, and the two zeros are one. Text is its UTF-8.
    /// The key of an array or a struct only tells it from others: it is its hash, then its JSON in an object of one field.
    /// </summary>
    public ReadOnlySpan<byte> Key { get; } = key;

    public bool IsNull { get; internal init; }

    /// <summary>What Spark's <c>xxhash64</c> gives.</summary>
    public long Hash() => Hash(FirstSeed);

    /// <summary>The value as a document holds it. Null if OpenSearch would refuse it, as it does NaN.</summary>
    public JsonNode? ToJson() => Type switch
    {
        _ when IsNull => null,
        { IsNested: true } => JsonNode.Parse(Key[sizeof(long)..], null, new() { MaxDepth = 1000 })![0]!.DeepClone(),
        DecimalType number => JsonNode.Parse(NumberFormat.Of(ValueKeys.ToDecimal(Key), number.Scale)),
        { IsIntegral: true } => ValueKeys.ToWhole(Key),
        { IsFloating: true } => FloatingToJson(ValueKeys.ToFloating(Key)),
        { IsTime: true } => TimeToJson(ValueKeys.ToWhole(Key)),
        _ when Type == SqlType.Boolean => ValueKeys.ToWhole(Key) != 0,
        _ when Key.Length > LongestKeyword => null,
        _ => Type == SqlType.Binary ? Convert.ToBase64String(Key) : Encoding.UTF8.GetString(Key),
    };

    internal long Hash(long seed) => Type switch
    {
        _ when IsNull => seed,
        _ when Type == SqlType.String || Type == SqlType.Binary => HashBytes(Key, seed),
        { IsNested: true } => ValueKeys.ToWhole(Key),
        DecimalType { Precision: <= MostDigitsOfLong } => HashNumber((long)ValueKeys.ToDecimal(Key), sizeof(long), seed),
        DecimalType => HashBytes(((BigInteger)ValueKeys.ToDecimal(Key)).ToByteArray(isBigEndian: true), seed),
        _ when Type == SqlType.Float =>
            HashNumber(BitConverter.SingleToInt32Bits((float)ValueKeys.ToFloating(Key)), sizeof(int), seed),
        _ when Type == SqlType.Double =>
            HashNumber(BitConverter.DoubleToInt64Bits(ValueKeys.ToFloating(Key)), sizeof(long), seed),
        _ when Type == SqlType.BigInt || Type == SqlType.Timestamp => HashNumber(ValueKeys.ToWhole(Key), sizeof(long), seed),
        _ => HashNumber(ValueKeys.ToWhole(Key), sizeof(int), seed),
    };

    private static long HashBytes(ReadOnlySpan<byte> bytes, long seed) => (long)XxHash64.HashToUInt64(bytes, seed);

    private static long HashNumber(long number, int width, long seed)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, number);
        return HashBytes(bytes[..width], seed);
    }

    private JsonNode? FloatingToJson(double number) =>
        !double.IsFinite(number) ? null : Type == SqlType.Float ? JsonValue.Create((float)number) : JsonValue.Create(number);

    private string? TimeToJson(long time)
    {
        var text = new ByteBuffer();
        if (Type == SqlType.Date)
        {
            text.AppendDate(time);
        }
        else
        {
            text.AppendTimestamp(time);
            text.Append("+0000"u8);
        }

        var day = Type == SqlType.Date ? time : Civil.DayOf(time);
        return day is < FirstDay or > LastDay ? null : Encoding.UTF8.GetString(text.Written);
    }
}

using System.Buffers;
using System.Buffers.Text;
using System.Numerics;
using Flint.Engine.Native;
using Flint.Sql.Runtime;

namespace Flint.Engine.Results;

/// <summary>Spells single values, without allocating.</summary>
internal static class ValueSpelling
{
    private static readonly SearchValues<byte> NeedsEscape =
        SearchValues.Create([.. Enumerable.Range(0, ' ').Select(control => (byte)control), (byte)'"', (byte)'\\']);

    /// <summary>Appends any value but text and nested ones, without quotes.</summary>
    public static void AppendScalar(this ByteBuffer text, VectorReader values, long row, ReadOnlySpan<byte> utcSuffix)
    {
        switch (values.Type)
        {
            case NativeType.Boolean:
                text.Append(values.GetInt64(row) != 0 ? "true"u8 : "false"u8);
                break;
            case NativeType.Float:
                text.AppendFloating((float)values.GetDouble(row));
                break;
            case NativeType.Double:
                text.AppendFloating(values.GetDouble(row));
                break;
            case NativeType.Decimal or NativeType.HugeInt or NativeType.UBigInt:
                text.AppendDecimal(values.GetInt128(row), values.Scale);
                break;
            case NativeType.Blob:
                text.AppendBase64(values.GetBytes(row));
                break;
            case NativeType.Date:
                text.AppendDate(values.GetInt64(row));
                break;
            case NativeType.Timestamp or NativeType.TimestampWithZone:
                text.AppendTimestamp(values.GetInt64(row));
                text.Append(utcSuffix);
                break;
            default:
                text.AppendNumber(values.GetInt64(row));
                break;
        }
    }

    public static void AppendJsonString(this ByteBuffer text, ReadOnlySpan<byte> value)
    {
        text.Append((byte)'"');
        for (var next = value.IndexOfAny(NeedsEscape); next >= 0; next = value.IndexOfAny(NeedsEscape))
        {
            text.Append(value[..next]);
            AppendEscape(text, value[next]);
            value = value[(next + 1)..];
        }

        text.Append(value);
        text.Append((byte)'"');
    }

    public static void AppendBase64(this ByteBuffer text, ReadOnlySpan<byte> value)
    {
        Base64.EncodeToUtf8(value, text.GetSpan(Base64.GetMaxEncodedToUtf8Length(value.Length)), out _, out var written);
        text.Advance(written);
    }

    /// <summary>The shortest digits that read back as the same number, and never without a point or an exponent.</summary>
    public static void AppendFloating<T>(this ByteBuffer text, T value)
        where T : IFloatingPointIeee754<T>, IUtf8SpanFormattable
    {
        var start = text.Length;
        text.AppendNumber(value);
        if (T.IsFinite(value) && !text.Written[start..].ContainsAny(".E"u8))
        {
            text.Append(".0"u8);
        }
    }

    public static void AppendDecimal(this ByteBuffer text, Int128 unscaled, int scale)
    {
        if (unscaled < 0)
        {
            text.Append((byte)'-');
        }

        Span<byte> digits = stackalloc byte[40];
        Int128.Abs(unscaled).TryFormat(digits, out var count);
        var whole = Math.Max(count - scale, 0);
        text.Append(whole > 0 ? digits[..whole] : "0"u8);
        if (scale > 0)
        {
            text.Append((byte)'.');
            for (var missing = scale - count; missing > 0; missing--)
            {
                text.Append((byte)'0');
            }

            text.Append(digits[whole..count]);
        }
    }

    public static void AppendDate(this ByteBuffer text, long daysSinceEpoch)
    {
        var (year, month, day) = Civil.FromDays(daysSinceEpoch);
        if (year is >= 0 and <= 9999)
        {
            AppendDigits(text, (uint)year, 4);
        }
        else
        {
            text.AppendNumber(year, "+0000;-0000");
        }

        text.Append((byte)'-');
        AppendDigits(text, (uint)month, 2);
        text.Append((byte)'-');
        AppendDigits(text, (uint)day, 2);
    }

    /// <summary>Appends <c>2024-03-01T00:00:00.000000</c>, without a zone.</summary>
    public static void AppendTimestamp(this ByteBuffer text, long micros)
    {
        var microOfDay = Civil.TimeOfDay(micros);
        var seconds = (uint)(microOfDay / TimeSpan.MicrosecondsPerSecond);
        text.AppendDate(Civil.DayOf(micros));
        text.Append((byte)'T');
        AppendDigits(text, seconds / 3600, 2);
        text.Append((byte)':');
        AppendDigits(text, seconds / 60 % 60, 2);
        text.Append((byte)':');
        AppendDigits(text, seconds % 60, 2);
        text.Append((byte)'.');
        AppendDigits(text, (uint)(microOfDay % TimeSpan.MicrosecondsPerSecond), 6);
    }

    private static void AppendDigits(ByteBuffer text, uint value, int count)
    {
        var digits = text.GetSpan(count);
        for (var index = count - 1; index >= 0; index--)
        {
            digits[index] = (byte)('0' + (value % 10));
            value /= 10;
        }

        text.Advance(count);
    }

    private static void AppendEscape(ByteBuffer text, byte character)
    {
        text.Append((byte)'\\');
        var common = "\"\\\n\r\t\b\f"u8.IndexOf(character);
        if (common >= 0)
        {
            text.Append("\"\\nrtbf"u8[common]);
        }
        else
        {
            text.Append((byte)'u');
            text.AppendNumber(character, "X4");
        }
    }
}

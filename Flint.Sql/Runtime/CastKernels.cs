using System.Buffers.Binary;
using System.Numerics;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime;

/// <summary>Spark's casts. What cannot be converted stays NULL.</summary>
internal static class CastKernels
{
    public static void Same(KernelRow row) => row.Return(row.Long(0));

    public static void SameIfFits(KernelRow row) => ArithmeticKernels.ReturnIfFits(row, row.Long(0));

    public static void SameDouble(KernelRow row) => row.Return(row.Double(0));

    public static void ToText(KernelRow row) => row.Return(ValueText.Of(row.Value(0), row.Compiled(1, TypeArgument.Read)));

    public static void TextToInteger(KernelRow row)
    {
        if (NumberText.TryParseInteger(row.Bytes(0), out var value))
        {
            ArithmeticKernels.ReturnIfFits(row, value);
        }
    }

    public static void TextToWhole(KernelRow row)
    {
        if (NumberText.TryParseWhole(row.Bytes(0), out var value))
        {
            ArithmeticKernels.ReturnIfFits(row, value);
        }
    }

    public static void TextToDouble(KernelRow row)
    {
        if (NumberText.TryParseDouble(row.Bytes(0), out var value))
        {
            row.Return(value);
        }
    }

    public static void TextToFloat(KernelRow row)
    {
        if (NumberText.TryParseFloat(row.Bytes(0), out var value))
        {
            row.Return(value);
        }
    }

    public static void TextToDecimal(KernelRow row)
    {
        if (NumberText.TryParseDecimal(row.Bytes(0), row.Int(1), row.Int(2), out var unscaled))
        {
            row.ReturnUnscaled(unscaled);
        }
    }

    public static void TextToBoolean(KernelRow row)
    {
        if (NumberText.TryParseBoolean(row.Bytes(0), out var value))
        {
            row.Return(value);
        }
    }

    public static void TextToDate(KernelRow row)
    {
        if (TimeText.TryParseDate(row.Bytes(0), out var days))
        {
            row.Return(days);
        }
    }

    public static void TextToTimestamp(KernelRow row)
    {
        if (TimeText.TryParseTimestamp(row.Bytes(0), out var micros))
        {
            row.Return(micros);
        }
    }

    [CanFail]
    public static void TextToInterval(KernelRow row)
    {
        var type = (IntervalType)row.Compiled(1, TypeArgument.Read);
        var text = row.Bytes(0);
        var quoted = text.Count((byte)'\'') == 2 ? text[(text.IndexOf((byte)'\'') + 1)..text.LastIndexOf((byte)'\'')] : text;
        row.Return(IntervalText.TryParse(quoted, type, out var length)
            ? length
            : throw KernelRow.Failure("INVALID_INTERVAL", $"{KernelRow.Quote(row.Text(0))} is not an {type}."));
    }

    public static void IntegerToTimestamp(KernelRow row) =>
        ReturnMicros(row, (Int128)row.Long(0) * TimeSpan.MicrosecondsPerSecond);

    public static void IntegerToBytes(KernelRow row)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bytes, row.Long(0));
        row.Return(bytes[^row.Int(1)..]);
    }

    /// <summary>Saturates at int or bigint; the narrower types then wrap.</summary>
    public static void DoubleToInteger(KernelRow row) =>
        row.Return(row.ResultBits == 64 ? long.CreateSaturating(row.Double(0)) : int.CreateSaturating(row.Double(0)));

    public static void DoubleToIntegerIfFits(KernelRow row)
    {
        if (!double.IsNaN(row.Double(0)))
        {
            ArithmeticKernels.ReturnIfFits(row, Int128.CreateSaturating(row.Double(0)));
        }
    }

    public static void DoubleToDecimal(KernelRow row)
    {
        if (double.IsFinite(row.Double(0)))
        {
            row.Return(BigDecimal.Of(row.Double(0)), row.Int(1), row.Int(2));
        }
    }

    public static void DoubleToTimestamp(KernelRow row)
    {
        if (double.IsFinite(row.Double(0)))
        {
            ReturnMicros(row, Int128.CreateSaturating(row.Double(0) * TimeSpan.MicrosecondsPerSecond));
        }
    }

    public static void DecimalToDecimal(KernelRow row) => row.Return(row.Decimal(0), row.Int(1), row.Int(2));

    public static void DecimalToDouble(KernelRow row) => row.Return(row.Decimal(0).ToDouble());

    public static void DecimalToInteger(KernelRow row) => row.Return(long.CreateTruncating(Truncate(row.Decimal(0), 0)));

    public static void DecimalToIntegerIfFits(KernelRow row) =>
        ArithmeticKernels.ReturnIfFits(row, (Int128)Truncate(row.Decimal(0), 0));

    public static void DecimalToTimestamp(KernelRow row) =>
        ReturnMicros(row, Int128.CreateSaturating(Truncate(row.Decimal(0), 6)));

    public static void DecimalToInterval(KernelRow row)
    {
        var count = row.Decimal(0);
        var length = (count with { Unscaled = count.Unscaled * row.Long(1) }).Round(0);
        ArithmeticKernels.ReturnExactly(row, Int128.CreateSaturating(length.Unscaled));
    }

    /// <summary>Spark stops at the last timestamp, which the engine reads as infinity. So what is out of range is NULL.</summary>
    private static void ReturnMicros(KernelRow row, Int128 micros)
    {
        if (micros > -Civil.MostMicros && micros < Civil.MostMicros)
        {
            row.Return((long)micros);
        }
    }

    private static BigInteger Truncate(BigDecimal number, int scale) => number.Round(scale, MidpointRounding.ToZero).Unscaled;
}

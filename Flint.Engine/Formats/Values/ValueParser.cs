using System.Text;
using Flint.Engine.Decoding;
using Flint.Engine.Native;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Engine.Formats.Values;

/// <summary>Reads the text of one value as its column's type, under a table's options. Threads share it.</summary>
internal sealed class ValueParser(FormatOptions options)
{
    public static readonly ValueParser Standard = new(FormatOptions.None);

    private readonly (byte[] Text, double Value)[] _namedNumbers =
    [
        .. new[] { ("nanValue", double.NaN), ("positiveInf", double.PositiveInfinity), ("negativeInf", double.NegativeInfinity) }
            .Where(named => options.Text(named.Item1) is not null)
            .Select(named => (Encoding.UTF8.GetBytes(options.Text(named.Item1)!), named.Item2)),
    ];

    public NumberSpelling Numbers { get; } = new(options);

    public TimeParser Times { get; } = new(options);

    /// <summary>False if the text does not fit. For a STRING column it must be valid UTF-8.</summary>
    public bool TryWrite(ColumnWriter column, long row, ReadOnlySpan<byte> text)
    {
        switch (column.Kind)
        {
            case NativeType.Varchar or NativeType.Blob:
                column.SetBytes(row, text);
                return true;
            case NativeType.Timestamp:
                return Times.TryParseTimestamp(text, out var micros) && Set(column, row, micros);
            case NativeType.Date:
                return Times.TryParseDate(text, out var days) && Set(column, row, days);
            case NativeType.Boolean:
                return NumberText.TryParseBoolean(text, out var flag) && Set(column, row, flag);
            default:
                return (!Numbers.HasDecimalComma && TryWriteNumber(column, row, text))
                    || TryWriteSpelledNumber(column, row, text);
        }
    }

    /// <summary>Reads a number as programs write them, whatever the table says of separators.</summary>
    public static bool TryWriteNumber(ColumnWriter column, long row, ReadOnlySpan<byte> text)
    {
        switch (column.Kind)
        {
            case NativeType.Integer or NativeType.BigInt or NativeType.SmallInt or NativeType.TinyInt:
                return NumberText.TryParseWhole(text, out var whole) && column.TrySetInteger(row, whole);
            case NativeType.Double:
                return NumberText.TryParseDouble(text, out var wide) && Set(column, row, wide);
            case NativeType.Float:
                return NumberText.TryParseFloat(text, out var narrow) && Set(column, row, narrow);
            case NativeType.Decimal:
                var (precision, scale) = (DecimalType)column.Type;
                var fits = NumberText.TryParseDecimal(text, precision, scale, out var unscaled);
                if (fits)
                {
                    column.SetDecimal(row, unscaled);
                }

                return fits;
            default:
                return false;
        }
    }

    private static bool Set<T>(ColumnWriter column, long row, T value)
        where T : unmanaged
    {
        column.Set(row, value);
        return true;
    }

    private bool TryWriteSpelledNumber(ColumnWriter column, long row, ReadOnlySpan<byte> text)
    {
        foreach (var (name, value) in _namedNumbers)
        {
            if (column.Type.IsFloating && text.SequenceEqual(name))
            {
                return column.Kind == NativeType.Double ? Set(column, row, value) : Set(column, row, (float)value);
            }
        }

        Span<byte> plain = stackalloc byte[NumberSpelling.Longest];
        return Numbers.TryMakePlain(text, plain, out var length) && TryWriteNumber(column, row, plain[..length]);
    }
}

using System.Globalization;
using System.Numerics;
using System.Text;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime;

/// <summary>Prints a boxed value (see <see cref="KernelRow.Value"/>) as a cast to string does.</summary>
internal static class ValueText
{
    public static string Of(object? value, SqlType type) => (value, type) switch
    {
        (null, _) => "null",
        (bool truth, _) => truth ? "true" : "false",
        (long length, IntervalType interval) => IntervalText.Format(length, interval),
        (long days, _) when type == SqlType.Date => TimeText.FormatDate(days),
        (long micros, _) when type == SqlType.Timestamp => TimeText.FormatTimestamp(micros),
        (long number, _) => number.ToString(CultureInfo.InvariantCulture),
        (double number, _) => type == SqlType.Float ? NumberFormat.Of((float)number) : NumberFormat.Of(number),
        (Int128 unscaled, DecimalType number) => Of(new BigDecimal(unscaled, number.Scale)),
        (byte[] bytes, _) => Encoding.UTF8.GetString(bytes),
        (object?[] items, ArrayType array) => $"[{string.Join(", ", items.Select(item => Of(item, array.Element)))}]",
        (object?[] fields, StructType row) => InBraces(fields.Select((field, i) => Of(field, row.Fields[i].Type))),
        (object?[] entries, MapType map) =>
            InBraces(entries.Cast<object?[]>().Select(pair => $"{Of(pair[0], map.Key)} -> {Of(pair[1], map.Value)}")),
        _ => (string)value,
    };

    /// <summary>Java gives a decimal below a millionth an exponent.</summary>
    public static string Of(BigDecimal number)
    {
        var digits = BigInteger.Abs(number.Unscaled).ToString();
        var exponent = digits.Length - 1 - number.Scale;
        return exponent >= -6 ? number.ToString() : $"{number with { Scale = digits.Length - 1 }}E{exponent}";
    }

    private static string InBraces(IEnumerable<string> items) => $"{{{string.Join(", ", items)}}}";
}

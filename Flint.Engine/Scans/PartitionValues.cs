using System.Text;
using Flint.Engine.Formats.Values;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Engine.Scans;

internal static class PartitionValues
{
    public static string? Find(ScanSplit split, string column) =>
        split.PartitionValues.FirstOrDefault(value => value.Key.Equals(column, StringComparison.OrdinalIgnoreCase)).Value;

    /// <summary>The value as a literal holds it, or null if the text does not fit.</summary>
    public static object? Parse(string text, SqlType type)
    {
        var utf8 = Encoding.UTF8.GetBytes(text);
        var times = ValueParser.Standard.Times;
        return type switch
        {
            _ when type == SqlType.String => text,
            _ when type == SqlType.Binary => utf8,
            _ when type == SqlType.Timestamp && times.TryParseTimestamp(utf8, out var micros) => micros,
            _ when type == SqlType.Date && times.TryParseDate(utf8, out var days) => (long)days,
            _ when type == SqlType.Boolean && NumberText.TryParseBoolean(utf8, out var flag) => flag,
            _ when type == SqlType.Double && NumberText.TryParseDouble(utf8, out var wide) => wide,
            _ when type == SqlType.Float && NumberText.TryParseFloat(utf8, out var narrow) => (double)narrow,
            _ when type.IsIntegral && NumberText.TryParseWhole(utf8, out var whole) =>
                Integers.Fits(whole, Integers.BitsOf(type)) ? whole : null,
            DecimalType(var precision, var scale) when NumberText.TryParseDecimal(utf8, precision, scale, out var digits) =>
                digits,
            _ => null,
        };
    }

    public static string Misfit(string column, SqlType type, string text) =>
        $"The partition value '{text}' does not fit {column} ({type}).";
}

using Flint.Engine.Native;
using Flint.Sql.Types;

namespace Flint.Engine.Formats;

internal static class InferredTypes
{
    private const int DigitsOfBigInt = 20;

    /// <summary>
    /// The narrowest type that holds the values of both. Void stands for no value yet, and text holds anything.
    /// </summary>
    public static SqlType Merge(SqlType left, SqlType right) => (left, right) switch
    {
        _ when left == right || right == SqlType.Void => left,
        _ when left == SqlType.Void => right,
        (ArrayType first, ArrayType second) => new ArrayType(Merge(first.Element, second.Element)),
        (MapType first, MapType second) => new MapType(Merge(first.Key, second.Key), Merge(first.Value, second.Value)),
        (StructType first, StructType second) => new StructType([.. first.Fields.Concat(second.Fields)
            .GroupBy(field => field.Name, StringComparer.OrdinalIgnoreCase)
            .Select(same => new Column(same.Key, same.Select(field => field.Type).Aggregate(Merge)))]),
        _ when left.IsIntegral && right.IsIntegral => LogicalType.KindOf(left) > LogicalType.KindOf(right) ? left : right,
        _ when left.IsNumeric && right.IsNumeric =>
            left.IsFloating || right.IsFloating ? SqlType.Double : MergeExact(left, right),
        _ when IsTime(left) && IsTime(right) => SqlType.Timestamp,
        _ => SqlType.String,
    };

    /// <summary>The type of a whole number that is too large for BIGINT, or of a fraction that is to stay exact.</summary>
    public static SqlType Exact(int wholeDigits, int scale) =>
        wholeDigits + scale <= DecimalType.MaxPrecision
            ? new DecimalType(Math.Max(wholeDigits + scale, 1), scale)
            : SqlType.Double;

    private static bool IsTime(SqlType type) => type == SqlType.Date || type == SqlType.Timestamp;

    private static SqlType MergeExact(SqlType left, SqlType right)
    {
        var first = left as DecimalType ?? new DecimalType(DigitsOfBigInt, 0);
        var second = right as DecimalType ?? new DecimalType(DigitsOfBigInt, 0);
        return Exact(
            Math.Max(first.Precision - first.Scale, second.Precision - second.Scale), Math.Max(first.Scale, second.Scale));
    }
}

using Flint.Sql.Types;

namespace Flint.Sql.Casts;

/// <summary>Which casts may be written. TRY_CAST follows Spark's stricter, ANSI table.</summary>
internal static class CastRules
{
    public static bool Allows(SqlType from, SqlType to, bool isTry = false) => (from, to) switch
    {
        _ when from == to || from == SqlType.Void || to == SqlType.String => true,
        (ArrayType a, ArrayType b) => Allows(a.Element, b.Element, isTry),
        (MapType a, MapType b) => Allows(a.Key, b.Key, isTry) && Allows(a.Value, b.Value, isTry),
        (StructType a, StructType b) =>
            a.Fields.Count == b.Fields.Count
                && a.Fields.Zip(b.Fields).All(pair => Allows(pair.First.Type, pair.Second.Type, isTry)),
        _ when from.IsNested || to.IsNested || to == SqlType.Void || from == SqlType.Binary => false,
        _ when from == SqlType.String => true,
        (IntervalType, IntervalType) => from.GetType() == to.GetType(),
        (IntervalType, _) => to.IsIntegral || to is DecimalType,
        (_, IntervalType) => from.IsIntegral || from is DecimalType,
        _ when to == SqlType.Binary => from.IsIntegral && !isTry,
        _ when to == SqlType.Date => from == SqlType.Timestamp,
        _ when from == SqlType.Date => to == SqlType.Timestamp || !isTry,
        _ => !isTry || from.IsNumeric || to.IsNumeric,
    };
}

using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Steps;

/// <summary>Values that rows are grouped or compared by.</summary>
internal static class Keys
{
    public static Expr Comparable(Expr value, string clause, TextPosition at) => Coercion.IsOrderable(value.Type)
        ? value
        : throw new SqlException("DATATYPE_MISMATCH", at,
            $"{clause} cannot compare maps, and {Coercion.Show(value)}. Use one of its values, or to_json of it.");

    /// <summary>Gives equal values one form: 0.0 for -0.0, and a single NaN.</summary>
    public static Expr ForGrouping(Expr value) =>
        HoldsFloats(value.Type) ? new Call(value.Type, Normal("{0}", value.Type, depth: 0), value) : value;

    /// <summary>A struct that is never NULL itself.</summary>
    public static Expr Pack(params IReadOnlyList<Expr> values) =>
        Structs.Pack(StructOf(values.Select(value => value.Type)), values);

    public static StructType StructOf(params IEnumerable<SqlType> fields) =>
        new([.. fields.Select((type, i) => new Column(EngineTypes.FieldName(i), type))]);

    private static string Normal(string value, SqlType type, int depth) => !HoldsFloats(type) ? value : type switch
    {
        ArrayType array => $"list_transform({value}, lambda key{depth}: {Normal($"key{depth}", array.Element, depth + 1)})",
        StructType row => $"(CASE WHEN {value} IS NOT NULL THEN struct_pack({NormalFields(value, row, depth)}) END)",
        _ => $"(CASE WHEN isnan({value}) THEN 'NaN' WHEN {value} = 0 THEN abs({value}) ELSE {value} END)",
    };

    private static string NormalFields(string value, StructType row, int depth) =>
        string.Join(", ", row.Fields.Select((field, i) =>
        $"{EngineTypes.FieldName(i)} := {Normal($"struct_extract_at({value}, {i + 1})", field.Type, depth)}"));

    private static bool HoldsFloats(SqlType type) => type switch
    {
        ArrayType array => HoldsFloats(array.Element),
        StructType row => row.Fields.Any(field => HoldsFloats(field.Type)),
        _ => type.IsFloating,
    };
}

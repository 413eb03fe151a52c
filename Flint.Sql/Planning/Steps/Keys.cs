using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Steps;

/// <summary>Makes the engine sort and group values as Spark does.</summary>
internal static class Keys
{
    public static Expr Comparable(Expr value, string clause, TextPosition at) => Coercion.IsOrderable(value.Type)
        ? value
        : throw new SqlException("DATATYPE_MISMATCH", at,
            $"{clause} cannot compare {value.Display}, which is a {value.Type}. Use one of its values, or to_json of it.");

    /// <summary>The engine puts NULL last inside arrays and structs, and Spark first, so each nested value gets a flag before it.</summary>
    public static Expr ForSorting(Expr value) => value.Type is ArrayType or StructType
        ? new Call(FlaggedType(value.Type), Flagged("{0}", value.Type, depth: 0), value)
        : value;

    /// <summary>Gives equal values one form: 0.0 for -0.0, and a single NaN.</summary>
    public static Expr ForGrouping(Expr value) =>
        HoldsFloats(value.Type) ? new Call(value.Type, Normal("{0}", value.Type, depth: 0), value) : value;

    public static bool HoldsFloats(SqlType type) => type switch
    {
        ArrayType array => HoldsFloats(array.Element),
        StructType row => row.Fields.Any(field => HoldsFloats(field.Type)),
        _ => type.IsFloating,
    };

    /// <summary>A struct that is never NULL itself.</summary>
    public static Expr Pack(params IReadOnlyList<Expr> values) => Structs.Pack(StructOf(values.Select(value => value.Type)), values);

    public static StructType StructOf(params IEnumerable<SqlType> fields) =>
        new([.. fields.Select((type, i) => new Column(EngineTypes.FieldName(i), type))]);

    private static string Packed(params IEnumerable<string> values) =>
        $"struct_pack({string.Join(", ", values.Select((value, i) => $"{EngineTypes.FieldName(i)} := {value}"))})";

    private static string MapFields(string value, StructType row, Func<string, SqlType, string> map)
    {
        var fields = row.Fields.Select((field, i) => map($"struct_extract_at({value}, {i + 1})", field.Type));
        return $"(CASE WHEN {value} IS NOT NULL THEN {Packed(fields)} END)";
    }

    private static SqlType FlaggedType(SqlType type) => type switch
    {
        ArrayType array => new ArrayType(StructOf(SqlType.Boolean, FlaggedType(array.Element))),
        StructType row => StructOf(row.Fields.Select(field => StructOf(SqlType.Boolean, FlaggedType(field.Type)))),
        _ => type,
    };

    private static string Flagged(string value, SqlType type, int depth)
    {
        return type switch
        {
            ArrayType array => $"list_transform({value}, lambda key{depth}: {WithFlag($"key{depth}", array.Element)})",
            StructType row => MapFields(value, row, WithFlag),
            _ => value,
        };

        string WithFlag(string inner, SqlType innerType) => Packed($"({inner} IS NOT NULL)", Flagged(inner, innerType, depth + 1));
    }

    private static string Normal(string value, SqlType type, int depth) => !HoldsFloats(type) ? value : type switch
    {
        ArrayType array => $"list_transform({value}, lambda key{depth}: {Normal($"key{depth}", array.Element, depth + 1)})",
        StructType row => MapFields(value, row, (field, fieldType) => Normal(field, fieldType, depth + 1)),
        _ => $"(CASE WHEN isnan({value}) THEN 'NaN' WHEN {value} = 0 THEN abs({value}) ELSE {value} END)",
    };
}

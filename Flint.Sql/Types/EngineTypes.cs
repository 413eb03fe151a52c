using System.Diagnostics;

namespace Flint.Sql.Types;

/// <summary>
/// How values are held in the engine. Struct fields are named by position, so users' names never enter its SQL.
/// </summary>
internal static class EngineTypes
{
    public static string FieldName(int position) => $"f{position}";

    public static string NameOf(SqlType type) => type switch
    {
        SimpleType { Name: "void" or "int" } => "INTEGER",
        SimpleType { Name: "string" } => "VARCHAR",
        SimpleType { Name: "binary" } => "BLOB",
        SimpleType simple => simple.Name.ToUpperInvariant(),
        DecimalType number => $"DECIMAL({number.Precision},{number.Scale})",
        DayTimeIntervalType => "BIGINT",
        YearMonthIntervalType => "INTEGER",
        ArrayType array => $"{NameOf(array.Element)}[]",
        MapType map => $"MAP({NameOf(map.Key)}, {NameOf(map.Value)})",
        StructType row => $"STRUCT({string.Join(", ", row.Fields.Select((field, i) => $"{FieldName(i)} {NameOf(field.Type)}"))})",
        _ => throw new UnreachableException($"The type {type} has no engine form."),
    };
}

namespace Flint.Sql.Types;

/// <summary>Types as SQL.</summary>
internal static class TypeText
{
    /// <summary>As Spark prints a type in a column's default name.</summary>
    public static string Printed(SqlType type) => type switch
    {
        ArrayType array => $"ARRAY<{Printed(array.Element)}>",
        MapType map => $"MAP<{Printed(map.Key)}, {Printed(map.Value)}>",
        StructType row => $"STRUCT<{string.Join(", ", row.Fields.Select(field => $"{field.Name}: {Printed(field.Type)}"))}>",
        _ => type.ToString().ToUpperInvariant(),
    };
}

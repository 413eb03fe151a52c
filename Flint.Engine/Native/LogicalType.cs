using System.Diagnostics;
using Flint.Sql.Types;

namespace Flint.Engine.Native;

/// <summary>Owns one of DuckDB's type descriptions.</summary>
internal readonly unsafe struct LogicalType(nint handle) : IDisposable
{
    public nint Handle => handle;

    public static LogicalType Of(SqlType type)
    {
        switch (type)
        {
            case DecimalType number:
                return new(DuckDb.CreateDecimalType((byte)number.Precision, (byte)number.Scale));
            case ArrayType array:
                using (var element = Of(array.Element))
                {
                    return new(DuckDb.CreateListType(element.Handle));
                }

            case MapType map:
                using (var key = Of(map.Key))
                using (var value = Of(map.Value))
                {
                    return new(DuckDb.CreateMapType(key.Handle, value.Handle));
                }

            case StructType row:
                return OfStruct(row);
            default:
                return new(DuckDb.CreateLogicalType(KindOf(type)));
        }
    }

    public static NativeType KindOf(SqlType type) => type switch
    {
        SimpleType { Name: "boolean" } => NativeType.Boolean,
        SimpleType { Name: "tinyint" } => NativeType.TinyInt,
        SimpleType { Name: "smallint" } => NativeType.SmallInt,
        SimpleType { Name: "int" or "void" } => NativeType.Integer,
        SimpleType { Name: "bigint" } => NativeType.BigInt,
        SimpleType { Name: "float" } => NativeType.Float,
        SimpleType { Name: "double" } => NativeType.Double,
        SimpleType { Name: "string" } => NativeType.Varchar,
        SimpleType { Name: "binary" } => NativeType.Blob,
        SimpleType { Name: "date" } => NativeType.Date,
        SimpleType { Name: "timestamp" } => NativeType.Timestamp,
        DecimalType => NativeType.Decimal,
        ArrayType => NativeType.List,
        MapType => NativeType.Map,
        StructType => NativeType.Struct,
        _ => throw new UnreachableException($"The type {type} has no engine form."),
    };

    public void Dispose()
    {
        var owned = handle;
        DuckDb.DestroyLogicalType(&owned);
    }

    private static LogicalType OfStruct(StructType row)
    {
        var fields = row.Fields.Select(field => Of(field.Type)).ToList();
        string[] names = [.. fields.Select((_, position) => EngineTypes.FieldName(position))];
        var created = DuckDb.CreateStructType([.. fields.Select(field => field.Handle)], names, names.Length);
        fields.ForEach(field => field.Dispose());
        return new(created);
    }
}

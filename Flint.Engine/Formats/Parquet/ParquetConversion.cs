using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Engine.Sessions;
using Flint.Sql.Types;

namespace Flint.Engine.Formats.Parquet;

/// <summary>SQL that makes a stored value one of its declared type, and SQL that is true where something did not fit.</summary>
/// <param name="Misfit">Null if every value fits.</param>
internal sealed record ParquetConversion(string Value, string? Misfit = null)
{
    public static ParquetConversion Missing(SqlType type) => new($"NULL::{EngineTypes.NameOf(type)}");

    /// <summary>The index of a column or field: the one of that very name, or else one in another letter case.</summary>
    public static int IndexOf(IReadOnlyList<VectorReader> stored, string name)
    {
        var names = stored.Select(column => column.Name).ToList();
        return names.IndexOf(name) is >= 0 and var exact
            ? exact
            : names.FindIndex(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    public static ParquetConversion Of(string value, VectorReader stored, SqlType type, int depth = 0) =>
        (stored.Type, type) switch
        {
            (NativeType.Struct, StructType row) => OfStruct(value, stored, row, depth),
            (NativeType.List, ArrayType array) =>
                OfList(value, $"e{depth}", Of($"e{depth}", stored.Children[0], array.Element, depth + 1)),
            (NativeType.Map, MapType map) => OfMap(value, stored, map, depth),
            _ when stored.Children.Length > 0 || type is StructType or ArrayType or MapType => Lossy(value, Missing(type).Value),
            _ => OfScalar(value, stored, type),
        };

    /// <summary>The type that a stored one is read as when the table declares none.</summary>
    public static SqlType TypeOf(VectorReader stored) => stored.Type switch
    {
        NativeType.Boolean => SqlType.Boolean,
        NativeType.TinyInt => SqlType.TinyInt,
        NativeType.SmallInt or NativeType.UTinyInt => SqlType.SmallInt,
        NativeType.Integer or NativeType.USmallInt => SqlType.Int,
        NativeType.BigInt or NativeType.UInteger => SqlType.BigInt,
        NativeType.UBigInt => new DecimalType(20, 0),
        NativeType.Float => SqlType.Float,
        NativeType.Double => SqlType.Double,
        NativeType.Decimal => new DecimalType(stored.Precision, stored.Scale),
        NativeType.Blob => SqlType.Binary,
        NativeType.Date => SqlType.Date,
        NativeType.Timestamp or NativeType.TimestampWithZone => SqlType.Timestamp,
        NativeType.TimestampSeconds or NativeType.TimestampMilliseconds or NativeType.TimestampNanoseconds => SqlType.Timestamp,
        NativeType.List => new ArrayType(TypeOf(stored.Children[0])),
        NativeType.Map => new MapType(TypeOf(stored.Children[0]), TypeOf(stored.Children[1])),
        NativeType.Struct => new StructType([.. stored.Children.Select(field => new Column(field.Name, TypeOf(field)))]),
        _ => SqlType.String,
    };

    private static ParquetConversion OfScalar(string value, VectorReader stored, SqlType type)
    {
        var from = TypeOf(stored);
        var name = EngineTypes.NameOf(type);
        var isWidening = (from.IsIntegral && type.IsIntegral && LogicalType.KindOf(from) < LogicalType.KindOf(type))
            || (from.IsNumeric && type == SqlType.Double);
        var converted = (from, type) switch
        {
            _ when from == SqlType.Timestamp && type == from => null,
            _ when from == SqlType.Binary && type == SqlType.String => $"TRY(decode({value}))",
            _ when from == type || isWidening || type == SqlType.String => null,
            _ when from == SqlType.String && type == SqlType.Binary => $"encode({value})",
            _ when from == SqlType.String && type == SqlType.Timestamp =>
                $"make_timestamp(epoch_us(TRY_CAST({value} AS TIMESTAMPTZ)))",
            _ when (from.IsNumeric || from == SqlType.String) && type.IsIntegral =>
                $"CASE WHEN TRY_CAST({value} AS DOUBLE) % 1 = 0 THEN TRY_CAST({value} AS {name}) END",
            _ when from == SqlType.String || (from.IsNumeric && type.IsNumeric) || (IsTime(from) && IsTime(type)) =>
                $"TRY_CAST({value} AS {name})",
            _ => Missing(type).Value,
        };
        if (converted is not null)
        {
            return Lossy(value, converted);
        }

        // A cast from a zoned timestamp would consult the calendar for every row.
        return new(type == SqlType.Timestamp && stored.Type != NativeType.Timestamp
            ? $"make_timestamp(epoch_us({value}))"
            : $"CAST({value} AS {name})");
    }

    private static bool IsTime(SqlType type) => type == SqlType.Date || type == SqlType.Timestamp;

    private static ParquetConversion Lossy(string value, string converted) =>
        new(converted, $"({value} IS NOT NULL AND ({converted}) IS NULL)");

    private static ParquetConversion OfStruct(string value, VectorReader stored, StructType row, int depth)
    {
        var fields = row.Fields.Select(field => IndexOf(stored.Children, field.Name) is >= 0 and var index
            ? Of(
                $"struct_extract({value}, {EngineSql.Literal(stored.Children[index].Name)})",
                stored.Children[index],
                field.Type,
                depth)
            : Missing(field.Type)).ToList();
        var packed = string.Join(", ", fields.Select((field, index) => $"{EngineTypes.FieldName(index)} := {field.Value}"));
        return new($"CASE WHEN {value} IS NOT NULL THEN struct_pack({packed}) END", AnyOf(fields));
    }

    private static ParquetConversion OfList(string value, string variable, ParquetConversion element) => new(
        $"list_transform({value}, lambda {variable}: {element.Value})",
        element.Misfit is null ? null : $"list_contains(list_transform({value}, lambda {variable}: {element.Misfit}), true)");

    private static ParquetConversion OfMap(string value, VectorReader stored, MapType map, int depth)
    {
        var variable = $"e{depth}";
        var key = Of($"struct_extract({variable}, 'key')", stored.Children[0], map.Key, depth + 1);
        var item = Of($"struct_extract({variable}, 'value')", stored.Children[1], map.Value, depth + 1);
        if (key.Misfit is not null)
        {
            return Lossy(value, Missing(map).Value);
        }

        var entries =
            OfList($"map_entries({value})", variable, new($"struct_pack(k := {key.Value}, v := {item.Value})", item.Misfit));
        return entries with { Value = $"map_from_entries({entries.Value})" };
    }

    private static string? AnyOf(List<ParquetConversion> parts) =>
        parts.Select(part => part.Misfit).OfType<string>().ToList() is [_, ..] misfits
            ? $"({string.Join(" OR ", misfits)})"
            : null;
}

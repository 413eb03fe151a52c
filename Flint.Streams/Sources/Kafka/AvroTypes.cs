using Avro;
using Flint.Sql.Types;

namespace Flint.Streams.Sources.Kafka;

/// <summary>The columns that an Avro record gives.</summary>
internal static class AvroTypes
{
    public static IReadOnlyList<Column> ColumnsOf(RecordSchema record) => ((StructType)TypeOf(record, [])).Fields;

    public static int ScaleOf(LogicalSchema number) => int.TryParse(number.GetProperty("scale"), out var scale) ? scale : 0;

    /// <summary>What SQL has no type for is kept as JSON text: a record inside itself, or a union of several types.</summary>
    private static SqlType TypeOf(Schema schema, RecordSchema[] enclosing) => schema switch
    {
        RecordSchema record when !enclosing.Any(outer => outer.Fullname == record.Fullname) =>
            new StructType(
                [.. record.Fields.Select(field => new Column(field.Name, TypeOf(field.Schema, [.. enclosing, record])))]),
        ArraySchema array => new ArrayType(TypeOf(array.ItemSchema, enclosing)),
        MapSchema map => new MapType(SqlType.String, TypeOf(map.ValueSchema, enclosing)),
        UnionSchema union when union.Schemas.Where(member => member.Tag != Schema.Type.Null).ToList() is [var only] =>
            TypeOf(only, enclosing),
        LogicalSchema { LogicalTypeName: "date" } => SqlType.Date,
        LogicalSchema time when time.LogicalTypeName.Contains("timestamp-", StringComparison.Ordinal) => SqlType.Timestamp,
        LogicalSchema { LogicalTypeName: "decimal" } number =>
            int.TryParse(number.GetProperty("precision"), out var precision) && precision <= DecimalType.MaxPrecision
                ? new DecimalType(precision, ScaleOf(number))
                : SqlType.String,
        LogicalSchema other => TypeOf(other.BaseSchema, enclosing),
        { Tag: Schema.Type.Boolean } => SqlType.Boolean,
        { Tag: Schema.Type.Int } => SqlType.Int,
        { Tag: Schema.Type.Long } => SqlType.BigInt,
        { Tag: Schema.Type.Float } => SqlType.Float,
        { Tag: Schema.Type.Double } => SqlType.Double,
        { Tag: Schema.Type.Bytes or Schema.Type.Fixed } => SqlType.Binary,
        _ => SqlType.String,
    };
}

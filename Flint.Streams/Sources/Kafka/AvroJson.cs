using System.Numerics;
using System.Text;
using System.Text.Json;
using Avro;
using Avro.IO;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// Writes an Avro value as plain JSON. The JSON reader then matches fields to columns by name, so old and new schemas share a
/// table.
/// </summary>
internal sealed class AvroJson
{
    /// <summary>Arrays of nulls take no input, so a damaged count could fill memory.</summary>
    private const long MaxJsonBytes = 128 << 20;
    private const int MaxDepth = 100;

    private readonly Stream _input;
    private readonly BinaryDecoder _avro;
    private readonly Utf8JsonWriter _json;

    private AvroJson(Stream input, Utf8JsonWriter json)
    {
        _input = input;
        _avro = new(input);
        _json = json;
    }

    /// <summary>Gives null, or the reason why the bytes do not fit the schema.</summary>
    public static string? Write(Schema schema, Stream input, Utf8JsonWriter json)
    {
        try
        {
            new AvroJson(input, json).Write(schema);
            return input.Position == input.Length ? null : "The value has bytes beyond the end of its Avro record.";
        }
        catch (Exception fault) when (fault is AvroException or ArgumentException or OverflowException or IOException)
        {
            return $"The value does not fit its Avro schema: {fault.Message}";
        }
    }

    private void Write(Schema schema)
    {
        if (_json.CurrentDepth > MaxDepth || _json.BytesCommitted + _json.BytesPending > MaxJsonBytes)
        {
            throw new AvroException("It is too deep or too large.");
        }

        switch (schema)
        {
            case RecordSchema record:
                WriteRecord(record);
                break;
            case ArraySchema array:
                WriteArray(array);
                break;
            case MapSchema map:
                WriteMap(map);
                break;
            case UnionSchema union:
                Write(union[_avro.ReadUnionIndex()]);
                break;
            case EnumSchema symbols:
                _json.WriteStringValue(symbols[_avro.ReadEnum()]);
                break;
            case LogicalSchema logical:
                WriteLogical(logical);
                break;
            default:
                WritePrimitive(schema);
                break;
        }
    }

    private void WriteRecord(RecordSchema record)
    {
        _json.WriteStartObject();
        foreach (var field in record.Fields)
        {
            _json.WritePropertyName(field.Name);
            Write(field.Schema);
        }

        _json.WriteEndObject();
    }

    private void WriteArray(ArraySchema array)
    {
        _json.WriteStartArray();
        for (var left = _avro.ReadArrayStart(); left > 0; left = left > 1 ? left - 1 : _avro.ReadArrayNext())
        {
            Write(array.ItemSchema);
        }

        _json.WriteEndArray();
    }

    private void WriteMap(MapSchema map)
    {
        _json.WriteStartObject();
        for (var left = _avro.ReadMapStart(); left > 0; left = left > 1 ? left - 1 : _avro.ReadMapNext())
        {
            _json.WritePropertyName(ReadText());
            Write(map.ValueSchema);
        }

        _json.WriteEndObject();
    }

    private void WriteLogical(LogicalSchema schema)
    {
        switch (schema.LogicalTypeName.Replace("local-", "", StringComparison.Ordinal))
        {
            case "date":
                _json.WriteStringValue($"{DateTime.UnixEpoch.AddDays(_avro.ReadInt()):yyyy-MM-dd}");
                break;
            case "timestamp-millis":
                WriteTime(checked(_avro.ReadLong() * TimeSpan.TicksPerMillisecond));
                break;
            case "timestamp-micros":
                WriteTime(checked(_avro.ReadLong() * TimeSpan.TicksPerMicrosecond));
                break;
            case "timestamp-nanos":
                WriteTime(_avro.ReadLong() / TimeSpan.NanosecondsPerTick);
                break;
            case "decimal":
                var unscaled = new BigInteger(ReadBytes(schema.BaseSchema), isBigEndian: true);
                var scale = AvroTypes.ScaleOf(schema);
                var digits = BigInteger.Abs(unscaled).ToString().PadLeft(scale + 1, '0');
                _json.WriteRawValue(
                    (unscaled.Sign < 0 ? "-" : "") + (scale == 0 ? digits : digits.Insert(digits.Length - scale, ".")));
                break;
            default:
                Write(schema.BaseSchema);
                break;
        }
    }

    private void WritePrimitive(Schema schema)
    {
        switch (schema.Tag)
        {
            case Schema.Type.Null:
                _json.WriteNullValue();
                break;
            case Schema.Type.Boolean:
                _json.WriteBooleanValue(_avro.ReadBoolean());
                break;
            case Schema.Type.Int or Schema.Type.Long:
                _json.WriteNumberValue(_avro.ReadLong());
                break;
            case Schema.Type.Float:
                WriteFraction(_avro.ReadFloat());
                break;
            case Schema.Type.Double:
                WriteFraction(_avro.ReadDouble());
                break;
            case Schema.Type.String:
                _json.WriteStringValue(ReadText());
                break;
            default:
                _json.WriteBase64StringValue(ReadBytes(schema));
                break;
        }
    }

    private void WriteTime(long ticks) => _json.WriteStringValue(DateTime.UnixEpoch.AddTicks(ticks));

    private void WriteFraction<T>(T number) where T : IFloatingPointIeee754<T> =>
        _json.WriteRawValue(T.IsFinite(number) ? $"{number}" : $"\"{number}\"");

    private string ReadText() => Encoding.UTF8.GetString(ReadBytes(_avro.ReadLong()));

    private byte[] ReadBytes(Schema schema) => ReadBytes(schema is FixedSchema sized ? sized.Size : _avro.ReadLong());

    // The library would allocate whatever length a damaged value claims.
    private byte[] ReadBytes(long length)
    {
        var bytes = length >= 0 && length <= _input.Length - _input.Position
            ? new byte[length]
            : throw new AvroException("A length in it exceeds the value.");
        _input.ReadExactly(bytes);
        return bytes;
    }
}

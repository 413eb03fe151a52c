using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using Flint.Sql.Types;

namespace Flint.Streams.Sources.Kafka;

/// <summary>The columns that come from a record's envelope instead of its value.</summary>
internal sealed class KafkaMetadata
{
    private static readonly Column Value = new("value", SqlType.Binary);

    private static readonly Column Headers =
        new("headers", new ArrayType(new StructType([new("key", SqlType.String), new("value", SqlType.Binary)])));

    private static readonly Column[] Envelope =
    [
        new("key", SqlType.String), new("topic", SqlType.String), new("partition", SqlType.Int), new("offset", SqlType.BigInt),
        new("timestamp", SqlType.Timestamp), new("timestampType", SqlType.Int), Headers,
    ];

    private readonly (string Field, Column Column)[] _fields;

    private KafkaMetadata(IEnumerable<(string, Column)> fields, bool hidden)
    {
        _fields = [.. fields];
        HiddenColumns = hidden ? [.. _fields.Select(field => field.Column)] : [];
        HasBinaryKey = _fields.Any(field => field.Field == "key" && field.Column.Type == SqlType.Binary);
        HasHeaders = _fields.Any(field => field.Field == Headers.Name);
    }

    /// <summary>Otherwise the key column, if there is one, holds the key's text.</summary>
    public bool HasBinaryKey { get; }

    public bool HasHeaders { get; }

    /// <summary>Those that queries can name although the table does not list them.</summary>
    public IReadOnlyList<Column> HiddenColumns { get; }

    public static KafkaMetadata For(IReadOnlyList<Column> declared, ValueFormat format, bool withHeaders)
    {
        if (format != ValueFormat.Raw)
        {
            var fields = Envelope.Where(field => withHeaders || field != Headers);
            return new(fields.Select(field => (field.Name, field with { Name = FreeName(field.Name) })), hidden: true);
        }

        return declared.FirstOrDefault(column => !IsRawColumn(column)) is { } stranger
            ? throw OptionReader.Invalid(
                $"A raw Kafka table cannot have the column {stranger.Name} {stranger.Type}. It has key and value, as BINARY or " +
                $"STRING, and {string.Join(", ", Envelope.Skip(1).Select(field => $"{field.Name} {field.Type}"))}.")
            : new(declared.Where(column => !IsValue(column)).Select(column => (FieldOf(column)!.Name, column)), hidden: false);

        string FreeName(string name) => declared.Any(column => IsNamed(column, name)) ? FreeName($"_{name}") : name;
    }

    public static IReadOnlyList<Column> RawColumns(bool withHeaders) =>
        [Envelope[0] with { Type = SqlType.Binary }, Value, .. Envelope[1..].Where(field => withHeaders || field != Headers)];

    public static bool IsValue(Column column) => IsNamed(column, Value.Name);

    public static bool IsRawColumn(Column column) => IsValue(column) || IsNamed(column, "key")
        ? column.Type == SqlType.Binary || column.Type == SqlType.String
        : FieldOf(column)?.Type == column.Type;

    /// <summary>Writes bytes for a column that is BINARY or STRING.</summary>
    public static void WriteBytes(Utf8JsonWriter json, SqlType type, ReadOnlySpan<byte> bytes)
    {
        if (type == SqlType.Binary)
        {
            json.WriteBase64StringValue(bytes);
        }
        else
        {
            json.WriteStringValue(Encoding.UTF8.GetString(bytes));
        }
    }

    public static void WriteHeaders(Utf8JsonWriter json, Headers headers)
    {
        json.WriteStartArray();
        foreach (var header in headers)
        {
            json.WriteStartObject();
            json.WriteString("key", header.Key);
            if (header.GetValueBytes() is { } value)
            {
                json.WriteBase64String("value", value);
            }
            else
            {
                json.WriteNull("value");
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public void Write(Utf8JsonWriter json, TopicPartition partition, long offset, PackedEnvelope envelope)
    {
        json.WriteStartObject();
        foreach (var (field, column) in _fields)
        {
            json.WritePropertyName(column.Name);
            switch (field)
            {
                case "key" when envelope.HasKey:
                    WriteBytes(json, column.Type, envelope.Key);
                    break;
                case "topic":
                    json.WriteStringValue(partition.Topic);
                    break;
                case "partition":
                    json.WriteNumberValue(partition.Partition.Value);
                    break;
                case "offset":
                    json.WriteNumberValue(offset);
                    break;
                case "timestamp" when HasTime(envelope.Timestamp):
                    json.WriteStringValue(envelope.Timestamp.UtcDateTime);
                    break;
                case "timestampType":
                    // Java's numbers, which Spark shows, are one less than this client's.
                    json.WriteNumberValue((int)envelope.Timestamp.Type - 1);
                    break;
                case "headers" when !envelope.Headers.IsEmpty:
                    json.WriteRawValue(envelope.Headers, skipInputValidation: true);
                    break;
                default:
                    json.WriteNullValue();
                    break;
            }
        }

        json.WriteEndObject();
    }

    private static bool HasTime(Timestamp time) => time.Type != TimestampType.NotAvailable
        && time.UnixTimestampMs >= 0 && time.UnixTimestampMs <= DateTimeOffset.MaxValue.ToUnixTimeMilliseconds();

    private static Column? FieldOf(Column column) => Envelope.FirstOrDefault(field => IsNamed(column, field.Name));

    private static bool IsNamed(Column column, string name) => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase);
}

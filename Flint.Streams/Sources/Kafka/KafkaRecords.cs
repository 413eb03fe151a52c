using System.Buffers;
using System.Collections.Frozen;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using Confluent.Kafka;
using Flint.Checkpoint.Input;
using Flint.Engine.Scans;

namespace Flint.Streams.Sources.Kafka;

/// <summary>Turns one batch's Kafka records into messages that the engine can scan, and sets tombstones apart.</summary>
internal sealed class KafkaRecords : IDisposable
{
    private const long MemoryBytes = 64 << 20;

    private readonly KafkaTable _table;
    private readonly AvroRegistry? _registry;
    private readonly IReadOnlyList<InputRange> _ranges;
    private readonly int _firstSplitId;
    private readonly MessageSpool _spool;
    private readonly MessageSpool.Messages[] _rows;
    private readonly MessageSpool.Messages[] _tombstoneRows;
    private readonly List<Tombstone> _tombstones = [];
    private readonly JsonBuffer _envelope = new();
    private readonly JsonBuffer _value = new();

    public KafkaRecords(
        KafkaTable table, AvroRegistry? registry, ScratchSpace scratch, IReadOnlyList<InputRange> ranges, int firstSplitId)
    {
        _table = table;
        _registry = registry;
        _ranges = ranges;
        _firstSplitId = firstSplitId;
        _spool = new(scratch, MemoryBytes);
        _rows = [.. ranges.Select(_ => _spool.NewList())];
        _tombstoneRows = [.. ranges.Select(_ => _spool.NewList())];
    }

    public void Add(int range, ConsumeResult<byte[]?, byte[]?> record)
    {
        var offset = record.Offset.Value;
        var key = KeyText(record.Message.Key);
        _table.Metadata.Write(_envelope.Restart(), record, key);
        if (record.Message.Value is { } value)
        {
            var decoded = Decode(value, out var fault);
            _rows[range].Add(offset, decoded, _envelope.Written, fault);
        }
        else if (key is null)
        {
            _rows[range].Add(offset, [], _envelope.Written);
        }
        else
        {
            var holdsColumns = _table.Values is ValueFormat.Json or ValueFormat.Avro && key.StartsWith('{');
            _tombstones.Add(new(new(_firstSplitId + range, offset), key));
            _tombstoneRows[range].Add(offset, holdsColumns ? Encoding.UTF8.GetBytes(key) : [], _envelope.Written);
        }
    }

    public OpenInput Finish()
    {
        _spool.Seal();
        return new(InputOf(_rows), [this])
        {
            Tombstones = _tombstones,
            TombstoneRows = _tombstones.Count == 0 ? null : InputOf(_tombstoneRows),
        };
    }

    public void Dispose()
    {
        _spool.Dispose();
        _envelope.Dispose();
        _value.Dispose();
    }

    private ScanInput InputOf(MessageSpool.Messages[] messages)
    {
        var noBytes = new MemoryByteSource(default);
        var noPartitions = FrozenDictionary<string, string?>.Empty;
        var splits = _ranges.Select((range, index) =>
            new ScanSplit(_firstSplitId + index, range.Name, 0, 0, noBytes, noPartitions) { Messages = messages[index] });
        return new(_table.Format, [.. splits]);
    }

    /// <summary>
    /// Different keys give different text: bytes that are no text become Base64 instead of replacement characters.
    /// </summary>
    private string? KeyText(byte[]? key)
    {
        if (key is null)
        {
            return null;
        }

        if (_registry is not null && AvroRegistry.IsFramed(key) && _registry.WriteAsJson(key, _value.Restart()) is null)
        {
            return _value.Written is [(byte)'"', ..]
                ? JsonSerializer.Deserialize<string>(_value.Written)
                : Encoding.UTF8.GetString(_value.Written);
        }

        return Utf8.IsValid(key) ? Encoding.UTF8.GetString(key) : Convert.ToBase64String(key);
    }

    private ReadOnlySpan<byte> Decode(byte[] value, out string? fault)
    {
        fault = null;
        switch (_table.Values)
        {
            case ValueFormat.Avro:
                fault = _registry!.WriteAsJson(value, _value.Restart());
                return fault is null ? _value.Written : Encoding.UTF8.GetBytes(Convert.ToBase64String(value));
            case ValueFormat.Raw:
                var json = _value.Restart();
                json.WriteStartObject();
                foreach (var column in _table.Format.DataColumns)
                {
                    json.WritePropertyName(column.Name);
                    KafkaMetadata.WriteBytes(json, column.Type, value);
                }

                json.WriteEndObject();
                return _value.Written;
            case ValueFormat.Json when AvroRegistry.IsFramed(value):
                return value.AsSpan(AvroRegistry.FrameBytes);
            default:
                return value;
        }
    }

    private sealed class JsonBuffer : IDisposable
    {
        private readonly ArrayBufferWriter<byte> _bytes = new();
        private readonly Utf8JsonWriter _json;

        public JsonBuffer() => _json = new(_bytes, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

        public ReadOnlySpan<byte> Written
        {
            get
            {
                _json.Flush();
                return _bytes.WrittenSpan;
            }
        }

        public Utf8JsonWriter Restart()
        {
            _json.Reset();
            _bytes.ResetWrittenCount();
            return _json;
        }

        public void Dispose() => _json.Dispose();
    }
}

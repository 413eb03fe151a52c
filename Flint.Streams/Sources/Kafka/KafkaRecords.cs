using System.Buffers;
using System.Collections.Frozen;
using System.Text;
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
    private readonly MessageSpool _spool;
    private readonly MessageSpool.Messages[] _rows;
    private readonly MessageSpool.Messages[] _tombstoneRows;
    private readonly List<(int Range, long Offset, string Key)> _tombstones = [];
    private readonly ArrayBufferWriter<byte> _envelope = new();
    private readonly JsonBuffer _value = new();

    public KafkaRecords(KafkaTable table, AvroRegistry? registry, ScratchSpace scratch, IReadOnlyList<InputRange> ranges)
    {
        _table = table;
        _registry = registry;
        _ranges = ranges;
        _spool = new(scratch, MemoryBytes);
        _rows = [.. ranges.Select(_ => _spool.NewList())];
        _tombstoneRows = [.. ranges.Select(_ => _spool.NewList())];
    }

    public void Add(int range, ConsumeResult<byte[]?, ArraySegment<byte>> record)
    {
        var offset = record.Offset.Value;
        var key = KeyText(record.Message.Key);
        var envelope = Pack(record.Message, key);
        if (record.Message.Value is { Array: not null } value)
        {
            var decoded = Decode(value, out var fault);
            _rows[range].Add(offset, decoded, envelope, fault);
        }
        else if (key is null)
        {
            _rows[range].Add(offset, [], envelope);
        }
        else
        {
            var holdsColumns = _table.Values is ValueFormat.Json or ValueFormat.Avro && key.StartsWith('{');
            _tombstones.Add((range, offset, key));
            _tombstoneRows[range].Add(offset, holdsColumns ? Encoding.UTF8.GetBytes(key) : [], envelope);
        }
    }

    /// <summary>The input owns the records from here on. If this fails, they are disposed.</summary>
    public OpenInput Finish(int firstSplitId)
    {
        try
        {
            _spool.Seal();
        }
        catch
        {
            Dispose();
            throw;
        }

        return new(InputOf(_rows, firstSplitId), [this])
        {
            Tombstones = _tombstones.ConvertAll(found => new Tombstone(new(firstSplitId + found.Range, found.Offset), found.Key)),
            TombstoneRows = _tombstones.Count == 0 ? null : InputOf(_tombstoneRows, firstSplitId),
        };
    }

    public void Dispose()
    {
        _spool.Dispose();
        _value.Dispose();
    }

    private ScanInput InputOf(MessageSpool.Messages[] messages, int firstSplitId)
    {
        var noBytes = new MemoryByteSource(default);
        var noPartitions = FrozenDictionary<string, string?>.Empty;
        return new(_table.Format, [.. _ranges.Select(SplitOf)]);

        ScanSplit SplitOf(InputRange range, int index)
        {
            var partition = PartitionSpan.PartitionNamed(range.Name);
            return new(firstSplitId + index, range.Name, 0, 0, noBytes, noPartitions)
            {
                Messages = messages[index],
                UnpackEnvelope = (message, json) =>
                    _table.Metadata.Write(json, partition, message.Position, new(message.Envelope.Span)),
            };
        }
    }

    private ReadOnlySpan<byte> Pack(Message<byte[]?, ArraySegment<byte>> message, string? keyText)
    {
        var headers = ReadOnlySpan<byte>.Empty;
        if (_table.Metadata.HasHeaders && message.Headers is { Count: > 0 })
        {
            KafkaMetadata.WriteHeaders(_value.Restart(), message.Headers);
            headers = _value.Written;
        }

        var key = keyText is null || _table.Metadata.HasBinaryKey ? message.Key : Encoding.UTF8.GetBytes(keyText);
        _envelope.ResetWrittenCount();
        PackedEnvelope.Write(_envelope, message.Timestamp, key, headers);
        return _envelope.WrittenSpan;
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

    private ReadOnlySpan<byte> Decode(ArraySegment<byte> value, out string? fault)
    {
        fault = null;
        switch (_table.Values)
        {
            case ValueFormat.Avro:
                fault = _registry!.WriteAsJson(value, _value.Restart());
                return fault is null ? _value.Written : Encoding.UTF8.GetBytes(Convert.ToBase64String(value.AsSpan()));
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
}

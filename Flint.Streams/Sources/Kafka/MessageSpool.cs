using System.Collections;
using Flint.Engine.Scans;
using Microsoft.Win32.SafeHandles;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// Holds a batch's messages for scanning. A batch is planned in offsets, which say nothing of its size, so what exceeds the
/// memory
/// allowed goes to a scratch file.
/// </summary>
internal sealed class MessageSpool(ScratchSpace scratch, long memoryBytes) : IDisposable
{
    private long _held;
    private FileStream? _file;
    private SafeFileHandle? _handle;

    public Messages NewList() => new(this);

    /// <summary>Ends writing, after which several threads may read.</summary>
    public void Seal()
    {
        _file?.Flush();
        _handle = _file?.SafeFileHandle;
    }

    public void Dispose() => _file?.Dispose();

    private Entry Store(long position, ReadOnlySpan<byte> value, ReadOnlySpan<byte> envelope, string? fault)
    {
        var entry = new Entry(position, Bytes: null, FileOffset: 0, value.Length, envelope.Length, fault);
        if ((_held += value.Length + envelope.Length) <= memoryBytes)
        {
            return entry with { Bytes = [.. value, .. envelope] };
        }

        _file ??= new(
            scratch.NewPath(), FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);
        var offset = _file.Position;
        _file.Write(value);
        _file.Write(envelope);
        return entry with { FileOffset = offset };
    }

    private Message Load(Entry entry)
    {
        var bytes = entry.Bytes ?? new byte[entry.ValueLength + entry.EnvelopeLength];
        if (entry.Bytes is null && RandomAccess.Read(_handle!, bytes, entry.FileOffset) != bytes.Length)
        {
            throw new EndOfStreamException("The scratch file of a Kafka batch is shorter than what was written to it.");
        }

        return new(entry.Position, bytes.AsMemory(0, entry.ValueLength), bytes.AsMemory(entry.ValueLength), entry.Fault);
    }

    private readonly record struct Entry(
        long Position, byte[]? Bytes, long FileOffset, int ValueLength, int EnvelopeLength, string? Fault);

    /// <summary>The messages of one split.</summary>
    public sealed class Messages(MessageSpool spool) : IReadOnlyList<Message>
    {
        private readonly List<Entry> _entries = [];

        public int Count => _entries.Count;

        public Message this[int index] => spool.Load(_entries[index]);

        public void Add(long position, ReadOnlySpan<byte> value, ReadOnlySpan<byte> envelope, string? fault = null) =>
            _entries.Add(spool.Store(position, value, envelope, fault));

        public IEnumerator<Message> GetEnumerator() => _entries.Select(spool.Load).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}

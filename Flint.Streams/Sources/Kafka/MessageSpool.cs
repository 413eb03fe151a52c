using System.Buffers;
using System.Collections;
using Flint.Engine.Scans;
using Microsoft.Win32.SafeHandles;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// Holds a batch's messages for scanning, packed in pooled pages. A batch is planned in offsets, which say nothing of its size,
/// so what exceeds the memory allowed goes to a scratch file.
/// </summary>
internal sealed class MessageSpool(ScratchSpace scratch, long memoryBytes) : IDisposable
{
    private const int SmallestPage = 16 << 10;
    private const int LargestPage = 4 << 20;
    private const int InFile = -1;

    private readonly List<byte[]> _pages = [];
    private int _usedOfLastPage;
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

    public void Dispose()
    {
        _file?.Dispose();
        _pages.ForEach(page => ArrayPool<byte>.Shared.Return(page));
        _pages.Clear();
    }

    private Entry Store(long position, ReadOnlySpan<byte> value, ReadOnlySpan<byte> envelope)
    {
        var length = value.Length + envelope.Length;
        if ((_held += length) > memoryBytes)
        {
            return new(position, StoreInFile(value, envelope), InFile, value.Length, envelope.Length);
        }

        if (_pages.Count == 0 || _pages[^1].Length - _usedOfLastPage < length)
        {
            _pages.Add(ArrayPool<byte>.Shared.Rent(Math.Max(length, (int)Math.Clamp(_held, SmallestPage, LargestPage))));
            _usedOfLastPage = 0;
        }

        var entry = new Entry(position, _usedOfLastPage, _pages.Count - 1, value.Length, envelope.Length);
        var room = _pages[^1].AsSpan(_usedOfLastPage);
        value.CopyTo(room);
        envelope.CopyTo(room[value.Length..]);
        _usedOfLastPage += length;
        return entry;
    }

    private long StoreInFile(ReadOnlySpan<byte> value, ReadOnlySpan<byte> envelope)
    {
        _file ??= new(
            scratch.NewPath(), FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);
        var offset = _file.Position;
        _file.Write(value);
        _file.Write(envelope);
        return offset;
    }

    private ReadOnlyMemory<byte> Load(Entry entry)
    {
        var length = entry.ValueLength + entry.EnvelopeLength;
        if (entry.Page != InFile)
        {
            return _pages[entry.Page].AsMemory((int)entry.Offset, length);
        }

        var bytes = new byte[length];
        return RandomAccess.Read(_handle!, bytes, entry.Offset) == length
            ? bytes
            : throw new EndOfStreamException("The scratch file of a Kafka batch is shorter than what was written to it.");
    }

    /// <summary>It holds no reference, so the garbage collector need not look at a batch's entries.</summary>
    private readonly record struct Entry(long Position, long Offset, int Page, int ValueLength, int EnvelopeLength);

    /// <summary>The messages of one split.</summary>
    public sealed class Messages(MessageSpool spool) : IReadOnlyList<Message>
    {
        private readonly List<Entry> _entries = [];
        private Dictionary<int, string>? _faults;

        public int Count => _entries.Count;

        public Message this[int index]
        {
            get
            {
                var entry = _entries[index];
                var bytes = spool.Load(entry);
                var fault = _faults?.GetValueOrDefault(index);
                return new(entry.Position, bytes[..entry.ValueLength], bytes[entry.ValueLength..], fault);
            }
        }

        public void Add(long position, ReadOnlySpan<byte> value, ReadOnlySpan<byte> envelope, string? fault = null)
        {
            if (fault is not null)
            {
                (_faults ??= [])[Count] = fault;
            }

            _entries.Add(spool.Store(position, value, envelope));
        }

        public IEnumerator<Message> GetEnumerator() => Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}

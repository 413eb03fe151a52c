using System.Buffers.Binary;
using System.IO.Hashing;
using Microsoft.Win32.SafeHandles;

namespace Flint.LocalStore.Storage;

/// <summary>
/// An append-only file of records, each of which survives a crash whole or not at all. After the signature and the format
/// version, a record is its length, the length's checksum, the payload's checksum and the payload.
/// </summary>
internal sealed class RecordLog : IDisposable
{
    private const byte FormatVersion = 1;
    private const int FrameBytes = 12;
    private static readonly byte[] Header = [.. "FLINTLS"u8, FormatVersion];

    private readonly SafeFileHandle _file;

    private RecordLog(string path, long length)
    {
        _file = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);
        Length = length;
    }

    public long Length { get; private set; }

    public bool IsEmpty => Length == Header.Length;

    /// <summary>Opens or creates a log. A last record that a crash cut short was never acknowledged, and is dropped.</summary>
    public static RecordLog Open(string path, out List<ReadOnlyMemory<byte>> records)
    {
        var content = File.Exists(path) ? File.ReadAllBytes(path) : [];
        records = [];
        var end = content.Length < Header.Length ? Header.Length : ReadRecords(path, content, records);
        var log = new RecordLog(path, end);
        try
        {
            if (end != content.Length)
            {
                RandomAccess.Write(log._file, Header, 0);
                RandomAccess.SetLength(log._file, end);
            }

            return log;
        }
        catch
        {
            log.Dispose();
            throw;
        }
    }

    /// <summary>Atomically replaces a log that is not open by one with a single record.</summary>
    public static void Replace(string path, ReadOnlyMemory<byte> record)
    {
        var draft = path + ".new";
        File.Delete(draft);
        using (var log = Open(draft, out _))
        {
            log.Append(record);
        }

        File.Move(draft, path, overwrite: true);
    }

    /// <summary>Returns once the record is on the disk.</summary>
    public void Append(ReadOnlyMemory<byte> record)
    {
        var frame = new byte[FrameBytes];
        BinaryPrimitives.WriteInt32LittleEndian(frame, record.Length);
        Crc32.Hash(frame.AsSpan(0, 4), frame.AsSpan(4));
        Crc32.Hash(record.Span, frame.AsSpan(8));
        try
        {
            RandomAccess.Write(_file, [frame, record], Length);
            RandomAccess.FlushToDisk(_file);
        }
        catch (IOException)
        {
            RandomAccess.SetLength(_file, Length);
            throw;
        }

        Length += FrameBytes + record.Length;
    }

    public void Clear()
    {
        RandomAccess.SetLength(_file, Header.Length);
        Length = Header.Length;
        RandomAccess.FlushToDisk(_file);
    }

    public void Dispose() => _file.Dispose();

    private static int ReadRecords(string path, byte[] content, List<ReadOnlyMemory<byte>> records)
    {
        CheckHeader(path, content);
        var end = Header.Length;
        while (RecordAt(content, end) is { } record)
        {
            records.Add(record);
            end += FrameBytes + record.Count;
        }

        // A crash can only spoil the last record. An intact one further on means that acknowledged data was damaged.
        for (var offset = end + 1; offset < content.Length; offset++)
        {
            if (RecordAt(content, offset) is not null)
            {
                throw new IOException(
                    $"'{path}' is damaged at byte {end}. Restore the store's folder, or delete it and rebuild.");
            }
        }

        return end;
    }

    private static void CheckHeader(string path, byte[] content)
    {
        if (!content.AsSpan().StartsWith(Header.AsSpan(..^1)))
        {
            throw new IOException($"'{path}' was not written by the embedded store. Choose another folder.");
        }

        if (content[Header.Length - 1] is var version and not FormatVersion)
        {
            throw new IOException(
                $"'{path}' has format version {version}, and this release reads version {FormatVersion}. " +
                "Use the release that wrote it, or choose another folder.");
        }
    }

    private static ArraySegment<byte>? RecordAt(byte[] content, int offset)
    {
        var rest = content.AsSpan(offset);
        if (rest.Length < FrameBytes || Crc32.HashToUInt32(rest[..4]) != BinaryPrimitives.ReadUInt32LittleEndian(rest[4..]))
        {
            return null;
        }

        var length = BinaryPrimitives.ReadInt32LittleEndian(rest);
        if (length <= 0 || length > rest.Length - FrameBytes
            || Crc32.HashToUInt32(rest.Slice(FrameBytes, length)) != BinaryPrimitives.ReadUInt32LittleEndian(rest[8..]))
        {
            return null;
        }

        return new ArraySegment<byte>(content, offset + FrameBytes, length);
    }
}

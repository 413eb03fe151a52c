using Flint.Engine.Scans;
using Flint.Sql.Errors;

namespace Flint.Engine.Input;

/// <summary>A range of a file. The file's first bytes, if they are already at hand, are not fetched again.</summary>
internal sealed class ByteRangeStream(string name, IByteSource bytes, long start, long end, ReadOnlyMemory<byte> head = default)
    : ForwardStream
{
    private long _offset = start;

    public override int Read(Span<byte> buffer)
    {
        buffer = buffer[..(int)Math.Clamp(end - _offset, 0, buffer.Length)];
        if (buffer.IsEmpty)
        {
            return 0;
        }

        var count = _offset < head.Length ? CopyHead(buffer) : Fetch(buffer);
        _offset += count;
        return count > 0 ? count : throw new FlintException(
            ErrorKind.Failed, "INPUT_LOST", $"{name} ends at byte {_offset}, but had {end} bytes when it was listed.");
    }

    private int CopyHead(Span<byte> buffer)
    {
        var count = Math.Min(buffer.Length, head.Length - (int)_offset);
        head.Span.Slice((int)_offset, count).CopyTo(buffer);
        return count;
    }

    private int Fetch(Span<byte> buffer)
    {
        try
        {
            return bytes.Read(_offset, buffer);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw fault is FileNotFoundException or DirectoryNotFoundException
                ? new FlintException(ErrorKind.Failed, "INPUT_LOST", $"{name} was removed after it was listed.", fault)
                : new FlintException(ErrorKind.Unavailable, "UNREADABLE_FILE", $"{name} cannot be read: {fault.Message}", fault);
        }
    }
}

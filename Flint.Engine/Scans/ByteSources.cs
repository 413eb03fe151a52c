using Microsoft.Win32.SafeHandles;

namespace Flint.Engine.Scans;

/// <summary>The bytes of a file or an object. Several threads read at once.</summary>
internal interface IByteSource
{
    /// <summary>The file that holds these bytes, if there is one on this machine.</summary>
    string? LocalPath { get; }

    /// <returns>The number of bytes read, which may be fewer than were asked for, and is 0 only at the end.</returns>
    int Read(long offset, Span<byte> into);
}

internal sealed class MemoryByteSource(ReadOnlyMemory<byte> bytes) : IByteSource
{
    public string? LocalPath => null;

    public int Read(long offset, Span<byte> into)
    {
        var rest = bytes.Span[(int)Math.Min(offset, bytes.Length)..];
        var count = Math.Min(rest.Length, into.Length);
        rest[..count].CopyTo(into);
        return count;
    }
}

/// <summary>
/// A local file. It is opened at the first read, and does not keep its writer from appending, renaming or deleting.
/// </summary>
internal sealed class FileByteSource(string path) : IByteSource, IDisposable
{
    private readonly Lazy<SafeFileHandle> _file = new(() => File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete));

    public string? LocalPath => path;

    public int Read(long offset, Span<byte> into) => RandomAccess.Read(_file.Value, into, offset);

    public void Dispose()
    {
        if (_file.IsValueCreated)
        {
            _file.Value.Dispose();
        }
    }
}

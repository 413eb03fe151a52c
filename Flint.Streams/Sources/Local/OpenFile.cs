using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Microsoft.Win32.SafeHandles;

namespace Flint.Streams.Sources.Local;

/// <summary>A file changed under its reader. Looking again sorts it out.</summary>
internal sealed class FileMovedException(string path)
    : FlintException(ErrorKind.Unavailable, "INPUT_CHANGED", $"'{path}' was moved or truncated while it was read. Try again.");

/// <summary>
/// A listed file, held open so that a rename cannot swap it for another. It never gives fewer bytes than were listed.
/// </summary>
internal sealed class OpenFile : IByteSource, IDisposable
{
    private readonly SafeFileHandle _handle;

    public OpenFile(LocalFile file)
    {
        try
        {
            _handle = File.OpenHandle(file.Path, share: FileShare.ReadWrite | FileShare.Delete);
        }
        catch (IOException fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new FileMovedException(file.Path);
        }

        if (LocalFile.At(file.Path)?.Identity != file.Identity)
        {
            _handle.Dispose();
            throw new FileMovedException(file.Path);
        }

        LocalPath = file.Path;
        Length = file.Size;
    }

    public string LocalPath { get; }

    public long Length { get; }

    public int Read(long offset, Span<byte> into)
    {
        if (offset >= Length || into.IsEmpty)
        {
            return 0;
        }

        var count = RandomAccess.Read(_handle, into[..(int)Math.Min(into.Length, Length - offset)], offset);
        return count > 0 ? count : throw new FileMovedException(LocalPath);
    }

    public void Dispose() => _handle.Dispose();
}

/// <summary>Opens the file for each read, for scans of more files than a process may keep open.</summary>
internal sealed class ReopenedFile(LocalFile file) : IByteSource
{
    public string LocalPath => file.Path;

    public int Read(long offset, Span<byte> into)
    {
        using var open = new OpenFile(file);
        return open.Read(offset, into);
    }
}

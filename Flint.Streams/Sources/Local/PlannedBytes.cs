using Flint.Engine.Scans;

namespace Flint.Streams.Sources.Local;

/// <summary>
/// A planned range's bytes during a scan. A file that is truncated and written again in place would otherwise hand its new
/// content
/// to the old plan, so each read is followed by a check that it is still the same.
/// </summary>
internal sealed class PlannedBytes(KnownFile planned, LocalFile found, IByteSource bytes) : IByteSource
{
    private LocalFile _verified = found;

    public string? LocalPath => bytes.LocalPath;

    public int Read(long offset, Span<byte> into)
    {
        var count = bytes.Read(offset, into);
        var current = LocalFile.At(_verified.Path);
        if (current != _verified && !planned.IsStartOf(bytes))
        {
            throw new FileMovedException(planned.Path);
        }

        // Another file under the name says nothing of the one that is held open.
        if (current is not null && current.Identity == _verified.Identity)
        {
            _verified = current;
        }

        return count;
    }
}

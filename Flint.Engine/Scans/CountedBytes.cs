namespace Flint.Engine.Scans;

/// <summary>Tells a tally how much of a split has been read. Stored bytes are counted, so compression does not matter.</summary>
internal sealed class CountedBytes(ScanSplit split, ScanTally tally) : IByteSource
{
    private long _unread = split.To - split.From;

    public string? LocalPath => split.Bytes.LocalPath;

    public int Read(long offset, Span<byte> into)
    {
        var count = split.Bytes.Read(offset, into);
        var inSplit = Math.Clamp(offset + count - split.From, 0, count);

        // The bytes around a cut are read twice, which must not add up to more than the split has.
        var unreadBefore = Interlocked.Add(ref _unread, -inSplit) + inSplit;
        tally.AddInput(Math.Clamp(unreadBefore, 0, inSplit));
        return count;
    }
}

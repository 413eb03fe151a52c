using Flint.Engine.Scans;

namespace Flint.Streams.Sources.S3;

/// <summary>Reads objects in place, a block at a time, and keeps only the last few blocks of them all.</summary>
internal sealed class BlockCache(S3Connection s3, int blockBytes, CancellationToken cancellation) : IDisposable
{
    private readonly int _capacity = 4 * Environment.ProcessorCount;
    private readonly CancellationTokenSource _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
    private readonly OrderedDictionary<(ObjectVersion, long), Task<byte[]>> _blocks = [];

    public IByteSource BytesOf(ObjectVersion version) => new RemoteBytes(this, version);

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
    }

    private int Read(ObjectVersion version, long offset, Span<byte> into)
    {
        if (offset >= version.Size)
        {
            return 0;
        }

        var start = offset - (offset % blockBytes);
        var block = Fetch(version, start);
        if (start + blockBytes < version.Size)
        {
            _ = Fetch(version, start + blockBytes);
        }

        // The engine reads from threads of its own, which expect to block.
        var rest = block.GetAwaiter().GetResult().AsSpan((int)(offset - start));
        var count = Math.Min(rest.Length, into.Length);
        rest[..count].CopyTo(into);
        return count;
    }

    private Task<byte[]> Fetch(ObjectVersion version, long start)
    {
        lock (_blocks)
        {
            if (!_blocks.Remove((version, start), out var block) || block.IsFaulted)
            {
                var token = _stop.Token;
                block = Task.Run(() => DownloadAsync(version, start, token), token);
            }

            _blocks.Add((version, start), block);
            if (_blocks.Count > _capacity)
            {
                _blocks.RemoveAt(0);
            }

            return block;
        }
    }

    private async Task<byte[]> DownloadAsync(ObjectVersion version, long start, CancellationToken token)
    {
        var block = GC.AllocateUninitializedArray<byte>((int)Math.Min(blockBytes, version.Size - start));
        await s3.ReadAsync(version, start, block, token);
        return block;
    }

    private sealed class RemoteBytes(BlockCache cache, ObjectVersion version) : IByteSource
    {
        public string? LocalPath => null;

        public int Read(long offset, Span<byte> into) => cache.Read(version, offset, into);
    }
}

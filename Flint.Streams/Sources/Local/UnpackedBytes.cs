using Flint.Engine.Input;
using Flint.Engine.Scans;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local;

/// <summary>
/// The decompressed bytes of a compressed file, as far as they can be decompressed. They serve to recognise and continue a log
/// that rotation has compressed. A step backwards decompresses from the start again, so one thread reads, mostly forwards.
/// </summary>
internal sealed class UnpackedBytes(OpenFile packed) : IByteSource, IDisposable
{
    private readonly byte[] _skipped = new byte[ByteProbe.Window];
    private Stream? _stream;
    private long _position;

    public string? LocalPath => null;

    /// <summary>Null if the file is not compressed.</summary>
    public static UnpackedBytes? Of(OpenFile file) => Compression.Of(file.Head()) == Codec.None ? null : new(file);

    public long MeasureLength()
    {
        _ = Read(long.MaxValue, _skipped);
        return _position;
    }

    public int Read(long offset, Span<byte> into)
    {
        if (_stream is null || offset < _position)
        {
            _stream?.Dispose();
            _stream = Compression.Open(packed.LocalPath, packed, packed.Length);
            _position = 0;
        }

        while (_position < offset)
        {
            if (Advance(_stream, _skipped.AsSpan(0, (int)Math.Min(_skipped.Length, offset - _position))) == 0)
            {
                return 0;
            }
        }

        return Advance(_stream, into);
    }

    public void Dispose() => _stream?.Dispose();

    private int Advance(Stream stream, Span<byte> into)
    {
        try
        {
            var count = stream.Read(into);
            _position += count;
            return count;
        }
        catch (InvalidDataException)
        {
            return 0;
        }
    }
}

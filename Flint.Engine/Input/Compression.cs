using Flint.Engine.Scans;
using ZstdSharp;

namespace Flint.Engine.Input;

internal enum Codec
{
    None,
    Gzip,
    Zstd,
}

/// <summary>
/// Tells a file's compression by its first bytes, since downloads and log shippers often leave the name wrong.
/// Reading damaged or unfinished data throws <see cref="InvalidDataException"/> after all that came before the damage.
/// </summary>
internal static class Compression
{
    /// <summary>What a name suggests, for planning before any byte is read.</summary>
    public static bool IsCompressed(string name) =>
        Path.GetExtension(name).ToLowerInvariant() is ".gz" or ".gzip" or ".zst" or ".zstd";

    public static Codec Of(ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, ..] => Codec.Gzip,
        [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] => Codec.Zstd,
        _ => Codec.None,
    };

    /// <summary>Names what a file is, if it is known not to be text.</summary>
    public static string? ForeignKind(string name, ReadOnlySpan<byte> head) => head switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive or a workbook",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, 0x26, ..] => "compressed with bzip2",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => "compressed with xz",
        [0x04, 0x22, 0x4D, 0x18, ..] => "compressed with lz4",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "a workbook",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..] => "a Parquet file",
        [(byte)'O', (byte)'b', (byte)'j', 1, ..] => "an Avro file",
        _ when Of(head) != Codec.None => "compressed twice",
        _ when head.Length > 262 && head[257..].StartsWith("ustar"u8) && head[..257].Contains((byte)0) => "a tar archive",
        _ when Path.GetExtension(name) is ".snappy" or ".deflate" or ".lz4" or ".br" =>
            $"compressed as {Path.GetExtension(name)}",
        _ => null,
    };

    /// <summary>A file's first <paramref name="length"/> bytes, decompressed if they are compressed.</summary>
    public static Stream Open(string name, IByteSource bytes, long length)
    {
        var magic = new byte[Math.Min(length, 4)];
        using (var start = new ByteRangeStream(name, bytes, 0, length))
        {
            start.ReadExactly(magic);
        }

        return Decompress(Of(magic), new ByteRangeStream(name, bytes, 0, length, magic), long.MaxValue);
    }

    public static Stream Decompress(Codec codec, Stream compressed, long limit) => codec switch
    {
        Codec.Gzip => new BoundedStream(new WholeGzipStream(compressed), limit),
        Codec.Zstd => new BoundedStream(new DecompressionStream(compressed, leaveOpen: false), limit),
        _ => compressed,
    };

    private sealed class BoundedStream(Stream decompressed, long limit) : ForwardStream(decompressed)
    {
        private long _count;

        public override int Read(Span<byte> buffer)
        {
            try
            {
                var count = Inner.Read(buffer[..(int)Math.Clamp(limit - _count, 1, buffer.Length)]);
                _count += count;
                return _count <= limit ? count : throw new InvalidDataException(
                    $"The file decompresses to more than {limit} bytes, and the rest was not read. Raise maxDecompressedBytes.");
            }
            catch (Exception damage) when (damage is ZstdException or EndOfStreamException)
            {
                throw new InvalidDataException(
                    "The zstd data is damaged or unfinished here, and the rest cannot be read.", damage);
            }
        }
    }
}

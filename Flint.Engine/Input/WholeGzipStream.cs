using System.IO.Compression;

namespace Flint.Engine.Input;

/// <summary>
/// Decompresses gzip and notices when the file stops short, which <see cref="GZipStream"/> takes for a normal end.
/// A known member is fed in after the file's last byte: it comes out intact only if the file's own last member was whole.
/// </summary>
internal sealed class WholeGzipStream : ForwardStream
{
    private const string Damaged = "The gzip data is damaged here, and the rest cannot be read.";
    private const string Unfinished = "The gzip data ends before it is complete. Was the file still being written?";

    private static readonly byte[] ProbeMember = Compress(ProbeText);

    private readonly ProbedInput _input;
    private bool _ended;

    public WholeGzipStream(Stream compressed)
        : this(new ProbedInput(compressed))
    {
    }

    private WholeGzipStream(ProbedInput input)
        : base(new GZipStream(input, CompressionMode.Decompress)) => _input = input;

    private static ReadOnlySpan<byte> ProbeText => "end of gzip"u8;

    public override int Read(Span<byte> buffer)
    {
        if (_ended || buffer.IsEmpty)
        {
            return 0;
        }

        try
        {
            var count = Inner.Read(buffer);
            if (count > 0 && !_input.IsExhausted)
            {
                return count;
            }

            _ended = true;
            if (_input.IsExhausted && IsProbe(buffer[..count]))
            {
                return 0;
            }
        }
        catch (InvalidDataException damage)
        {
            throw new InvalidDataException(_input.IsExhausted ? Unfinished : Damaged, damage);
        }

        throw new InvalidDataException(_input.IsExhausted ? Unfinished : "Other bytes follow the gzip data, and were not read.");
    }

    private static byte[] Compress(ReadOnlySpan<byte> text)
    {
        using var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.Fastest))
        {
            gzip.Write(text);
        }

        return member.ToArray();
    }

    private bool IsProbe(ReadOnlySpan<byte> start)
    {
        Span<byte> rest = stackalloc byte[ProbeText.Length + 1];
        rest = rest[..Inner.ReadAtLeast(rest, rest.Length, throwOnEndOfStream: false)];
        return ProbeText.StartsWith(start) && ProbeText[start.Length..].SequenceEqual(rest);
    }

    // The decompressor asks for a few kilobytes at a time, which would be as many requests to a remote file.
    private sealed class ProbedInput(Stream compressed) : ForwardStream(new BufferedStream(compressed, 64 << 10))
    {
        private ReadOnlyMemory<byte> _probe = ProbeMember;

        public bool IsExhausted { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            var count = Inner.Read(buffer);
            if (count == 0)
            {
                IsExhausted = true;
                count = Math.Min(buffer.Length, _probe.Length);
                _probe.Span[..count].CopyTo(buffer);
                _probe = _probe[count..];
            }

            return count;
        }
    }
}

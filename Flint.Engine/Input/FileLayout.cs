using System.Text;
using Flint.Engine.Formats.Csv;
using Flint.Engine.Formats.Json;
using Flint.Engine.Scans;

namespace Flint.Engine.Input;

internal enum Framing
{
    Lines,

    /// <summary>JSON values over many lines, or one long array.</summary>
    JsonDocument,

    /// <summary>CSV whose quoted fields may hold line breaks.</summary>
    QuotedLines,
    WholeFile,
}

/// <summary>
/// What a file's first bytes say about reading it: compression, encoding, line ends, and where its data starts.
/// </summary>
internal sealed class FileLayout
{
    public static readonly byte[] LineFeed = [(byte)'\n'];

    private const int HeadBytes = 64 << 10;
    private const int LongestPreamble = 4 << 20;

    private readonly TableFormat _format;
    private readonly ScanSplit _split;
    private readonly ReadOnlyMemory<byte> _rawHead;
    private readonly Codec _codec;
    private readonly Encoding? _encoding;
    private readonly int _dataStart;

    public FileLayout(TableFormat format, ScanSplit split)
    {
        _format = format;
        _split = split;
        _rawHead = ReadHead(new ByteRangeStream(split.Name, split.Bytes, 0, split.End), (int)Math.Min(split.End, HeadBytes));
        _codec = Compression.Of(_rawHead.Span);

        var head = _codec == Codec.None ? _rawHead.Span : ReadHead(OpenText(split.End), HeadBytes).Span;
        if (Compression.ForeignKind(split.Name, head) is { } kind)
        {
            Refusal = $"The file is {kind}, which this table cannot read. Store it as plain text, gzip or zstd.";
            return;
        }

        _encoding = TextEncodings.Detect(head, format.Encoding);
        head = _encoding is null ? head : ReadHead(OpenText(split.End), HeadBytes).Span;
        var endsInCarriageReturns = !head.Contains((byte)'\n') && head.Length > 0 && head[..^1].Contains((byte)'\r');
        Terminator = format.LineSeparator ?? (endsInCarriageReturns ? [(byte)'\r'] : Terminator);

        // Titles, comments and a header may outgrow the head.
        for (var size = HeadBytes; ; head = ReadHead(OpenText(split.End), size *= 4).Span)
        {
            _dataStart = SkipRows(head, head.StartsWith(TextEncodings.Utf8Mark) ? TextEncodings.Utf8Mark.Length : 0);
            if (format.Kind == FormatKind.Csv)
            {
                Header = new CsvHeader(format, head[_dataStart..], Terminator);
                _dataStart += Header.Length;
                Refusal = Header.Refusal;
            }

            if (_dataStart < size || size >= LongestPreamble)
            {
                break;
            }
        }

        Framing = FramingOf(head[_dataStart..], headIsWholeFile: head.Length < HeadBytes);
        Terminator = Framing == Framing.JsonDocument ? LineFeed : Terminator;
    }

    public Framing Framing { get; }

    public byte[] Terminator { get; } = LineFeed;

    public CsvHeader? Header { get; }

    /// <summary>Why none of the file can be read, if that is so.</summary>
    public string? Refusal { get; }

    public int MaxRecordBytes => _format.MaxRecordBytes;

    /// <summary>Whether positions are offsets in the file, and a record starts after every terminator.</summary>
    public bool CanBeCut =>
        _codec == Codec.None && _encoding is null && Framing == Framing.Lines && Terminator.Length == 1 && Refusal is null;

    public static string TooLong(int limit) => $"The record is longer than {limit} bytes. Raise maxRecordBytes to read it.";

    /// <summary>Reads the split's records.</summary>
    public BlockReader Read()
    {
        if (CanBeCut)
        {
            return Read(_split.From, _split.To);
        }

        var first = _split.Start == 0 || Refusal is not null ? 0 : EndOfRecordsBefore(_split.Start);
        return new BlockReader(this, OpenRecords(_split.End), 0, Math.Max(first, _dataStart));
    }

    /// <summary>Reads the records that start in a part of the split, which must be one that <see cref="CanBeCut"/>.</summary>
    public BlockReader Read(long from, long to)
    {
        var start = Math.Max(RecordStartFrom(from), _dataStart);
        return new BlockReader(this, OpenRange(start, RecordStartFrom(to)), start, start);
    }

    /// <summary>The length of the whole records at the start of some text.</summary>
    public int WholeRecordsIn(Span<byte> text) => Framing switch
    {
        Framing.WholeFile => 0,
        Framing.QuotedLines => new CsvTokenizer(_format, Header!.Separator, Terminator).WholeRecordsIn(text),
        _ => text.LastIndexOf(Terminator) is >= 0 and var last ? last + Terminator.Length : 0,
    };

    /// <summary>The file as UTF-8, from its start up to an offset in its stored bytes.</summary>
    public Stream OpenText(long end)
    {
        var bytes = Compression.Decompress(_codec, OpenRange(0, end), _format.MaxDecompressedBytes);
        return _encoding is null ? bytes : Encoding.CreateTranscodingStream(bytes, _encoding, Encoding.UTF8);
    }

    private static ReadOnlyMemory<byte> ReadHead(Stream stream, int size)
    {
        var head = GC.AllocateUninitializedArray<byte>(size);
        var length = 0;
        try
        {
            while (length < size && stream.Read(head.AsSpan(length)) is > 0 and var count)
            {
                length += count;
            }
        }
        catch (InvalidDataException)
        {
            // The reader of the records comes to the same damage, and reports it.
        }
        finally
        {
            stream.Dispose();
        }

        return head.AsMemory(0, length);
    }

    private Framing FramingOf(ReadOnlySpan<byte> head, bool headIsWholeFile) => _format.Kind switch
    {
        FormatKind.Text when _format.MultiLine => Framing.WholeFile,
        FormatKind.Csv when _format.MultiLine => Framing.QuotedLines,
        FormatKind.Json when _format.MultiLine => Framing.JsonDocument,
        FormatKind.Json when _format.LineSeparator is null
            && JsonDocumentStream.Recognizes(head, Terminator[0], headIsWholeFile) =>
            Framing.JsonDocument,
        _ => Framing.Lines,
    };

    private int SkipRows(ReadOnlySpan<byte> head, int start)
    {
        for (var row = 0; row < _format.SkipRows; row++)
        {
            start = head[start..].IndexOf(Terminator) is >= 0 and var end ? start + end + Terminator.Length : head.Length;
        }

        return start;
    }

    private ByteRangeStream OpenRange(long start, long end) => new(_split.Name, _split.Bytes, start, end, _rawHead);

    private Stream OpenRecords(long end) =>
        Framing == Framing.JsonDocument ? new JsonDocumentStream(OpenText(end), _format.Json, _dataStart) : OpenText(end);

    // A file that cannot be cut has grown. What it gave when it was shorter is found by reading that much again.
    private long EndOfRecordsBefore(long offset)
    {
        using var reader = new BlockReader(this, OpenRecords(offset), 0, _dataStart);
        using var block = new Block();
        while (reader.TryRead(block))
        {
        }

        return reader.Position;
    }

    private long RecordStartFrom(long offset)
    {
        if (offset <= _split.Start || offset >= _split.End)
        {
            return Math.Clamp(offset, _split.Start, _split.End);
        }

        Span<byte> bytes = stackalloc byte[16 << 10];
        using var rest = OpenRange(--offset, _split.End);
        for (var count = rest.Read(bytes); count > 0; offset += count, count = rest.Read(bytes))
        {
            if (bytes[..count].IndexOf(Terminator[0]) is >= 0 and var end)
            {
                return offset + end + 1;
            }
        }

        return _split.End;
    }
}

using System.Text.Json;
using Flint.Engine.Input;
using Flint.Engine.Scans;

namespace Flint.Streams.Sources.Files;

/// <summary>
/// What a format says of a file that may still be being written: where it can be cut, and whether it is finished.
/// </summary>
internal sealed class FileShapes(TableFormat format)
{
    /// <summary>The most text that a byte of gzip holds, also when it is then converted to UTF-8.</summary>
    private const long GzipExpansion = 1 << 12;
    private const long ZstdOrParquetExpansion = 1 << 16;
    private const long MostPositionsOfAFile = 1L << 44;

    private static readonly JsonReaderOptions AnyJson = new() { AllowMultipleValues = true, MaxDepth = 1024 };

    public bool IsJson => format.Kind == FormatKind.Json;

    /// <summary>Whether what is appended to a file adds rows and leaves the earlier ones as they were.</summary>
    public bool CanGrow => format.Kind != FormatKind.Parquet && !(format.Kind == FormatKind.Text && format.MultiLine);

    private static ReadOnlySpan<byte> Blanks => " \t\r\n\0"u8;

    public bool GrowsByLines(string name, IByteSource bytes, long length) => format.GrowsByLines(name, bytes, length);

    /// <summary>A bound on the positions of the rows of a file that may be compressed, whatever its name says.</summary>
    public long MostPositions(string name, long length)
    {
        var isDense = format.Kind == FormatKind.Parquet || Path.GetExtension(name) is ".zst" or ".zstd";
        var expansion = isDense ? ZstdOrParquetExpansion : GzipExpansion;
        return Math.Min(length, MostPositionsOfAFile / expansion) * expansion;
    }

    /// <summary>How far the bytes from <paramref name="start"/> can be read now without tearing a record.</summary>
    public long ReadyEnd(IByteSource bytes, long start, long length, bool byLines, bool settled)
    {
        if (!byLines && !IsLinesInACodePage(bytes))
        {
            return IsWhole(bytes, length, settled) ? length : start;
        }

        var lineEnd = bytes.LastLineEnd(start, length);
        var takesRest = IsJson && length - lineEnd <= format.MaxRecordBytes
            ? IsCompleteJson(bytes.Slice(lineEnd, length))
            : settled;
        return takesRest ? length : lineEnd;
    }

    /// <summary>
    /// Where a grown file goes on. If its last line was taken before its newline came, that makes no empty row.
    /// </summary>
    public (long Start, FileFate Fate) ResumeAfterLine(string name, IByteSource bytes, long start, long length) =>
        bytes.Slice(start - 1, start + 2) switch
        {
            [(byte)'\n', ..] => (start, FileFate.None),
            _ when IsJson || !GrowsByLines(name, bytes, length) => (start, FileFate.None),
            [_, (byte)'\n', ..] or [_, (byte)'\r'] => (start + 1, FileFate.None),
            [_, (byte)'\r', (byte)'\n'] => (start + 2, FileFate.None),
            [(byte)'\r', ..] => (start, FileFate.None),
            _ => (start, FileFate.LineContinued),
        };

    /// <summary>Whether the range is only the blanks that may follow JSON.</summary>
    public bool IsPadding(IByteSource bytes, long start, long end) =>
        IsJson && end - start <= ByteProbe.Window && bytes.Slice(start, end).AsSpan().Trim(Blanks).IsEmpty;

    private static bool IsCompleteJson(ReadOnlySpan<byte> text)
    {
        text = text.StartsWith("\uFEFF"u8) ? text[3..] : text;
        if (text.TrimEnd(Blanks) is not [.., (byte)'}' or (byte)']'])
        {
            return false;
        }

        try
        {
            var reader = new Utf8JsonReader(text, AnyJson);
            while (reader.Read())
            {
                reader.Skip();
            }

            return true;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    /// <summary>The reader cannot start in the middle of such a file, but a newline byte still ends a record.</summary>
    private bool IsLinesInACodePage(IByteSource bytes) =>
        format is { Encoding.IsSingleByte: true, MultiLine: false, LineSeparator: null }
        && format.Kind is FormatKind.Csv or FormatKind.Text
        && Compression.Of(bytes.Head()) == Codec.None;

    private bool IsWhole(IByteSource bytes, long length, bool settled)
    {
        var tail = bytes.Slice(Math.Max(0, length - ByteProbe.Window), length).AsSpan();
        if (format.Kind == FormatKind.Parquet)
        {
            // What is not Parquet at all goes on to the reader, which says so.
            return bytes.Slice(0, 4).AsSpan().SequenceEqual("PAR1"u8) ? length > 8 && tail.EndsWith("PAR1"u8) : settled;
        }

        var opensJson = IsJson && bytes.Head().AsSpan().TrimStart(Blanks) is [(byte)'{' or (byte)'[', ..];
        return settled
            && (!opensJson || format.LineSeparator is not null || tail.TrimEnd(Blanks) is [.., (byte)'}' or (byte)']']);
    }
}

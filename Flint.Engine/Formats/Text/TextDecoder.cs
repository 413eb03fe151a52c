using Flint.Engine.Decoding;
using Flint.Engine.Input;

namespace Flint.Engine.Formats.Text;

/// <summary>A row for each line, or for each file.</summary>
internal sealed unsafe class TextDecoder(RowBuilder rows) : RecordDecoder(rows)
{
    /// <summary>Measures the first line of some text, without its ending and with it.</summary>
    public static (int Length, int Taken) FirstLine(ReadOnlySpan<byte> text, byte[]? separator)
    {
        var length = separator is null ? text.IndexOfAny((byte)'\n', (byte)'\r') : text.IndexOf(separator);
        return length < 0
            ? (text.Length, text.Length)
            : (length, length + (separator?.Length ?? (text[length..].StartsWith("\r\n"u8) ? 2 : 1)));
    }

    public override void Decode()
    {
        while (Next < End && !Rows.IsFull)
        {
            var rest = ByteSearch.Between(Next, End);
            var (length, taken) = Rows.Format.MultiLine ? (rest.Length, rest.Length) : FirstLine(rest, Rows.Format.LineSeparator);
            Write(rest[..length]);
            Rows.Keep(PositionOf(Next), rest[..length]);
            Next += taken;
        }
    }

    public override string? DecodeMessage(Block message)
    {
        Write(message.Bytes);
        return null;
    }

    private void Write(ReadOnlySpan<byte> line)
    {
        foreach (var column in Rows.DataColumns)
        {
            Rows.SetText(column, Rows.Row, line);
        }
    }
}

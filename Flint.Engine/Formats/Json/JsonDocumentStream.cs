using System.Text.Json;
using Flint.Engine.Input;

namespace Flint.Engine.Formats.Json;

/// <summary>
/// Presents JSON of any layout as JSON lines, without moving a byte: line breaks within a record become spaces, and the
/// brackets and commas of a top-level array become line breaks. So a huge array is read in flat memory and on every core.
/// </summary>
internal sealed class JsonDocumentStream(Stream json, JsonDialect dialect, long preambleLength) : ForwardStream(json)
{
    /// <summary>No JSON holds this byte, so the record that gets it is rejected.</summary>
    private const byte Poison = 1;

    private long _preamble = preambleLength;
    private State _state;
    private byte _quote;
    private int _depth;
    private bool _inArray;

    private enum State
    {
        Structure,
        Text,
        Escape,
        Slash,
        LineComment,
        BlockComment,
        BlockCommentStar,
    }

    /// <summary>Whether a file's first value spans lines, or is an array too long to take as one record.</summary>
    public static bool Recognizes(ReadOnlySpan<byte> head, byte terminator, bool isWholeFile)
    {
        head = head.TrimStart(" \t\r\n"u8);
        var lineLength = head.IndexOf(terminator);
        if (head is not [(byte)'{' or (byte)'[', ..] || lineLength < 0)
        {
            return head.StartsWith((byte)'[') && !isWholeFile;
        }

        var reader = new Utf8JsonReader(head, isFinalBlock: false, new(new() { MaxDepth = JsonScanner.MaxDepth }));
        try
        {
            var isComplete = reader.Read() && reader.TrySkip();
            return isComplete ? reader.BytesConsumed > lineLength : !isWholeFile || IsIndented(head, lineLength);
        }
        catch (JsonException)
        {
            return IsIndented(head, lineLength);
        }
    }

    public override int Read(Span<byte> buffer)
    {
        var count = Inner.Read(buffer);
        if (count == 0 && _inArray && !buffer.IsEmpty)
        {
            throw new InvalidDataException("The file ends before its JSON array is closed. Was it still being written?");
        }

        var skipped = (int)Math.Min(_preamble, count);
        _preamble -= skipped;
        foreach (ref var character in buffer[skipped..count])
        {
            character = _state switch
            {
                State.Structure => InStructure(character),
                State.Text or State.Escape => InText(character),
                _ => InComment(character),
            };
        }

        return count;
    }

    // Tells a broken document from JSON lines whose first line is broken.
    private static bool IsIndented(ReadOnlySpan<byte> head, int lineLength)
    {
        var firstLine = head[..lineLength].TrimEnd(" \t\r"u8);
        return head[0] == '['
            ? firstLine.Trim("[{ "u8).IsEmpty || firstLine.EndsWith("},"u8)
            : firstLine.Length == 1 && head[lineLength..].TrimStart("\r\n"u8) is not [(byte)'{', ..];
    }

    private byte InStructure(byte character)
    {
        switch ((char)character)
        {
            case '"':
            case '\'' when dialect.AllowsSingleQuotes:
                (_state, _quote) = (State.Text, character);
                return character;
            case '/' when dialect.AllowsComments:
                _state = State.Slash;
                return (byte)' ';
            case '[' when _depth == 0 && !_inArray:
            case ']' when _depth == 0 && _inArray:
                _inArray = !_inArray;
                return (byte)'\n';
            case ',' when _depth == 0 && _inArray:
                return (byte)'\n';
            case '{' or '[':
                _depth++;
                return character;
            case '}' or ']':
                _depth = Math.Max(_depth - 1, 0);
                return character;
            case '\n' or '\r':
                return _depth > 0 ? (byte)' ' : (byte)'\n';
            default:
                return character;
        }
    }

    private byte InText(byte character)
    {
        if (character == '\n')
        {
            // Unless the table allows line breaks in strings, the closing quote is missing. The damage ends with the line.
            _state = dialect.AllowsControlCharacters ? State.Text : State.Structure;
            return _depth > 0 ? JsonLine.FoldedLineBreak : character;
        }

        if (_state == State.Escape)
        {
            _state = State.Text;
        }
        else if (character == '\\' || character == _quote)
        {
            _state = character == '\\' ? State.Escape : State.Structure;
        }

        return character;
    }

    private byte InComment(byte character)
    {
        var isStraySlash = _state == State.Slash && character is not ((byte)'/' or (byte)'*');
        _state = (_state, (char)character) switch
        {
            (State.Slash, '/') => State.LineComment,
            (State.Slash, '*') => State.BlockComment,
            (State.Slash, _) or (State.LineComment, '\n') or (State.BlockCommentStar, '/') => State.Structure,
            (State.LineComment, _) => State.LineComment,
            (_, '*') => State.BlockCommentStar,
            _ => State.BlockComment,
        };
        return isStraySlash ? Poison : (byte)' ';
    }
}

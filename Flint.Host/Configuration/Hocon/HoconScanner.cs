using System.Globalization;
using System.Text;
using Flint.Sql.Errors;

namespace Flint.Host.Configuration.Hocon;

/// <summary>Reads HOCON's words and strings, and knows the line and column that it has reached.</summary>
internal sealed class HoconScanner(string source, string text)
{
    private const string NeedQuotes = "$\"{}[]:=,+#`^?!@*&\\";
    private const string TripleQuote = "\"\"\"";

    private int _offset;
    private int _line = 1;
    private int _lineStart;

    public Place Here => new(source, new TextPosition(_line, _offset - _lineStart + 1));

    /// <summary>Here, or just inside the quotes of a string that starts here.</summary>
    public Place ContentStart => new(source, new TextPosition(_line, _offset - _lineStart + 1 + QuoteLength));

    public bool AtEnd => _offset >= text.Length;

    public char Current => AtEnd ? '\n' : text[_offset];

    public bool AtLineEnd => Current is '\n' or '#' || Sees("//");

    public bool AtWord => !AtLineEnd && !char.IsWhiteSpace(Current) && !NeedQuotes.Contains(Current);

    private int QuoteLength => Sees(TripleQuote) ? 3 : Current == '"' ? 1 : 0;

    public bool Sees(string expected) => text.AsSpan(_offset).StartsWith(expected);

    public bool Take(string expected)
    {
        var found = Sees(expected);
        if (found)
        {
            Advance(expected.Length);
        }

        return found;
    }

    public string ReadSpaces() => ReadWhile(() => Current != '\n' && char.IsWhiteSpace(Current));

    /// <summary>Passes spaces, comments and line ends.</summary>
    public void SkipBlankLines()
    {
        ReadSpaces();
        while (!AtEnd && AtLineEnd)
        {
            ReadWhile(() => Current != '\n');
            Take("\n");
            ReadSpaces();
        }
    }

    public string ReadWord() => ReadWhile(() => AtWord);

    /// <summary>Reads a dotted key, in which a quoted step may hold dots.</summary>
    public List<string> ReadPath()
    {
        var steps = new List<string>();
        do
        {
            var step = new StringBuilder();
            while (Current == '"' || (AtWord && Current != '.'))
            {
                step.Append(Current == '"' ? ReadQuoted() : ReadWhile(() => AtWord && Current != '.'));
            }

            steps.Add(step.Length > 0 ? step.ToString() : throw Unexpected("a key"));
        }
        while (Take("."));
        return steps;
    }

    public string ReadQuoted()
    {
        var start = Here;
        if (Take(TripleQuote))
        {
            // Quotes before the closing three belong to the text.
            var raw = ReadWhile(() => !Sees(TripleQuote) || Sees(TripleQuote + '"'));
            return Take(TripleQuote) ? raw : throw new ConfigurationException(start, $"This {TripleQuote} is never closed.");
        }

        Advance(1);
        var value = new StringBuilder();
        while (!Take("\""))
        {
            if (Current == '\n')
            {
                throw new ConfigurationException(
                    start,
                    $"This quote is not closed on its line. Put text of several lines between {TripleQuote} and {TripleQuote}.");
            }

            value.Append(Current == '\\' ? ReadEscape() : ReadWhile(() => Current is not ('"' or '\\' or '\n')));
        }

        return value.ToString();
    }

    public ConfigurationException Unexpected(string expected)
    {
        var found = AtEnd ? "the end of the text" : AtLineEnd ? "the end of the line" : $"'{Current}'";
        return new ConfigurationException(Here, $"Expected {expected}, but found {found}.");
    }

    private string ReadEscape()
    {
        var start = Here;
        Advance(1);
        var simple = "\"\\/bfnrt".IndexOf(Current);
        if (simple >= 0)
        {
            Advance(1);
            return "\"\\/\b\f\n\r\t"[simple].ToString();
        }

        if (Take("u") && _offset + 4 <= text.Length
            && ushort.TryParse(text.AsSpan(_offset, 4), NumberStyles.AllowHexSpecifier, null, out var code))
        {
            Advance(4);
            return ((char)code).ToString();
        }

        throw new ConfigurationException(
            start, $"This backslash starts no escape. Double it, or quote the text with {TripleQuote}.");
    }

    private string ReadWhile(Func<bool> condition)
    {
        var start = _offset;
        while (!AtEnd && condition())
        {
            Advance(1);
        }

        return text[start.._offset];
    }

    private void Advance(int count)
    {
        for (var step = 0; step < count; step++)
        {
            if (text[_offset++] == '\n')
            {
                _line++;
                _lineStart = _offset;
            }
        }
    }
}

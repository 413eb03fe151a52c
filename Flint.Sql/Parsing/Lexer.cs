using System.Text;
using Flint.Sql.Errors;

namespace Flint.Sql.Parsing;

/// <summary>Cuts text into tokens by Spark's rules. Hints are dropped with the comments.</summary>
internal sealed class Lexer(string text, TextPosition origin)
{
    private static readonly string[] LongSymbols = ["<=>", "<=", ">=", "<>", "!=", "==", "!<", "!>", "||", "->", "=>", "::"];

    private int _offset = text.StartsWith('\uFEFF') ? 1 : 0;
    private int _located = text.StartsWith('\uFEFF') ? 1 : 0;
    private TextPosition _position = origin;

    public List<Token> ReadAll()
    {
        var tokens = new List<Token>();
        var statementStart = 0;
        while (true)
        {
            SkipSpaceAndComments();
            var start = _offset;
            var at = Locate(start);
            var (kind, value) = start < text.Length ? ReadToken(at) : (TokenKind.End, "");
            var token = new Token(kind, value, start, _offset, at);
            if (tokens.Count == 0 || tokens[^1].EndsStatement)
            {
                statementStart = start;
            }

            if (!token.EndsStatement && _offset - statementStart > SqlLimits.StatementLength)
            {
                throw new SqlException("STATEMENT_TOO_LONG", at,
                    $"The statement is longer than {SqlLimits.StatementLength:N0} characters. Put long lists of values in a " +
                    "table.");
            }

            tokens.Add(token);
            if (kind == TokenKind.End)
            {
                return tokens;
            }
        }
    }

    private static bool IsWordPart(char c) => char.IsLetterOrDigit(c) || c == '_';

    private char CharAt(int offset) => offset < text.Length ? text[offset] : '\0';

    private bool LooksAt(string expected) => text.AsSpan(_offset).StartsWith(expected);

    private TextPosition Locate(int offset)
    {
        for (; _located < offset; _located++)
        {
            _position = text[_located] == '\n' ? new(_position.Line + 1, 1) : new(_position.Line, _position.Column + 1);
        }

        return _position;
    }

    private void SkipSpaceAndComments()
    {
        while (_offset < text.Length)
        {
            if (char.IsWhiteSpace(text[_offset]))
            {
                _offset++;
            }
            else if (LooksAt("--"))
            {
                var length = text.AsSpan(_offset).IndexOfAny('\r', '\n');
                _offset = length < 0 ? text.Length : _offset + length;
            }
            else if (LooksAt("/*"))
            {
                SkipBlockComment();
            }
            else
            {
                return;
            }
        }
    }

    private void SkipBlockComment()
    {
        var at = Locate(_offset);
        var depth = 0;
        do
        {
            if (_offset >= text.Length)
            {
                throw new SqlException("UNCLOSED_BRACKETED_COMMENT", at, "This comment is never closed. End it with */.");
            }

            var change = LooksAt("/*") ? 1 : LooksAt("*/") ? -1 : 0;
            depth += change;
            _offset += change == 0 ? 1 : 2;
        }
        while (depth > 0);
    }

    private (TokenKind Kind, string Text) ReadToken(TextPosition at)
    {
        var first = text[_offset];
        if (first is '\'' or '"')
        {
            return (TokenKind.String, StringEscapes.Decode(ReadQuoted(at, hasEscapes: true)));
        }

        if (first is 'r' or 'R' && CharAt(_offset + 1) is '\'' or '"')
        {
            _offset++;
            return (TokenKind.String, ReadQuoted(at, hasEscapes: false));
        }

        if (first == '`')
        {
            return (TokenKind.QuotedName, ReadQuotedName(at));
        }

        if (NumberEnd() is { } numberEnd)
        {
            return (TokenKind.Number, Take(numberEnd));
        }

        if (IsWordPart(first))
        {
            return (TokenKind.Word, Take(Skip(_offset, IsWordPart)));
        }

        var length = Array.Find(LongSymbols, LooksAt)?.Length ?? (char.IsSurrogatePair(first, CharAt(_offset + 1)) ? 2 : 1);
        return (TokenKind.Symbol, Take(_offset + length));
    }

    private string Take(int end)
    {
        var taken = text[_offset..end];
        _offset = end;
        return taken;
    }

    private int Skip(int offset, Func<char, bool> belongs)
    {
        while (offset < text.Length && belongs(text[offset]))
        {
            offset++;
        }

        return offset;
    }

    /// <summary>Where the number here ends, or null: a name may start with digits, as <c>5xx</c> does.</summary>
    private int? NumberEnd()
    {
        var end = Skip(_offset, char.IsAsciiDigit);
        var isWhole = true;
        if (CharAt(end) == '.' && (end > _offset || char.IsAsciiDigit(CharAt(end + 1))))
        {
            end = Skip(end + 1, char.IsAsciiDigit);
            isWhole = false;
        }

        if (end == _offset)
        {
            return null;
        }

        var exponent = CharAt(end + 1) is '+' or '-' ? end + 2 : end + 1;
        if (CharAt(end) is 'e' or 'E' && char.IsAsciiDigit(CharAt(exponent)))
        {
            end = Skip(exponent, char.IsAsciiDigit);
            isWhole = false;
        }

        var suffixEnd = Skip(end, IsWordPart);
        return text[end..suffixEnd].ToUpperInvariant() switch
        {
            "" or "F" or "D" or "BD" => suffixEnd,
            "Y" or "S" or "L" when isWhole => suffixEnd,
            _ => null,
        };
    }

    private string ReadQuoted(TextPosition at, bool hasEscapes)
    {
        var quote = text[_offset];
        for (var end = _offset + 1; end < text.Length; end += hasEscapes && text[end] == '\\' ? 2 : 1)
        {
            if (text[end] == quote)
            {
                return Take(end + 1)[1..^1];
            }
        }

        throw new SqlException("PARSE_SYNTAX_ERROR", at,
            $"This string is never closed. End it with {quote}, and write a quote inside it as \\{quote}.");
    }

    private string ReadQuotedName(TextPosition at)
    {
        var name = new StringBuilder();
        while (text.IndexOf('`', _offset + 1) is var end and >= 0)
        {
            name.Append(Take(end + 1).AsSpan()[1..^1]);
            if (CharAt(_offset) != '`')
            {
                return name.ToString();
            }

            name.Append('`');
        }

        throw new SqlException("PARSE_SYNTAX_ERROR", at, "This name is never closed. End it with a back quote.");
    }
}

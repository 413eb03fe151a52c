using Flint.Sql.Errors;

namespace Flint.Sql.Parsing;

internal enum TokenKind
{
    /// <summary>A keyword or a bare name. Which of them it is depends on where it stands.</summary>
    Word,
    QuotedName,
    Number,
    String,
    Symbol,
    End,
}

/// <param name="Text">For names and strings, without quotes and escapes.</param>
/// <param name="Start">The offset of the first character in the source.</param>
/// <param name="End">The offset after the last.</param>
internal readonly record struct Token(TokenKind Kind, string Text, int Start, int End, TextPosition At)
{
    public bool IsName => Kind is TokenKind.Word or TokenKind.QuotedName;

    public bool EndsStatement => Kind == TokenKind.End || Is(";");

    /// <summary>Whether this is the given keyword or symbol.</summary>
    public bool Is(string text) =>
        Kind is TokenKind.Word or TokenKind.Symbol && Text.Equals(text, StringComparison.OrdinalIgnoreCase);

    public bool IsAny(params ReadOnlySpan<string> texts)
    {
        foreach (var text in texts)
        {
            if (Is(text))
            {
                return true;
            }
        }

        return false;
    }
}

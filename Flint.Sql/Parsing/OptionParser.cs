using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>The lists after WITH, OPTIONS and TBLPROPERTIES.</summary>
internal static class OptionParser
{
    public static IReadOnlyList<OptionSyntax> Parse(TokenReader tokens) =>
        tokens.Accept("(", ")") ? [] : tokens.ParenthesizedList(() => Option(tokens));

    public static string Key(TokenReader tokens) =>
        tokens.Current.Kind == TokenKind.String ? tokens.Next().Text : tokens.QualifiedName("an option's name").ToString();

    private static OptionSyntax Option(TokenReader tokens)
    {
        var first = tokens.Current;
        var key = Key(tokens);
        tokens.AcceptAny("=", "==");

        // The word is not repeated, because it may be a password.
        return tokens.Current.Kind is TokenKind.Word or TokenKind.QuotedName && !tokens.Current.IsAny("TRUE", "FALSE")
            ? throw new SqlException("PARSE_SYNTAX_ERROR", tokens.Current.At, $"Put the value of {key} in single quotes.")
            : new OptionSyntax(key, Value(tokens), first.At);
    }

    public static string Value(TokenReader tokens)
    {
        if (tokens.Current.IsAny("TRUE", "FALSE"))
        {
            return tokens.Next().Text.ToLowerInvariant();
        }

        var sign = tokens.Peek().Kind == TokenKind.Number && tokens.Accept("-") ? "-" : "";
        return tokens.Current.Kind == TokenKind.Number
            ? sign + tokens.Next().Text
            : tokens.String("a string in quotes, a number, TRUE or FALSE");
    }
}

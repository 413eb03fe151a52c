using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>The lists after WITH, OPTIONS and TBLPROPERTIES.</summary>
internal static class OptionParser
{
    public static IReadOnlyList<OptionSyntax> Parse(TokenReader tokens) =>
        tokens.Accept("(", ")") ? [] : tokens.ParenthesizedList(() => Option(tokens));

    private static OptionSyntax Option(TokenReader tokens)
    {
        var first = tokens.Current;
        var key = first.Kind == TokenKind.String ? tokens.Next().Text : tokens.QualifiedName("an option's name").ToString();
        tokens.AcceptAny("=", "==");
        return new OptionSyntax(key, Value(tokens), first.At);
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

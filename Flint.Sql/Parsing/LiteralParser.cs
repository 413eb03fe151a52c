using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

internal static class LiteralParser
{
    /// <summary>The literal that starts here, or null.</summary>
    public static ExpressionSyntax? TryParse(TokenReader tokens)
    {
        var first = tokens.Current;
        if (first.Kind == TokenKind.String)
        {
            return new LiteralSyntax(LiteralKind.String, tokens.String(), first.At);
        }

        // The sign belongs to the number, so that -2147483648 is an int.
        if (first.Kind == TokenKind.Number || (first.Is("-") && tokens.Peek().Kind == TokenKind.Number))
        {
            return new LiteralSyntax(LiteralKind.Number, (tokens.Accept("-") ? "-" : "") + tokens.Next().Text, first.At);
        }

        if (tokens.AcceptAny("NULL", "TRUE", "FALSE"))
        {
            return new LiteralSyntax(
                first.Is("NULL") ? LiteralKind.Null : LiteralKind.Boolean, first.Text.ToLowerInvariant(), first.At);
        }

        if (first.Is("INTERVAL") && (tokens.Peek().Kind == TokenKind.String || IsAmountWithUnit(tokens, 1)))
        {
            return Interval(tokens);
        }

        if (tokens.Peek().Kind == TokenKind.String
            && tokens.AcceptAny("X", "DATE", "TIMESTAMP", "TIMESTAMP_LTZ", "TIMESTAMP_NTZ"))
        {
            var kind = first.Is("X") ? LiteralKind.Binary : first.Is("DATE") ? LiteralKind.Date : LiteralKind.Timestamp;
            return new LiteralSyntax(kind, tokens.Next().Text, first.At);
        }

        return null;
    }

    private static bool IsAmountWithUnit(TokenReader tokens, int ahead)
    {
        ahead += tokens.Peek(ahead).IsAny("+", "-") ? 1 : 0;
        return tokens.Peek(ahead).Kind is TokenKind.Number or TokenKind.String
            && tokens.Peek(ahead + 1) is { Kind: TokenKind.Word } unit
            && IntervalText.IsUnit(unit.Text);
    }

    private static IntervalSyntax Interval(TokenReader tokens)
    {
        var first = tokens.Next();
        var interval = IsAmountWithUnit(tokens, 0)
            ? AmountsWithUnits(tokens, first.At)
            : IntervalText.Parse(tokens.String(), first.At);
        return interval ?? throw new SqlException("INVALID_INTERVAL", first.At,
            $"{tokens.TextFrom(first)} is not a valid interval. Write it as INTERVAL 1 HOUR 30 MINUTES: only seconds take a " +
            "fraction, and months and years cannot be mixed with shorter units.");
    }

    private static IntervalSyntax? AmountsWithUnits(TokenReader tokens, TextPosition at)
    {
        var pairs = new List<string>();
        while (IsAmountWithUnit(tokens, 0))
        {
            var isNegated = tokens.Current.Is("-");
            tokens.AcceptAny("+", "-");
            var amount = tokens.Next().Text.Trim();
            var unit = tokens.Next().Text;
            if (isNegated)
            {
                amount = amount.StartsWith('-') ? amount[1..] : "-" + amount.TrimStart('+');
            }

            if (pairs.Count == 0 && tokens.Accept("TO"))
            {
                return Enum.TryParse<IntervalUnit>(unit, ignoreCase: true, out var largest)
                    && Enum.TryParse<IntervalUnit>(tokens.Name("a unit"), ignoreCase: true, out var smallest)
                    && Enum.IsDefined(smallest)
                    ? IntervalText.ParseRange(amount, largest, smallest, at)
                    : null;
            }

            pairs.Add($"{amount} {unit}");
        }

        return IntervalText.Parse(string.Join(' ', pairs), at);
    }
}

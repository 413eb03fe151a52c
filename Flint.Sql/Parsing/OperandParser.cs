using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>What stands between operators: literals, names, calls, CASE, lambdas and parentheses.</summary>
internal static class OperandParser
{
    public static ExpressionSyntax Parse(TokenReader tokens)
    {
        var first = tokens.Current;
        if (LiteralParser.TryParse(tokens) is { } literal)
        {
            return literal;
        }

        if (tokens.Accept("*"))
        {
            return new StarSyntax([], first.At);
        }

        if (StartsLambda(tokens))
        {
            return Lambda(tokens);
        }

        if (first.Is("("))
        {
            return Parentheses(tokens);
        }

        if (first.Is("CASE") && !EndsOperand(tokens.Peek()))
        {
            return Case(tokens);
        }

        if (!first.IsName || (first.IsAny("FROM", "SELECT", "WHERE", "WHEN", "THEN", "AND", "OR") && !EndsOperand(tokens.Peek())))
        {
            throw tokens.Unexpected("an expression");
        }

        return tokens.Peek().Is("(") ? CallParser.Parse(tokens) : new NameSyntax([tokens.Next().Text], first.At);
    }

    /// <summary>Whether a keyword before this token must be a column's name.</summary>
    private static bool EndsOperand(Token token) =>
        token.EndsStatement
            || token.IsAny(",", ")", ".", "[", "=", "<", ">", "<=", ">=", "<>", "!=", "||")
            || token.IsAny("AS", "FROM", "IS", "IN", "LIKE", "RLIKE", "BETWEEN", "ASC", "DESC");

    private static bool StartsLambda(TokenReader tokens)
    {
        if (!tokens.Current.Is("("))
        {
            return tokens.Current.IsName && tokens.Peek().Is("->");
        }

        var ahead = 1;
        while (tokens.Peek(ahead).IsName && tokens.Peek(ahead + 1).Is(","))
        {
            ahead += 2;
        }

        return tokens.Peek(ahead).IsName && tokens.Peek(ahead + 1).Is(")") && tokens.Peek(ahead + 2).Is("->");
    }

    private static LambdaSyntax Lambda(TokenReader tokens)
    {
        var at = tokens.Current.At;
        var parameters = tokens.Current.Is("(") ? tokens.ParenthesizedList(() => tokens.Name()) : [tokens.Name()];
        tokens.Expect("->");
        return new LambdaSyntax(parameters, ExpressionParser.Parse(tokens), at);
    }

    private static ExpressionSyntax Parentheses(TokenReader tokens)
    {
        var at = tokens.Current.At;
        if (QueryParser.StartsInParentheses(tokens))
        {
            return new ScalarQuerySyntax(tokens.Parenthesized(() => QueryParser.Parse(tokens)), at);
        }

        var items = tokens.ParenthesizedList(() => Field(tokens));
        return items is [{ Aliases: [] } only] ? only.Value : new StructSyntax(items, at);
    }

    /// <summary>A field of a struct, with the name that AS gives it.</summary>
    public static SelectItemSyntax Field(TokenReader tokens) =>
        new(ExpressionParser.Parse(tokens), tokens.Accept("AS") ? [tokens.Name("a field name")] : []);

    private static CaseSyntax Case(TokenReader tokens)
    {
        var at = tokens.Next().At;
        var operand = tokens.Current.Is("WHEN") ? null : ExpressionParser.Parse(tokens);
        tokens.Expect("WHEN");
        var branches = tokens.Separated("WHEN", () =>
        {
            var condition = ExpressionParser.Parse(tokens);
            tokens.Expect("THEN");
            return new WhenSyntax(condition, ExpressionParser.Parse(tokens));
        });
        var otherwise = tokens.Accept("ELSE") ? ExpressionParser.Parse(tokens) : null;
        tokens.Expect("END");
        return new CaseSyntax(operand, branches, otherwise, at);
    }
}

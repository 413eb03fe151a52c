using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>Operators and predicates, by Spark's precedence.</summary>
internal static class ExpressionParser
{
    private const int ComparisonPrecedence = 1;

    public static ExpressionSyntax Parse(TokenReader tokens) =>
        tokens.Nested(() => Chain(tokens, isAnd: false, () => Chain(tokens, isAnd: true, () => Negation(tokens))));

    /// <summary>An expression that stops before a predicate such as IN, and before AND and OR.</summary>
    public static ExpressionSyntax Value(TokenReader tokens) => Operators(tokens, ComparisonPrecedence);

    private static ExpressionSyntax Chain(TokenReader tokens, bool isAnd, Func<ExpressionSyntax> operand)
    {
        var at = tokens.Current.At;
        var operands = tokens.Separated(isAnd ? "AND" : "OR", operand);
        return operands.Count == 1 ? operands[0] : new LogicalSyntax(isAnd, operands, at);
    }

    private static ExpressionSyntax Negation(TokenReader tokens)
    {
        var at = tokens.Current.At;
        return tokens.AcceptAny("NOT", "!") ? Not(tokens.Nested(() => Negation(tokens)), at) : Predicate(tokens, Value(tokens));
    }

    private static UnarySyntax Not(ExpressionSyntax operand, TextPosition at) => new("NOT", operand, at);

    private static ExpressionSyntax Predicate(TokenReader tokens, ExpressionSyntax operand)
    {
        var at = tokens.Current.At;
        if (tokens.Accept("IS"))
        {
            return Is(tokens, operand, at);
        }

        var isNegated = tokens.Peek().IsAny("BETWEEN", "IN", "LIKE", "ILIKE", "RLIKE", "REGEXP") && tokens.AcceptAny("NOT", "!");
        if (tokens.Current.IsAny("LIKE", "ILIKE"))
        {
            return Like(tokens, operand, isNegated, at);
        }

        var predicate = tokens.Accept("BETWEEN") ? Between(tokens, operand, at)
            : tokens.Accept("IN") ? In(tokens, operand, at)
            : tokens.AcceptAny("RLIKE", "REGEXP") ? new CallSyntax("rlike", [operand, Value(tokens)], at)
            : operand;
        return isNegated ? Not(predicate, at) : predicate;
    }

    private static ExpressionSyntax Is(TokenReader tokens, ExpressionSyntax operand, TextPosition at)
    {
        var isNegated = tokens.Accept("NOT");
        if (tokens.AcceptAny("NULL", "UNKNOWN"))
        {
            return new IsNullSyntax(operand, isNegated, at);
        }

        var isDistinct = tokens.Accept("DISTINCT", "FROM");
        if (!isDistinct && !tokens.Current.IsAny("TRUE", "FALSE"))
        {
            throw tokens.Unexpected("NULL, TRUE, FALSE or DISTINCT FROM");
        }

        var same = new BinarySyntax("<=>", operand, isDistinct ? Value(tokens) : LiteralParser.TryParse(tokens)!, at);
        return isNegated == isDistinct ? same : Not(same, at);
    }

    private static BetweenSyntax Between(TokenReader tokens, ExpressionSyntax operand, TextPosition at)
    {
        var low = Value(tokens);
        tokens.Expect("AND");
        return new BetweenSyntax(operand, low, Value(tokens), at);
    }

    private static ExpressionSyntax In(TokenReader tokens, ExpressionSyntax operand, TextPosition at) =>
        QueryParser.StartsInParentheses(tokens)
            ? new InQuerySyntax(operand, tokens.Parenthesized(() => QueryParser.Parse(tokens)), at)
            : new InListSyntax(operand, tokens.ParenthesizedList(() => Parse(tokens)), at);

    private static ExpressionSyntax Like(TokenReader tokens, ExpressionSyntax operand, bool isNegated, TextPosition at)
    {
        var ignoresCase = tokens.Next().Is("ILIKE");
        if (tokens.Current.IsAny("ANY", "SOME", "ALL") && tokens.Peek().Is("("))
        {
            var needsAll = tokens.Next().Is("ALL");
            var matches = tokens.ParenthesizedList(() => Match(Parse(tokens), '\\'));
            return matches.Count == 1 ? matches[0] : new LogicalSyntax(needsAll, matches, at);
        }

        var pattern = Value(tokens);
        if (tokens.Peek().Kind != TokenKind.String || !tokens.Accept("ESCAPE"))
        {
            return Match(pattern, '\\');
        }

        return tokens.Current.Text.Length == 1 ? Match(pattern, tokens.Next().Text[0]) : throw tokens.Unexpected("one character");

        ExpressionSyntax Match(ExpressionSyntax against, char escape)
        {
            var like = new LikeSyntax(operand, against, ignoresCase, escape, at);
            return isNegated ? Not(like, at) : like;
        }
    }

    private static int PrecedenceOf(Token token) => token.Is("DIV") ? 6 : token.Kind != TokenKind.Symbol ? 0 : token.Text switch
    {
        "*" or "/" or "%" => 6,
        "+" or "-" or "||" => 5,
        "&" => 4,
        "^" => 3,
        "|" => 2,
        "=" or "==" or "<>" or "!=" or "<" or "<=" or ">" or ">=" or "<=>" or "!<" or "!>" => ComparisonPrecedence,
        _ => 0,
    };

    private static ExpressionSyntax Operators(TokenReader tokens, int leastPrecedence) => tokens.Spine(() =>
    {
        var left = Signed(tokens);
        while (PrecedenceOf(tokens.Current) is var precedence && precedence >= leastPrecedence)
        {
            var symbol = tokens.Next();
            left = Binary(symbol, left, tokens.Nested(() => Operators(tokens, precedence + 1)));
            tokens.Deepen();
        }

        return left;
    });

    private static ExpressionSyntax Binary(Token symbol, ExpressionSyntax left, ExpressionSyntax right) => symbol.Text switch
    {
        "<>" or "!=" => Not(new BinarySyntax("=", left, right, symbol.At), symbol.At),
        "==" => new BinarySyntax("=", left, right, symbol.At),
        "!<" => new BinarySyntax(">=", left, right, symbol.At),
        "!>" => new BinarySyntax("<=", left, right, symbol.At),
        _ => new BinarySyntax(symbol.Text.ToLowerInvariant(), left, right, symbol.At),
    };

    private static ExpressionSyntax Signed(TokenReader tokens)
    {
        var first = tokens.Current;
        var isNegativeNumber = first.Is("-") && tokens.Peek().Kind == TokenKind.Number;
        return !isNegativeNumber && tokens.AcceptAny("-", "+", "~")
            ? new UnarySyntax(first.Text, tokens.Nested(() => Signed(tokens)), first.At)
            : Accesses(tokens, OperandParser.Parse(tokens));
    }

    private static ExpressionSyntax Accesses(TokenReader tokens, ExpressionSyntax target)
    {
        while (tokens.Current.IsAny("[", ".", "::"))
        {
            var symbol = tokens.Next();
            target = symbol.Text switch
            {
                "[" => Subscript(tokens, target, symbol.At),
                "::" => new CastSyntax(target, TypeParser.Parse(tokens), Try: false, symbol.At),
                _ when target is NameSyntax name && tokens.Accept("*") => new StarSyntax(name.Parts, name.At),
                _ when target is NameSyntax name => name with { Parts = [.. name.Parts, tokens.Name("a column or field name")] },
                _ => new FieldSyntax(target, tokens.Name("a field name"), symbol.At),
            };
            tokens.Deepen();
        }

        return target;
    }

    private static SubscriptSyntax Subscript(TokenReader tokens, ExpressionSyntax target, TextPosition at)
    {
        var index = Parse(tokens);
        tokens.Expect("]");
        return new SubscriptSyntax(target, index, at);
    }
}

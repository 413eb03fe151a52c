using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>Function calls. Forms with keywords, such as <c>substring(s FROM 2)</c>, become calls with plain arguments.</summary>
internal static class CallParser
{
    public static ExpressionSyntax Parse(TokenReader tokens)
    {
        var at = tokens.Current.At;
        var name = tokens.Name("a function").ToLowerInvariant();
        if (name == "exists" && QueryParser.StartsInParentheses(tokens))
        {
            return new ExistsSyntax(tokens.Parenthesized(() => QueryParser.Parse(tokens)), at);
        }

        var parsed = tokens.Parenthesized(() => name switch
        {
            "cast" or "try_cast" => Cast(tokens, name == "try_cast", at),
            "struct" => new StructSyntax(tokens.Current.Is(")") ? [] : tokens.List(() => OperandParser.Field(tokens)), at),
            "trim" => Trim(tokens, at),
            "extract" when tokens.Peek().Is("FROM") => WithUnit(tokens, name, "FROM", at),
            "timestampadd" or "timestampdiff" when StartsWithUnit(tokens) => WithUnit(tokens, name, ",", at),
            "dateadd" or "date_add" when StartsWithUnit(tokens) && HasThreeArguments(tokens) =>
                WithUnit(tokens, "timestampadd", ",", at),
            "datediff" or "date_diff" when StartsWithUnit(tokens) && HasThreeArguments(tokens) =>
                WithUnit(tokens, "timestampdiff", ",", at),
            "position" => WithKeywords(tokens, name, ["IN"], at),
            "substring" or "substr" => WithKeywords(tokens, name, ["FROM", "FOR"], at),
            "overlay" => WithKeywords(tokens, name, ["PLACING", "FROM", "FOR"], at),
            _ => (ExpressionSyntax)Plain(tokens, name, at),
        });
        return parsed is CallSyntax call ? Modifiers(tokens, call) : parsed;
    }

    /// <summary>A call that gives rows, in FROM or LATERAL VIEW.</summary>
    public static CallSyntax Generator(TokenReader tokens)
    {
        var at = tokens.Current.At;
        var name = tokens.Name("a function such as explode").ToLowerInvariant();
        return tokens.Parenthesized(() => new CallSyntax(name, Arguments(tokens), at));
    }

    private static List<ExpressionSyntax> Arguments(TokenReader tokens) =>
        tokens.Current.Is(")") ? [] : tokens.List(() => ExpressionParser.Parse(tokens));

    private static CallSyntax Plain(TokenReader tokens, string name, TextPosition at)
    {
        var isDistinct = tokens.Current.Is("DISTINCT");
        var hasQuantifier = !tokens.Peek().IsAny(",", ")", ".") && tokens.AcceptAny("DISTINCT", "ALL");
        var arguments = Arguments(tokens);
        return new CallSyntax(name, arguments, at) { Distinct = hasQuantifier && isDistinct, IgnoreNulls = IgnoresNulls(tokens) };
    }

    private static bool IgnoresNulls(TokenReader tokens) =>
        !tokens.Accept("RESPECT", "NULLS") && tokens.Accept("IGNORE", "NULLS");

    private static CallSyntax Modifiers(TokenReader tokens, CallSyntax call)
    {
        if (tokens.Accept("WITHIN", "GROUP", "(", "ORDER", "BY"))
        {
            call = call with { WithinGroup = QueryParser.SortKey(tokens) };
            tokens.Expect(")");
        }

        if (tokens.Accept("FILTER", "(", "WHERE"))
        {
            call = call with { Filter = ExpressionParser.Parse(tokens) };
            tokens.Expect(")");
        }

        call = call with { IgnoreNulls = IgnoresNulls(tokens) || call.IgnoreNulls };
        var namesWindow = tokens.Peek().Is("(") || (tokens.Peek().IsName && !Keywords.StartsClause(tokens.Peek()));
        return namesWindow && tokens.Accept("OVER") ? call with { Over = WindowParser.Parse(tokens) } : call;
    }

    private static CastSyntax Cast(TokenReader tokens, bool isTry, TextPosition at)
    {
        var operand = ExpressionParser.Parse(tokens);
        tokens.Expect("AS");
        return new CastSyntax(operand, TypeParser.CastTarget(tokens), isTry, at);
    }

    private static CallSyntax Trim(TokenReader tokens, TextPosition at)
    {
        var side = tokens.Current;
        var hasSide = !tokens.Peek().IsAny(",", ")", ".") && tokens.AcceptAny("BOTH", "LEADING", "TRAILING");
        var name = hasSide && side.Is("LEADING") ? "ltrim" : hasSide && side.Is("TRAILING") ? "rtrim" : "trim";
        var arguments = tokens.Current.Is("FROM") ? [] : Arguments(tokens);
        if (hasSide || tokens.Current.Is("FROM"))
        {
            tokens.Expect("FROM");
            arguments.Add(ExpressionParser.Parse(tokens));
        }

        return new CallSyntax(name, arguments, at);
    }

    private static bool StartsWithUnit(TokenReader tokens) =>
        tokens.Peek().Is(",")
        && tokens.Current.Kind == TokenKind.Word
        && (IntervalText.IsUnit(tokens.Current.Text) || tokens.Current.IsAny("QUARTER", "DAYOFYEAR"));

    /// <summary>Tells <c>datediff(day, a, b)</c> from <c>datediff(day, a)</c>, where <c>day</c> is a column.</summary>
    private static bool HasThreeArguments(TokenReader tokens)
    {
        var depth = 0;
        for (var ahead = 2; depth >= 0 && !tokens.Peek(ahead).EndsStatement; ahead++)
        {
            var token = tokens.Peek(ahead);
            if (depth == 0 && token.Is(","))
            {
                return true;
            }

            depth += token.Is("(") ? 1 : token.Is(")") ? -1 : 0;
        }

        return false;
    }

    private static CallSyntax WithUnit(TokenReader tokens, string name, string separator, TextPosition at)
    {
        var unit = tokens.Next();
        tokens.Expect(separator);
        return new CallSyntax(name, [new LiteralSyntax(LiteralKind.String, unit.Text, unit.At), .. Arguments(tokens)], at);
    }

    private static CallSyntax WithKeywords(TokenReader tokens, string name, string[] keywords, TextPosition at)
    {
        var arguments = new List<ExpressionSyntax>();
        do
        {
            arguments.Add(tokens.Nested(() => ExpressionParser.Value(tokens)));
        }
        while (tokens.Accept(",") || (arguments.Count <= keywords.Length && tokens.Accept(keywords[arguments.Count - 1])));
        return new CallSyntax(name, arguments, at);
    }
}

using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

internal static class WindowParser
{
    public static WindowSyntax Parse(TokenReader tokens)
    {
        var window = new WindowSyntax(tokens.Current.At);
        if (!tokens.Current.Is("("))
        {
            return window with { Reference = tokens.Name("a window") };
        }

        return tokens.Parenthesized(() => tokens.Current.IsName && tokens.Peek().Is(")")
            ? window with { Reference = tokens.Name() }
            : window with { PartitionBy = Partitioning(tokens), OrderBy = QueryParser.OrderBy(tokens), Frame = Frame(tokens) });
    }

    private static List<ExpressionSyntax> Partitioning(TokenReader tokens) =>
        tokens.Accept("PARTITION", "BY") || tokens.Accept("DISTRIBUTE", "BY") || tokens.Accept("CLUSTER", "BY")
            ? tokens.List(() => ExpressionParser.Parse(tokens))
            : [];

    private static FrameSyntax? Frame(TokenReader tokens)
    {
        var countsRows = tokens.Current.Is("ROWS");
        if (!tokens.AcceptAny("ROWS", "RANGE"))
        {
            return null;
        }

        if (!tokens.Accept("BETWEEN"))
        {
            return new FrameSyntax(countsRows, Bound(tokens), new FrameBoundSyntax(FrameBoundKind.CurrentRow, null));
        }

        var start = Bound(tokens);
        tokens.Expect("AND");
        return new FrameSyntax(countsRows, start, Bound(tokens));
    }

    private static FrameBoundSyntax Bound(TokenReader tokens)
    {
        if (tokens.Accept("CURRENT", "ROW"))
        {
            return new FrameBoundSyntax(FrameBoundKind.CurrentRow, null);
        }

        var distance = tokens.Accept("UNBOUNDED") ? null : ExpressionParser.Parse(tokens);
        var kind = tokens.Accept("PRECEDING") ? (distance is null ? FrameBoundKind.UnboundedPreceding : FrameBoundKind.Preceding)
            : tokens.Accept("FOLLOWING") ? (distance is null ? FrameBoundKind.UnboundedFollowing : FrameBoundKind.Following)
            : throw tokens.Unexpected("PRECEDING or FOLLOWING");
        return new FrameBoundSyntax(kind, distance);
    }
}

using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>The statements about skipping indexes, covering indexes and materialized views, after their first word.</summary>
internal static class IndexStatementParser
{
    private static readonly string[] Strategies = ["PARTITION", "VALUE_SET", "MIN_MAX", "BLOOM_FILTER"];

    public static bool NamesIndex(TokenReader tokens) =>
        tokens.LooksAt("SKIPPING", "INDEX")
        || tokens.LooksAt("MATERIALIZED", "VIEW")
        || (tokens.Current.Is("INDEX") && tokens.Peek().IsName);

    public static CreateIndex Create(TokenReader tokens, bool orReplace)
    {
        var kind = Kind(tokens);
        var mode = StatementParser.IfNotExists(tokens, orReplace) ? CreateMode.IfNotExists
            : orReplace ? CreateMode.OrReplace
            : CreateMode.New;
        var index = Name(tokens, kind);
        if (kind == IndexKind.MaterializedView)
        {
            tokens.Expect("AS");
            return new CreateMaterializedView(index, mode, tokens.Fragment(QueryParser.Parse), Options(tokens));
        }

        return kind == IndexKind.Skipping
            ? new CreateSkippingIndex(
                index, mode, tokens.ParenthesizedList(() => SkippingColumn(tokens)), Filter(tokens), Options(tokens))
            : new CreateCoveringIndex(
                index, mode, tokens.ParenthesizedList(() => Column(tokens)), Filter(tokens), Options(tokens));
    }

    public static IndexReference Reference(TokenReader tokens) => Name(tokens, Kind(tokens));

    public static (IndexReference Index, bool IfExists) ReferenceIfExists(TokenReader tokens)
    {
        var kind = Kind(tokens);
        var ifExists = tokens.Accept("IF", "EXISTS");
        return (Name(tokens, kind), ifExists);
    }

    public static AlterIndex Alter(TokenReader tokens)
    {
        var index = Reference(tokens);
        tokens.Expect("WITH");
        return new AlterIndex(index, OptionParser.Parse(tokens));
    }

    public static Statement? TryShow(TokenReader tokens)
    {
        if (tokens.Accept("FLINT", "INDEX") || tokens.Accept("FLINT", "INDEXES"))
        {
            var isExtended = tokens.Accept("EXTENDED");
            return new ShowFlintIndexes(StatementParser.Scope(tokens), isExtended);
        }

        if (tokens.Accept("MATERIALIZED", "VIEW") || tokens.Accept("MATERIALIZED", "VIEWS"))
        {
            return new ShowMaterializedViews(StatementParser.Scope(tokens));
        }

        if (tokens.AcceptAny("INDEX", "INDEXES"))
        {
            return new ShowCoveringIndexes(OnTable(tokens));
        }

        return tokens.Current.Is("DEAD")
            ? new ShowDeadLetters(
                FlintNameAfter(tokens, "DEAD", "LETTERS", "FOR"), tokens.Accept("LIMIT") ? tokens.Integer() : null)
            : null;
    }

    public static string FlintNameAfter(TokenReader tokens, params ReadOnlySpan<string> keywords)
    {
        tokens.Expect(keywords);
        return tokens.Current.Kind == TokenKind.String
            ? tokens.String()
            : tokens.QualifiedName("an index name, as SHOW FLINT INDEXES gives it").ToString();
    }

    public static QualifiedName OnTable(TokenReader tokens)
    {
        tokens.Expect("ON");
        return tokens.QualifiedName("a table");
    }

    private static IndexKind Kind(TokenReader tokens) =>
        tokens.Accept("SKIPPING", "INDEX") ? IndexKind.Skipping
        : tokens.Accept("MATERIALIZED", "VIEW") ? IndexKind.MaterializedView
        : tokens.Accept("INDEX") ? IndexKind.Covering
        : throw tokens.Unexpected("SKIPPING INDEX, INDEX or MATERIALIZED VIEW");

    private static IndexReference Name(TokenReader tokens, IndexKind kind)
    {
        if (kind == IndexKind.MaterializedView)
        {
            return new IndexReference(kind, tokens.QualifiedName("the view's name"), null);
        }

        var name = kind == IndexKind.Covering ? tokens.Name("the index's name") : null;
        return new IndexReference(kind, OnTable(tokens), name);
    }

    private static QualifiedName Column(TokenReader tokens) => tokens.QualifiedName("a column");

    private static SkippingColumnSyntax SkippingColumn(TokenReader tokens)
    {
        var column = Column(tokens);
        var at = tokens.Current.At;
        if (tokens.Current.Kind != TokenKind.Word)
        {
            throw tokens.Unexpected($"a strategy ({string.Join(", ", Strategies)})");
        }

        var strategy = tokens.Next().Text.ToUpperInvariant();
        var arguments = tokens.Current.Is("(") ? tokens.ParenthesizedList(() => OptionParser.Value(tokens)) : [];
        return new SkippingColumnSyntax(column, strategy, arguments, at);
    }

    private static SqlFragment? Filter(TokenReader tokens) =>
        tokens.Accept("WHERE") ? tokens.Fragment(ExpressionParser.Parse) : null;

    private static IReadOnlyList<OptionSyntax> Options(TokenReader tokens) =>
        tokens.Accept("WITH") ? OptionParser.Parse(tokens) : [];
}

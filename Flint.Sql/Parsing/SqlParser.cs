using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Parsing;

/// <summary>
/// Reads Flint's and Spark's SQL. Any text gives either a tree or a <see cref="SqlException"/> with a position.
/// </summary>
internal static class SqlParser
{
    private static readonly TextPosition Beginning = new(1, 1);

    public static Statement ParseStatement(string text) => ParseScript(text) switch
    {
        [var statement] => statement,
        [] => throw new SqlException("PARSE_EMPTY_STATEMENT", Beginning, "The text holds no statement."),
        var several => throw new SqlException("PARSE_SYNTAX_ERROR", several[1].At,
            "A second statement starts here. Send one statement at a time."),
    };

    public static IReadOnlyList<Statement> ParseScript(string text)
    {
        var tokens = new TokenReader(text, Beginning);
        var statements = new List<Statement>();
        while (tokens.Current.Kind != TokenKind.End)
        {
            if (tokens.Accept(";"))
            {
                continue;
            }

            var first = tokens.Current;
            var statement = StatementParser.Parse(tokens);
            if (!tokens.Current.EndsStatement)
            {
                throw tokens.Unexpected("the end of the statement");
            }

            statements.Add(statement with { At = first.At, Text = tokens.TextFrom(first) });
        }

        return statements;
    }

    public static QuerySyntax ParseQuery(SqlFragment query) => Whole(query, QueryParser.Parse);

    public static ExpressionSyntax ParseExpression(SqlFragment expression) => Whole(expression, ExpressionParser.Parse);

    /// <summary>Reads a schema such as <c>time TIMESTAMP, status INT</c>.</summary>
    public static IReadOnlyList<Column> ParseColumns(string text) => Whole(new(text, Beginning), TypeParser.Columns);

    public static SqlType ParseType(string text) => Whole(new(text, Beginning), TypeParser.Parse);

    public static QualifiedName ParseName(string text) => Whole(new(text, Beginning), tokens => tokens.QualifiedName());

    private static T Whole<T>(SqlFragment fragment, Func<TokenReader, T> parse)
    {
        var tokens = new TokenReader(fragment.Text, fragment.At);
        var result = parse(tokens);
        tokens.Accept(";");
        return tokens.Current.Kind == TokenKind.End ? result : throw tokens.Unexpected("the end of the text");
    }
}

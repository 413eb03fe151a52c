using System.Collections.Frozen;

namespace Flint.Sql.Parsing;

/// <summary>No word is reserved. These are the ones that the parser takes for keywords where a name could also stand.</summary>
internal static class Keywords
{
    private static readonly FrozenSet<string> Clauses = Set(
        "FROM WHERE GROUP HAVING WINDOW ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET UNION EXCEPT MINUS INTERSECT LATERAL WITH " +
        "SELECT QUALIFY");

    private static readonly FrozenSet<string> AfterRelation = Set(
        "JOIN INNER CROSS LEFT RIGHT FULL SEMI ANTI NATURAL ON USING PIVOT UNPIVOT TABLESAMPLE");

    private static readonly FrozenSet<string> InExpressions = Set(
        "ALL AND AS BETWEEN CASE DISTINCT DIV ELSE END EXISTS FALSE IN INTERVAL IS LIKE NOT NULL OR TABLE THEN TRUE VALUES WHEN");

    public static bool StartsClause(Token token) => token.Kind == TokenKind.Word && Clauses.Contains(token.Text);

    public static bool FollowsRelation(Token token) =>
        StartsClause(token) || (token.Kind == TokenKind.Word && AfterRelation.Contains(token.Text));

    public static bool NeedsQuotes(string name) =>
        Clauses.Contains(name) || AfterRelation.Contains(name) || InExpressions.Contains(name);

    private static FrozenSet<string> Set(string words) => words.Split(' ').ToFrozenSet(StringComparer.OrdinalIgnoreCase);
}

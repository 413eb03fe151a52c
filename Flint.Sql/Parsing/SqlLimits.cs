namespace Flint.Sql.Parsing;

/// <summary>The bounds on one statement. They keep parsing and planning quick, and within the stack.</summary>
internal static class SqlLimits
{
    public const int StatementLength = 1_000_000;

    /// <summary>Levels of parentheses, calls, operators, joins and subqueries. Chains of AND, OR or UNION count as one.</summary>
    public const int Depth = 256;

    /// <summary>Levels of subqueries inside expressions. The engine's time to bind them doubles with each.</summary>
    public const int SubqueryDepth = 16;

    public const int GroupingSets = 4096;

    public const int KeysInGroupingSet = 64;

    /// <summary>Queries in a statement, once views and common table expressions stand where they are used.</summary>
    public const int PlanQueries = 10_000;

    /// <summary>Expressions in a statement, once aliases, views and common table expressions stand where they are used.</summary>
    public const int PlanExpressions = 1_000_000;

    /// <summary>The sliding windows that one row falls into.</summary>
    public const int WindowsPerRow = 10_000;
}

using Flint.Sql.Expressions;

namespace Flint.Sql.Translation;

/// <summary>The lists inside engine SQL.</summary>
internal static class SelectText
{
    public static string List(IEnumerable<Expr> values) => string.Join(", ", values.Select(value => value.ToSql()));

    /// <summary>Names values by their position, as in <c>a7 AS o0, a3 AS o1</c>.</summary>
    public static string Numbered(string prefix, IEnumerable<Expr> values) =>
        string.Join(", ", values.Select((value, i) => $"{value.ToSql()} AS {prefix}{i}"));

    /// <summary>A clause such as GROUP BY with its items, or nothing if there are none.</summary>
    public static string Clause(string keyword, IEnumerable<string> items) =>
        string.Join(", ", items) is { Length: > 0 } list ? $" {keyword} {list}" : "";
}

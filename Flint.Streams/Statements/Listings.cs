using System.Text.RegularExpressions;
using Flint.Sql.Types;

namespace Flint.Streams.Statements;

/// <summary>What the answers of SHOW and DESCRIBE have in common.</summary>
internal static class Listings
{
    public static Column[] Texts(params string[] names) => [.. names.Select(name => new Column(name, SqlType.String))];

    public static SqlResult OfNames(
        string column, IEnumerable<string> names, string? pattern = null, IReadOnlyList<string>? warnings = null) =>
        SqlResult.Of(
            Texts(column),
            names.Where(name => Matches(name, pattern)).Order(StringComparer.Ordinal).Select(name => new[] { name }),
            warnings);

    /// <summary>Spark's patterns for names: <c>*</c> is any text, and <c>|</c> separates alternatives.</summary>
    public static bool Matches(string name, string? pattern) =>
        pattern is null || pattern.Split('|').Any(alternative => Regex.IsMatch(
        name,
        $"^{string.Join(".*", alternative.Trim().Split('*').Select(Regex.Escape))}$",
        RegexOptions.IgnoreCase | RegexOptions.NonBacktracking));
}

namespace Flint.Engine.Sessions;

/// <summary>Quoting for DuckDB's dialect.</summary>
internal static class EngineSql
{
    public static string Identifier(string name) => $"\"{name.Replace("\"", "\"\"")}\"";

    public static string Literal(string text) => text.Contains('\0')
        ? $"({string.Join(" || chr(0) || ", text.Split('\0').Select(Literal))})"
        : $"'{text.Replace("'", "''")}'";

    /// <summary>A list of exactly these files. DuckDB takes every path as a glob, so wildcards in names are disarmed.</summary>
    public static string Files(IEnumerable<string> paths) =>
        $"[{string.Join(", ", paths.Select(path => Literal(WithoutWildcards(Path.GetFullPath(path)))))}]";

    private static string WithoutWildcards(string path) => path.Replace("[", "[[]").Replace("*", "[*]").Replace("?", "[?]");
}

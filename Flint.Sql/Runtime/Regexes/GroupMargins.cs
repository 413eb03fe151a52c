using System.Text.RegularExpressions;

namespace Flint.Sql.Runtime.Regexes;

/// <summary>How many characters of every match lie before a group, and how many after it.</summary>
internal readonly partial record struct GroupMargins(int Before, int After)
{
    private const string OneCharacter = @"\\[dDsSwWt]|\\[ !-/:-@\[-`{-~]|[ -~-[\\()\[\]{}?*+|^$]]";

    /// <summary>Known only for a pattern with one group between single characters, such as <c>status=(\d+)</c>.</summary>
    public static GroupMargins? OfFirstGroup(string pattern) => OneFramedGroup().Match(pattern) is { Success: true } parts
        ? new(parts.Groups["before"].Captures.Count, parts.Groups["after"].Captures.Count)
        : null;

    public Range Within(ValueMatch match) => (match.Index + Before)..(match.Index + match.Length - After);

    [GeneratedRegex($@"\A\^?(?<before>{OneCharacter})*\((?!\?)(?:\\[^Qc]|[^()\\])*\)(?<after>{OneCharacter})*\$?\z")]
    private static partial Regex OneFramedGroup();
}

using System.Text.RegularExpressions;

namespace Flint.Host.Shell.Prompt;

/// <summary>Tells the prompt when to stop asking for more lines.</summary>
internal static partial class StatementEnd
{
    /// <summary>The prompt's own command, <c>exit</c> or <c>help</c>, if that is all of the text.</summary>
    public static string? CommandIn(string typed) => typed.Trim().TrimEnd(';').ToLowerInvariant() switch
    {
        "exit" or "quit" or @"\q" => "exit",
        "help" or "?" or @"\?" => "help",
        _ => null,
    };

    /// <summary>Whether the text has no statement at all, or ends with a semicolon that is outside quotes and comments.</summary>
    public static bool IsComplete(string typed)
    {
        var code = QuotesAndComments().Replace(typed, match => match.Groups["comment"].Success ? " " : "x").TrimEnd();
        return code is "" or [.., ';'] || CommandIn(typed) is not null;
    }

    // What is still open runs to the end of the text. An open comment counts as a quote, so that more lines are asked for.
    [GeneratedRegex("""
        (?<comment> --[^\n]* | /\*.*?\*/ ) | /\*.*
        | \b[rR]'[^']*'? | \b[rR]"[^"]*"?
        | '(?:[^'\\]|\\.)*'? | "(?:[^"\\]|\\.)*"? | `[^`]*`?
        """, RegexOptions.Singleline | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex QuotesAndComments();
}

using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Flint.Sql.Parsing;

/// <summary>The backslash escapes of Spark's string literals.</summary>
internal static partial class StringEscapes
{
    public static string Decode(string written) =>
        written.Contains('\\') ? Escape().Replace(written, match => Meaning(match.Value)) : written;

    private static string Meaning(string escape) => escape[1] switch
    {
        'u' when escape.Length > 2 => ((char)Hexadecimal(escape)).ToString(),
        'U' when escape.Length > 2 =>
            (Rune.TryCreate(Hexadecimal(escape), out var rune) ? rune : Rune.ReplacementChar).ToString(),
        '0' or '1' when escape.Length > 2 => ((char)Convert.ToInt32(escape[1..], 8)).ToString(),
        '0' => "\0",
        'b' => "\b",
        'n' => "\n",
        'r' => "\r",
        't' => "\t",
        'Z' => "\u001A",

        // LIKE needs these two to keep their backslash.
        '%' or '_' => escape,
        _ => escape[1..],
    };

    private static uint Hexadecimal(string escape) => uint.Parse(escape.AsSpan(2), NumberStyles.AllowHexSpecifier);

    [GeneratedRegex(@"\\(?:u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[01][0-7]{2}|.)", RegexOptions.Singleline)]
    private static partial Regex Escape();
}

using System.Text;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Scans;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;

namespace Flint.OpenSearch.Tables.Pushdown;

/// <summary>A constant pattern of LIKE or one of its kin, in the syntax of a wildcard query.</summary>
/// <param name="Prefix">The plain text, if the pattern asks only that a value begins with it.</param>
internal sealed record LikePattern(string Wildcard, string? Prefix, char? First, char? Last)
{
    private static readonly string KernelName = $"'{Kernel.Of(LikeKernels.IsMatch).Name}'";

    /// <summary>An array in a text column reads as JSON, which the server does not see. This pattern fits no such text.</summary>
    public bool ExcludesArrays => First is not (null or '[') || Last is not (null or ']');

    /// <summary>Null if the call is not a test of its first operand against a constant pattern.</summary>
    public static LikePattern? Of(Call call) => (call.Template, call.Children) switch
    {
        ("starts_with({0}, {1})", [_, Literal { Value: string prefix }]) => Parse($"{Quote(prefix)}%"),
        ("ends_with({0}, {1})", [_, Literal { Value: string suffix }]) => Parse($"%{Quote(suffix)}"),
        (var template, [_, Literal { Value: string pattern }])
            when template == "({0} LIKE {1})" || template.Contains(KernelName, StringComparison.Ordinal) => Parse(pattern),
        _ => null,
    };

    public JsonObject ToQuery(string field) => Prefix is not null
        ? Dsl.Of("prefix", field, Prefix)
        : Dsl.Of("wildcard", field, new JsonObject { ["value"] = Wildcard });

    private static string Quote(string text) => text.Replace(@"\", @"\\").Replace("%", @"\%").Replace("_", @"\_");

    private static LikePattern Parse(string pattern)
    {
        var wildcard = new StringBuilder();
        var plain = new List<char?>();
        for (var at = 0; at < pattern.Length; at++)
        {
            var isWild = pattern[at] is '%' or '_';
            var symbol = pattern[at] == '\\' && at + 1 < pattern.Length ? pattern[++at] : pattern[at];
            plain.Add(isWild ? null : symbol);
            wildcard.Append((isWild, symbol) switch
            {
                (true, '%') => "*",
                (true, _) => "?",
                (_, '*' or '?' or '\\') => $@"\{symbol}",
                _ => $"{symbol}",
            });
        }

        var isPrefix = plain.Count > 1 && plain.IndexOf(null) == plain.Count - 1 && pattern[^1] == '%';
        return new LikePattern(
            wildcard.ToString(), isPrefix ? string.Concat(plain) : null, plain.FirstOrDefault(), plain.LastOrDefault());
    }
}

using System.Text.RegularExpressions;
using Flint.Catalog.Tables;

namespace Flint.Host.Shell;

/// <summary>Tells which SQL must be neither stored nor echoed.</summary>
internal static partial class TypedSecrets
{
    public static bool MayBeIn(string sql) => Secrets.MayBeIn(TokensOfText().Replace(sql, "_"));

    // Columns such as prompt_tokens, token_count and tokenizer are about pieces of text, and no option is named like them.
    [GeneratedRegex("token(?=s(?![a-z])|_?count|i[sz]e)", RegexOptions.IgnoreCase)]
    private static partial Regex TokensOfText();
}

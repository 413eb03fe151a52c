using Flint.OpenSearch.Tables.Options;

namespace Flint.Catalog.Tables;

/// <summary>Makes options and settings fit to be shown.</summary>
internal static class Secrets
{
    public static string Redact(string key, string value) => OptionKeys.IsSecret(key, value) ? "*********(redacted)" : value;

    /// <summary>Whether a text, which need not parse, names a secret option or holds an address with a password.</summary>
    public static bool MayBeIn(string text) => OptionKeys.IsSecret("", text)
        || text.Split([' ', '\t', '\r', '\n', '\'', '"', '`', '=']).Any(word => OptionKeys.IsSecret(word, ""));

    /// <summary>In the order of their keys.</summary>
    public static IEnumerable<KeyValuePair<string, string>> Redact(IReadOnlyDictionary<string, string> settings) => settings
        .OrderBy(setting => setting.Key, StringComparer.Ordinal)
        .Select(setting => KeyValuePair.Create(setting.Key, Redact(setting.Key, setting.Value)));
}

using System.Collections.Immutable;
using Flint.OpenSearch.Tables.Options;

namespace Flint.Catalog.Elastic;

/// <summary>What a session's SET statements say about tables in OpenSearch, under Spark's keys.</summary>
internal sealed class SessionSettings(IReadOnlyDictionary<string, string> settings)
{
    private const string CatalogPrefix = "spark.sql.catalog.";

    public static readonly SessionSettings None = new(ImmutableDictionary<string, string>.Empty);

    /// <summary>Whether a caller of the API made them.</summary>
    public bool AreRemote { get; init; }

    /// <summary>The catalogs that exist only in this session.</summary>
    public IEnumerable<string> Catalogs => settings
        .Select(setting => SplitCatalogKey(setting.Key) is (var name, null) && IsCatalogClass(setting.Value) ? name : null)
        .OfType<string>();

    /// <summary>The settings that are options of every table.</summary>
    public IEnumerable<KeyValuePair<string, string>> TableOptions => settings.Where(setting => IsTableOption(setting.Key));

    public static bool IsTableOption(string key) => OptionKeys.Plain(key) != key;

    public static bool IsCatalogClass(string value) => value.EndsWith("OpenSearchCatalog", StringComparison.Ordinal);

    /// <summary>The catalog that a key is about, and the option of it. No option stands for the catalog's class.</summary>
    public static (string Catalog, string? Option)? SplitCatalogKey(string key) =>
        key.StartsWith(CatalogPrefix, StringComparison.OrdinalIgnoreCase)
            && key[CatalogPrefix.Length..].Split('.', 2) is var parts
            ? (parts[0], parts.ElementAtOrDefault(1))
            : null;

    public IEnumerable<KeyValuePair<string, string>> OptionsOf(string catalog)
    {
        foreach (var (key, value) in settings)
        {
            if (SplitCatalogKey(key) is var (name, option) && name.Equals(catalog, StringComparison.OrdinalIgnoreCase))
            {
                yield return option is null ? new("type", ElasticCatalog.Format) : new(option, value);
            }
        }
    }
}

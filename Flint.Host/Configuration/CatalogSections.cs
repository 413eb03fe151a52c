using Flint.Catalog.Elastic;
using Flint.OpenSearch;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Writing;
using Flint.Sql.Errors;
using Flint.Streams;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration;

/// <summary>Reads <c>flint.catalogs</c>, and the options that all tables in OpenSearch have.</summary>
internal static class CatalogSections
{
    public const string TableDefaults = "opensearch.table-options";

    private const string Files = "files";

    public static FlintOptions Read(Section flint, FlintOptions service)
    {
        var types = OneOf(Files, "opensearch", "elasticsearch", "elastic");
        var catalogs = flint["catalogs"].Children().ToLookup(catalog => catalog.Require("type", types, Files) == Files);
        var defaults = OptionsOf(flint[TableDefaults], CheckDefault);
        Check(flint[TableDefaults], () => _ = new ReadOptions(TableOptions.None.With(defaults)));
        Check(flint[TableDefaults], () => _ = new WriteOptions(TableOptions.None.With(defaults)));
        return service with
        {
            FileCatalogs = [.. catalogs[true].Select(catalog => catalog.Name)],
            OpenSearchTableOptions = defaults,
            OpenSearchCatalogs = catalogs[false].ToDictionary(
                catalog => catalog.Name, catalog => Read(catalog, service.OpenSearch)),
        };
    }

    private static IReadOnlyDictionary<string, string> Read(Section catalog, OpenSearchOptions service)
    {
        var values = OptionsOf(catalog, key => ElasticCatalogOptions.CheckKeys([key]));
        var options = TableOptions.None.With(values, isConfigured: true);
        Check(catalog, () => _ = (new ElasticCatalogOptions(options), new ReadOptions(options), new WriteOptions(options)));
        Check(catalog, () => ConnectionOptions.Read(options, service));
        return values;
    }

    private static IReadOnlyList<string> CheckDefault(string key) => OptionKeys.IsIdentity(key)
        ? throw TableOptions.Invalid("The service's own connection belongs directly under flint.opensearch.")
        : OptionKeys.Check([key]);

    /// <param name="checkKey">Throws for an unknown key, and gives warnings.</param>
    private static Dictionary<string, string> OptionsOf(Section section, Func<string, IReadOnlyList<string>> checkKey)
    {
        var options = new Dictionary<string, string>();
        foreach (var (path, setting) in section.Entries())
        {
            var key = string.Join('.', path);
            try
            {
                foreach (var warning in checkKey(key))
                {
                    section.Warn(setting, warning[(key.Length + 1)..]);
                }

                options[key] = OptionKeys.NamesFile(key) ? Location(setting) : setting.Text ?? string.Join(',', setting.Items!);
            }
            catch (FlintException wrong) when (wrong is not ConfigurationException)
            {
                section.Report(setting, $"is wrong. {wrong.Message}");
            }
        }

        return options;
    }

    private static void Check(Section section, Action check)
    {
        try
        {
            check();
        }
        catch (FlintException wrong)
        {
            section.Report($"is wrong. {wrong.Message}");
        }
    }
}

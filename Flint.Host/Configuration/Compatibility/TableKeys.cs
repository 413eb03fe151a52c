using Flint.Catalog.Elastic;
using Flint.OpenSearch.Tables.Options;

namespace Flint.Host.Configuration.Compatibility;

/// <summary>Spark's keys for catalogs, and the connectors' keys that are options of every table in OpenSearch.</summary>
internal static class TableKeys
{
    /// <summary>The setting under our name for it. Null if it is not one of these.</summary>
    public static Setting? Translate(Setting setting, IReadOnlyList<Setting> all) =>
        SessionSettings.SplitCatalogKey(setting.Key) switch
        {
            // A catalog of any class but OpenSearch's held file tables.
            (var catalog, null) =>
                CompatibleKeys.AsOurs(setting, $"catalogs.{catalog}.type", HoldsIndices(setting) ? "opensearch" : "files"),
            (var catalog, { } option) when all.Any(other => Declares(other, catalog)) =>
                CompatibleKeys.AsOurs(setting, $"catalogs.{catalog}.{option}"),
            null when SessionSettings.IsTableOption(setting.Key)
                && OptionKeys.IsIn(setting.Key, [.. OptionKeys.Reading, .. OptionKeys.Writing])
                && !OptionKeys.IsIn(setting.Key, ["update.script*"]) =>
                CompatibleKeys.AsOurs(setting, $"{CatalogSections.TableDefaults}.{OptionKeys.Plain(setting.Key)}"),
            _ => null,
        };

    private static bool HoldsIndices(Setting catalogClass) => SessionSettings.IsCatalogClass(SettingValues.Text(catalogClass));

    private static bool Declares(Setting setting, string catalog) => !setting.IsEmptySection
        && (setting.Key == $"spark.sql.catalog.{catalog}"
            ? HoldsIndices(setting)
            : setting.Key == $"flint.catalogs.{catalog}.type" && setting.Text != "files");
}

using Flint.Catalog;
using Flint.Catalog.Elastic;
using Flint.Catalog.Tables;
using Flint.OpenSearch.Tables.Options;
using Flint.Sql.Syntax;
using Flint.Streams.Rewrite;
using Flint.Streams.Sources.OpenSearch;

namespace Flint.Streams.Statements;

/// <summary>SET and RESET. Settings hold for their session's statements, and never for an index's refresh.</summary>
internal sealed class SettingStatements(StatementContext context)
{
    public SqlResult Set(SetStatement set)
    {
        context.Session.RequireName("SET");
        var columns = Listings.Texts("key", "value");
        if (set is { Key: { } key, Value: { } value })
        {
            var warnings = Check(key, value);
            context.Session.Settings = context.Session.Settings.SetItem(key, value);
            return SqlResult.Of(columns, [[key, Secrets.Redact(key, value)]], warnings);
        }

        var shown = Secrets.Redact(context.Session.Settings).ToList();
        return set.Key is null
            ? SqlResult.Of(columns, shown.Select(setting => new[] { setting.Key, setting.Value }))
            : SqlResult.Of(columns, [[set.Key, shown.Find(setting => setting.Key == set.Key).Value ?? "<undefined>"]]);
    }

    public SqlResult Reset(ResetStatement reset)
    {
        var session = context.Session;
        session.RequireName("RESET");
        session.Settings = reset.Key is { } key ? session.Settings.Remove(key) : session.Settings.Clear();
        return SqlResult.Done();
    }

    private IReadOnlyList<string> Check(string key, string value)
    {
        switch (SessionSettings.SplitCatalogKey(key))
        {
            case (var catalog, _) when context.Names.FindCatalog(catalog) is not null && !context.Names.HoldsIndices(catalog):
                return SessionSettings.IsCatalogClass(value)
                    ? throw CatalogState.CatalogTaken(catalog)
                    : [$"{key} has no effect: {catalog} is a catalog of files."];
            case (_, null):
                return SessionSettings.IsCatalogClass(value) ? [] : throw TableOptions.Invalid(
                    $"SET makes only catalogs of indices. Give {key} the value {ElasticCatalogOptions.SparkClass}.");
            case (_, { } option):
                CheckValue(option, value);
                return ElasticCatalogOptions.CheckKeys([option]);
            case null when SessionSettings.IsTableOption(key):
                CheckValue(key, value);
                return OptionKeys.Check([key]);
            case null when OptimizerSettings.Accepts(key, value):
                return [];
            default:
                return [$"{key} has no effect here: queries always run as on Spark 3.5 in UTC, with ANSI mode off."];
        }
    }

    // A connection is checked when it is used, since its options arrive one by one.
    private void CheckValue(string key, string value)
    {
        SearchTables.CheckFiles([new(key, value)], context.Request.AllowedRoots);
        _ = new ReadOptions(TableOptions.None.With([new(key, value)]));
    }
}

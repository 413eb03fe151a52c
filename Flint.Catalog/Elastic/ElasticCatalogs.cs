using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Options;

namespace Flint.Catalog.Elastic;

/// <summary>Opens catalogs of indices by name, whether the configuration, CREATE CATALOG or a session's SET made them.</summary>
/// <param name="tableDefaults">Configured options that every table in OpenSearch has unless it says otherwise.</param>
internal sealed class ElasticCatalogs(
    Clusters clusters,
    IReadOnlyDictionary<string, IReadOnlyDictionary<string, string>> configured,
    IReadOnlyDictionary<string, string> tableDefaults)
{
    public TableOptions Defaults { get; } = TableOptions.None.With(tableDefaults, isConfigured: true);

    public Clusters Clusters => clusters;

    public IEnumerable<string> Names(CatalogState state, SessionSettings session) => Names(configured.Keys, state, session);

    public static IEnumerable<string> Names(IEnumerable<string> configured, CatalogState state, SessionSettings session) =>
        configured.Concat(state.Catalogs.Select(catalog => catalog.Name))
            .Concat(session.Catalogs)
            .Distinct(StringComparer.OrdinalIgnoreCase);

    /// <summary>Null if there is none of that name. Sends nothing.</summary>
    public ElasticCatalog? Find(string name, CatalogState state, SessionSettings session)
    {
        var found = Names(state, session).FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (found is null)
        {
            return null;
        }

        var options = Defaults.With(session.TableOptions.Where(option => !OptionKeys.IsIdentity(option.Key)));
        var created = state.FindCatalog(found);
        options = configured.TryGetValue(found, out var own)
            ? options.With(own, isConfigured: true)
            : options.With(created?.Options ?? new Dictionary<string, string>(), isRemote: created is { IsRemote: true });
        return Open(found, options.With(session.OptionsOf(found), isRemote: session.AreRemote));
    }

    /// <summary>Checks the options' values.</summary>
    public ElasticCatalog Open(string name, TableOptions options)
    {
        _ = new ReadOptions(options);
        return new ElasticCatalog(name, options, clusters.ClientFor(options));
    }
}

using Flint.Catalog.Elastic;
using Flint.Catalog.Tables;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Tables.Schema;
using Flint.Streams.Names;

namespace Flint.Streams.Sources.OpenSearch;

/// <summary>Finds the cluster, the indices and the options behind a table in OpenSearch, in a catalog or made by USING.</summary>
internal sealed class SearchTables(ElasticCatalogs catalogs, NameScope names)
{
    private const string FlintFormat = "flint";

    private static readonly string[] Formats =
        [ElasticCatalog.Format, FlintFormat, "elasticsearch", "org.opensearch.spark.sql", "org.elasticsearch.spark.sql"];

    private static readonly KeyValuePair<string, string>[] ConnectorDefaults = [new("read.field.empty.as.null", "true")];

    public static bool Is(TableDefinition table) => Formats.Contains(table.Format);

    /// <summary>Keeps a remote statement's certificates and keys within the folders that it may use.</summary>
    public static void CheckFiles(IEnumerable<KeyValuePair<string, string>> options, IReadOnlyList<string>? allowedRoots)
    {
        foreach (var (_, path) in options.Where(option => allowedRoots is not null && OptionKeys.NamesFile(option.Key)))
        {
            AllowedRoots.Check(Certificates.PathOf(path), allowedRoots!);
        }
    }

    /// <summary>Null for a table that CREATE TABLE made.</summary>
    public ElasticCatalog? CatalogOf(TableName table) =>
        names.HoldsIndices(table.Catalog) ? catalogs.Find(table.Catalog, names.Catalog, names.Settings) : null;

    /// <summary>Sends nothing, and the indices need not exist.</summary>
    /// <param name="extraOptions">An index's own options for this table.</param>
    public SearchTable Open(TableDefinition table, IReadOnlyDictionary<string, string>? extraOptions = null)
    {
        var opened = CatalogOf(table.Name)?.Table(table.Location ?? table.Name.Name) ?? OpenDeclared(table);
        if (extraOptions is null)
        {
            return opened;
        }

        // An index's options are published in its _meta.
        return extraOptions.Keys.FirstOrDefault(key => !OptionKeys.IsIn(key, OptionKeys.Reading)) is { } wrong
            ? throw TableOptions.Invalid($"{wrong} is not an option of reading, so it cannot stand in extra_options.")
            : new SearchTable(opened.Client, opened.Resource, opened.Options.With(extraOptions));
    }

    /// <summary>Checks a declared table's options. Only one that lists no columns needs its indices to exist.</summary>
    public async Task<TableDefinition> DefineAsync(TableDefinition declared, CancellationToken cancellation)
    {
        OptionKeys.Check(declared.Options.Keys);
        if (declared.PartitionedBy.Count > 0)
        {
            throw TableOptions.Invalid("A table in OpenSearch has no partition columns. Leave PARTITIONED BY out.");
        }

        var table = declared.Location is not { } location ? declared : declared with
        {
            Location = null,
            Options = new Dictionary<string, string>(declared.Options) { ["path"] = location },
        };
        var opened = OpenDeclared(table);
        if (table.Columns.Count > 0)
        {
            return table;
        }

        var (_, mapping) = await opened.FindAsync(cancellation) ?? throw opened.Missing();
        return table with { Columns = new TableSchema(mapping, opened.Reading).Columns() };
    }

    private SearchTable OpenDeclared(TableDefinition table)
    {
        // Otherwise a session could send the table's stored credentials to an address of its own.
        var hasIdentity = table.Options.Keys.Any(OptionKeys.IsIdentity);
        var usesConnectorDefaults = table.Format != FlintFormat && catalogs.Defaults.Text(ConnectorDefaults[0].Key) is null;
        var options = catalogs.Defaults
            .With(usesConnectorDefaults ? ConnectorDefaults : [])
            .With(
                names.Settings.TableOptions.Where(option => !(hasIdentity && OptionKeys.IsIdentity(option.Key))),
                isRemote: names.Settings.AreRemote)
            .With(table.Options, isRemote: table.AllowedRoots is not null);
        var resource = options.Text("resource.read", "resource", "path", "resource.write") ?? table.Name.Name.ToLowerInvariant();
        return new SearchTable(
            catalogs.Clusters.ClientFor(options), string.Join(',', resource.Split(',', StringSplitOptions.TrimEntries)), options)
        {
            WriteResource = (options.Text("resource.write", "resource", "path") ?? resource).Trim(),
        };
    }
}

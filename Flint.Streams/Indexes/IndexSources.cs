using System.Collections.Immutable;
using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Sql.Planning;
using Flint.Sql.Types;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Indexes;

/// <summary>An index's query, with an open source for each table that it streams.</summary>
internal sealed class IndexSources : IDisposable
{
    private readonly SortedDictionary<string, ITableSource> _streams = new(StringComparer.Ordinal);
    private readonly Dictionary<string, TableDefinition> _tables = [];
    private readonly CatalogState _catalog;
    private readonly IndexDefinition _definition;

    public IndexSources(FlintRuntime runtime, CatalogState catalog, IndexDefinition definition)
    {
        _catalog = catalog;
        _definition = definition;
        Query = new IndexQuery(runtime, catalog, definition);
        Plan = Query.Plan(runtime.Time.GetUtcNow());
        try
        {
            foreach (var scan in Plan.Streams.DistinctBy(IndexQuery.TableOf))
            {
                var table = _tables[IndexQuery.TableOf(scan)] = Query.Symbols.DefinitionOf(scan.Table);
                var extra = ExtraOptionsFor(table, definition);
                var source = _streams[IndexQuery.TableOf(scan)] = Query.Symbols.Open(scan.Table, definition.Name.Key(), extra);

                // A batch plans anew, so what this plan's clock says does not hold for it.
                (source as INarrowableSource)?.Narrow(
                [
                    .. Plan.Streams.Where(other => other.Table.Name == scan.Table.Name).Select(other => other with
                    {
                        Filters = [.. other.Filters.Where(filter => !filter.ReadsClock)],
                        Limit = other.Filters.Any(filter => filter.ReadsClock) ? null : other.Limit,
                    }),
                ]);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IndexQuery Query { get; }

    /// <summary>For its shape. Each batch plans anew, with its own "now".</summary>
    public IndexPlan Plan { get; }

    public IReadOnlyDictionary<string, ITableSource> Streams => _streams;

    public ImmutableSortedDictionary<string, TableShape> Shapes =>
        _tables.ToImmutableSortedDictionary(
            table => table.Key, table => new TableShape(table.Value.Format, table.Value.Location, table.Value.Columns));

    /// <summary>Whether a key of <c>extra_options</c> is the table's full name or the end of it.</summary>
    public static bool IsNameOf(string key, string table) =>
        $".{table}".EndsWith($".{key.Replace("`", "", StringComparison.Ordinal)}", StringComparison.OrdinalIgnoreCase);

    /// <summary>A table's options as an index has them, or a query if that is null. Names are in lower case.</summary>
    public static SortedDictionary<string, string> OptionsOf(TableDefinition table, IndexDefinition? index)
    {
        var options = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (var (name, value) in table.Options.Concat(ExtraOptionsFor(table, index)?.AsEnumerable() ?? []))
        {
            options[name.ToLowerInvariant()] = value;
        }

        return options;
    }

    public SortedDictionary<string, string> OptionsOf(string table) => OptionsOf(_tables[table], _definition);

    public TableDefinition DefinitionOf(string table) => _tables[table];

    /// <summary>Opens the sources of a generation that is under way, unless their tables have changed beneath it.</summary>
    public static IndexSources Resume(FlintRuntime runtime, CatalogState catalog, Build build)
    {
        // After an ALTER between full refresh and streaming, the live generation is still what it was built as.
        var options = build.Definition.Options;
        var asBuilt = options.IsStreaming == build.Streamed
            ? options
            : options.With("auto_refresh", "false").With("incremental_refresh", build.Streamed ? "true" : "false");
        var sources = new IndexSources(runtime, catalog, build.Definition with { Options = asBuilt });
        if (sources.FindChangedTable(build) is { } table)
        {
            sources.Dispose();
            throw new FlintException(ErrorKind.Conflict, "TABLE_REDEFINED",
                $"The table {table} has another format or location, or gives other columns, than when {build.Definition.Name} " +
                $"began to read it. Rebuild with REFRESH {build.Definition.Name} FULL.");
        }

        return sources;
    }

    /// <summary>Whether the catalog still has each table as it was when this was opened.</summary>
    public bool IsCurrentIn(CatalogState catalog) => Plan.Streams.Concat(Plan.Lookups).All(scan =>
        Query.Symbols.SearchTables.CatalogOf(Query.Symbols.DefinitionOf(scan.Table).Name) is { Name: var cluster }
            ? _catalog.FindCatalog(cluster) == catalog.FindCatalog(cluster)
            : TableIn(_catalog, scan) == TableIn(catalog, scan));

    /// <summary>New columns and other options do not count, since positions and state stay right under them.</summary>
    public string? FindChangedTable(Build build) => Shapes.Keys.FirstOrDefault(table =>
        !IsInPlace(table, build)
        || _tables[table].Columns.Any(now => build.Tables[table].Columns.Any(then => IsRetyped(then, now)))
        || (build.Definition.Query is not null && !Plan.Columns.SequenceEqual(build.Definition.Columns)));

    /// <param name="earlier">The generation that this one is to replace, so that "latest" is not taken twice.</param>
    /// <param name="takesOver">It replaces an index whose start is not known, so "latest" takes all that is there.</param>
    public async Task<ImmutableSortedDictionary<string, InputProgress>> StartAsync(
        Build? earlier, bool takesOver, CancellationToken cancellation)
    {
        var start = ImmutableSortedDictionary<string, InputProgress>.Empty;
        foreach (var (table, source) in _streams)
        {
            var starting = takesOver || (earlier is not null && IsInPlace(table, earlier))
                ? source.StartAgainAsync(earlier?.Start.GetValueOrDefault(table) ?? InputProgress.None, cancellation)
                : source.StartAsync(cancellation);
            start = start.Add(table, await starting);
        }

        return start;
    }

    public void Dispose()
    {
        foreach (var source in _streams.Values)
        {
            source.Dispose();
        }
    }

    private TableDefinition? TableIn(CatalogState catalog, TableScan scan) =>
        catalog.FindTable(Query.Symbols.DefinitionOf(scan.Table).Name);

    private static IReadOnlyDictionary<string, string>? ExtraOptionsFor(TableDefinition table, IndexDefinition? index) =>
        index?.Options.ExtraOptions.FirstOrDefault(target => IsNameOf(target.Key, table.Name.ToString())).Value;

    private static bool IsRetyped(Column then, Column now) =>
        then.Name.Equals(now.Name, StringComparison.OrdinalIgnoreCase) && then.Type != now.Type;

    private bool IsInPlace(string table, Build build) =>
        build.Tables.TryGetValue(table, out var shape)
            && (shape.Format, shape.Location) == (_tables[table].Format, _tables[table].Location);
}

using System.Collections.Immutable;
using Flint.Catalog.Tables;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Queries;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;
using Flint.Streams.Sources.OpenSearch;

namespace Flint.Streams.Names;

/// <summary>Stands either for a query or for files.</summary>
internal sealed record TemporaryView(ViewSymbol? Query, TableDefinition? Files)
{
    /// <summary>The statement that made a query's view.</summary>
    public string? Text { get; init; }
}

/// <summary>Tells the planner what names mean, and then opens the tables that it chose.</summary>
internal sealed class CatalogSymbols(
    FlintRuntime runtime, NameScope names, IReadOnlyDictionary<string, TemporaryView>? temporaryViews = null) : ISymbols
{
    private readonly Dictionary<string, TableDefinition> _resolved = new(StringComparer.OrdinalIgnoreCase);

    public SearchTables SearchTables { get; } = new(runtime.Catalogs, names);

    public RelationSymbol Resolve(QualifiedName name)
    {
        var temporary = name.Parts is [var shortName] ? temporaryViews?.GetValueOrDefault(shortName) : null;
        if (temporary?.Query is { } query)
        {
            return query;
        }

        var fullName = names.Table(name);
        var table = temporary?.Files
            ?? names.Catalog.FindTable(fullName)
            ?? (names.Catalog.FindView(fullName) is { } view ? ViewSource.TableOf(view) : throw names.NotFound(name));
        _resolved[table.Name.ToString()] = table;
        return new TableSymbol(
            table.Name.ToString(), table.Columns, ViewSource.IsView(table) ? [] : TableSources.MetadataColumns(table));
    }

    public TableDefinition DefinitionOf(TableSymbol symbol) => _resolved[symbol.Name];

    /// <param name="consumer">Who reads, for outside tools that show it.</param>
    public ITableSource Open(TableSymbol symbol, string consumer, IReadOnlyDictionary<string, string>? extraOptions = null)
    {
        var table = DefinitionOf(symbol);
        if (SearchTables.Is(table))
        {
            return new SearchTableSource(
                runtime, symbol, SearchTables.Open(table, extraOptions), SearchTables.CatalogOf(table.Name)?.Options);
        }

        return ViewSource.IsView(table)
            ? new ViewSource(runtime, table)
            : runtime.Sources.Open(table, extraOptions ?? ImmutableDictionary<string, string>.Empty, consumer);
    }
}

using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.OpenSearch.Mappings;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Sql.Syntax;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping;
using Flint.Streams.Names;
using Flint.Streams.Queries;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;
using Flint.Streams.Sources.OpenSearch;

namespace Flint.Streams.Indexes;

/// <summary>
/// Makes checked definitions. Whatever can be found wrong without OpenSearch is refused here, before anything exists.
/// </summary>
internal sealed class IndexDefiner(FlintRuntime runtime)
{
    public JsonObject MappingsOf(IndexDefinition definition) => IndexMappings.For(
        definition.Name.Kind == IndexKind.Skipping
            ? new SkippingLayout(definition, runtime.Strategies).Fields
            : definition.Columns,
        definition.Options.IndexMappings);

    public IndexDefinition Define(CreateIndex statement, NameScope names)
    {
        var name = names.Index(statement.Index);
        if (name.Kind != IndexKind.MaterializedView)
        {
            names.RequireTable(statement.Index.Owner);
        }

        names.Catalog.RequireDatabase(new Scope(name.Owner.Catalog, name.Owner.Database));
        var options = IndexOptionRules.Read(statement.Options);
        var definition = statement switch
        {
            CreateMaterializedView view => new IndexDefinition(name, names.Current, view.Query.Text.Trim(), [], null, options),
            CreateCoveringIndex covering => new IndexDefinition(
                name, names.Current, null, [.. covering.Columns.Select(Covered)], covering.Filter?.Text.Trim(), options),
            CreateSkippingIndex skipping =>
                new IndexDefinition(name, names.Current, null, Summarised(skipping), skipping.Filter?.Text.Trim(), options),
            _ => throw new ArgumentOutOfRangeException(nameof(statement)),
        };
        return Complete(definition, names.Catalog, statement);
    }

    /// <summary>Checks a definition against the catalog as it is now, and fills in all that follows from it.</summary>
    public IndexDefinition Complete(IndexDefinition given, CatalogState catalog, CreateIndex? written = null)
    {
        var definition = given with { Options = IndexOptionRules.Complete(given.Options, runtime.Options.CheckpointMandatory) };
        var query = new IndexQuery(runtime, catalog, definition, written);
        var plan = query.Plan(runtime.Time.GetUtcNow());
        definition = definition with
        {
            Columns = definition.Query is null ? [.. definition.Indexed.Select(column => Describe(column, plan))] : plan.Columns,
            SourceTables = [.. plan.Streams.Concat(plan.Lookups).Select(scan => scan.Table.Name).Distinct()],
            Checkpoint = CheckpointOf(definition),
        };

        if (definition.Options.IsStreaming
            && plan.Streams.FirstOrDefault(scan => ViewSource.IsView(query.Symbols.DefinitionOf(scan.Table))) is { } view)
        {
            throw Invalid("UNSUPPORTED_STREAMING_QUERY",
                $"The materialized view {view.Table.Name} cannot be streamed. Use full refresh, or read the view's own tables.");
        }

        if ((definition.Options.IsStreaming || definition.Name.Kind == IndexKind.Skipping)
            && plan.Streams.FirstOrDefault(scan => SearchTables.Is(query.Symbols.DefinitionOf(scan.Table))) is { } indices)
        {
            throw Invalid("UNSUPPORTED_STREAMING_QUERY",
                $"{indices.Table.Name} is in OpenSearch, which has neither files nor a feed of changes. "
                + "Build a view of it by full refresh, or join a stream with it.");
        }

        if (definition.Name.Kind == IndexKind.Skipping
            && !(plan is RowPlan { Streams: [var only], Lookups: [] }
                && TableReading.HasFiles(query.Symbols.DefinitionOf(only.Table))))
        {
            throw Invalid("UNSUPPORTED_SKIPPING_INDEX",
                "A skipping index summarises the files of one table, and its filter can read no other. " +
                "Use a covering index or a materialized view.");
        }

        CheckExtraOptions(definition, catalog);
        IndexSettings.Parse(definition.Options.IndexSettings);
        MappingsOf(definition);
        return definition;
    }

    private string? CheckpointOf(IndexDefinition definition) =>
        (definition.Options.CheckpointLocation, runtime.Options.CheckpointRoot) switch
        {
            ({ } location, _) => Locations.Normalize(location.Length > 1 ? location.TrimEnd('/') : location),
            (_, { } root) => definition.Checkpoint ?? Locations.Normalize($"{root.TrimEnd('/')}/{definition.Name.Key()}"),
            _ => null,
        };

    private void CheckExtraOptions(IndexDefinition definition, CatalogState catalog)
    {
        var targets = definition.Options.ExtraOptions.Keys.Where(target => target != "sink");
        if (targets.FirstOrDefault(
            target => !definition.SourceTables.Any(table => IndexSources.IsNameOf(target, table))) is { } unknown)
        {
            throw Invalid("INVALID_OPTION",
                $"extra_options names '{unknown}', which the query does not read. " +
                $"Its tables are {string.Join(", ", definition.SourceTables)}.");
        }

        // Each source checks its own options when it is opened.
        new IndexSources(runtime, catalog, definition).Dispose();
    }

    private static Column Describe(IndexedColumn indexed, IndexPlan plan)
    {
        var name = string.Join('.', indexed.Path);
        return plan.Columns.First(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    private static IndexedColumn Covered(QualifiedName column) =>
        new(column.Parts, null, ImmutableSortedDictionary<string, string>.Empty);

    private List<IndexedColumn> Summarised(CreateSkippingIndex statement) =>
    [
        .. statement.Columns.Select(
            column => new IndexedColumn(column.Column.Parts, column.Strategy, runtime.Strategies.ParametersOf(column))),
    ];

    private static FlintException Invalid(string code, string message) => new(ErrorKind.Invalid, code, message);
}

using System.Text.Json.Nodes;
using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.OpenSearch.Mappings;
using Flint.OpenSearch.Snapshots.Builders;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Metadata;
using Flint.Streams.Names;
using Flint.Streams.Queries;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Sources.OpenSearch;
using Flint.Streams.Statements;

namespace Flint.Streams.Snapshots;

/// <summary>What a build makes, whatever its input. A plain query is treated as a view that no catalog lists.</summary>
/// <param name="IsFlintIndex">Whether a restore hands the index over to the service.</param>
/// <param name="IdColumn">A query's column that is the id, and no part of the document.</param>
internal sealed record SnapshotRecipe(
    CatalogState Catalog, IndexDefinition Definition, SnapshotLayout Layout, bool IsFlintIndex, string? IdColumn)
{
    public static SnapshotRecipe Of(FlintRuntime runtime, NameScope names, BuildRequest request)
    {
        var definer = new IndexDefiner(runtime);
        return (request.Sql is null ? null : SqlParser.ParseStatement(request.Sql)) switch
        {
            null => OfIndex(definer.Complete(IndexListings.Require(names.Catalog, request.FlintIndex!), names.Catalog)),
            CreateIndex create => OfIndex(definer.Define(create, names)),
            QueryStatement => OfQuery(runtime, names, request),
            _ => throw Invalid("--query takes a query, or the CREATE statement of a materialized view or an index."),
        };

        SnapshotRecipe OfIndex(IndexDefinition definition)
        {
            if ((request.Settings ?? request.Mappings) is not null)
            {
                throw Invalid(
                    "A Flint index takes its settings and mappings from its options index_settings and index_mappings.");
            }

            var mappings = definer.MappingsOf(definition);
            mappings["_meta"] = FlintMetadata.Of(definition, "creating", lastRefresh: null);
            var layout = LayOut(request, request.Index ?? definition.Name.Key(), definition.Options.IndexSettings, mappings);
            return new SnapshotRecipe(names.Catalog, definition with { Declared = false, Checkpoint = null }, layout, true, null);
        }
    }

    public IndexSources OpenSources(FlintRuntime runtime) => new(runtime, Catalog, Definition);

    public string Fingerprint(IndexSources sources) => StoredJson.Fingerprint(
        Definition,
        Layout,
        sources.Plan.Streams.Concat(sources.Plan.Lookups).Select(scan => TableReading.Of(TableOf(sources.Query, scan))).ToList());

    /// <summary>Why two evaluations may not give the same ids, with the remedy. Null if they do.</summary>
    public string? WhyNotInParts(IndexSources sources, DateTimeOffset now)
    {
        if (sources.Plan.Streams.FirstOrDefault(scan => !HasPositions(TableOf(sources.Query, scan))) is { } unpinned)
        {
            return $"{unpinned.Table.Name} is in OpenSearch, where input cannot be pinned. Copy it into a table of files first";
        }

        if (Definition.Query is { } text && FindRandom(text, sources.Query, now) is { } random)
        {
            return $"{random} is random. Derive the value from the row, as xxhash64 does";
        }

        return sources.Plan is WholePlan { HasId: false }
            ? "its rows have no _id, no group key and no position in a table. "
                + (IsFlintIndex ? "Give the index an id_expression" : "Add a column named _id")
            : null;
    }

    private static SnapshotRecipe OfQuery(FlintRuntime runtime, NameScope names, BuildRequest request)
    {
        var index = request.Index ?? throw Invalid("A query's index needs a name. Give one with --index.");
        var name =
            new IndexName(IndexKind.MaterializedView, new TableName(names.Current.Catalog, names.Current.Database, index), null);
        var definition = new IndexDefinition(
            name, names.Current, request.Sql!.TrimEnd().TrimEnd(';'), [], null, IndexOptions.None);
        var query = new IndexQuery(runtime, names.Catalog, definition);
        var now = runtime.Time.GetUtcNow();
        var plan = query.Plan(now);
        var id = plan.Columns.FirstOrDefault(column => column.Name.Equals("_id", StringComparison.OrdinalIgnoreCase));
        var options = definition.Options;
        if (id is not null)
        {
            options = options.With("id_expression", SqlText.Identifier(id.Name));
        }
        else if (plan is WholePlan && plan.Streams.All(scan => HasPositions(TableOf(query, scan))))
        {
            // Planned as a stream of one batch, an aggregate takes its ids from group keys, and a join from positions.
            var streamed = options.With("incremental_refresh", "true").With("watermark_delay", "0 seconds");
            var complete = streamed.With("output_mode", "complete");
            options = TryPlan(complete) is AggregatePlan ? complete : TryPlan(streamed) is RowPlan ? streamed : options;
        }

        var mappings = IndexMappings.For([.. plan.Columns.Where(column => column != id)], request.Mappings);
        return new SnapshotRecipe(
            names.Catalog,
            definition with { Options = options, Columns = plan.Columns },
            LayOut(request, index, request.Settings, mappings),
            IsFlintIndex: false,
            id?.Name);

        IndexPlan? TryPlan(IndexOptions tried)
        {
            try
            {
                return new IndexQuery(runtime, names.Catalog, definition with { Options = tried }).Plan(now);
            }
            catch (SqlException)
            {
                return null;
            }
        }
    }

    private static SnapshotLayout LayOut(BuildRequest request, string index, string? settings, JsonObject mappings)
    {
        var complete = IndexSettings.ForGeneration(IndexSettings.Parse(settings), template: null);
        complete.Remove("index.hidden");
        return SnapshotLayout.Of(index, request.Snapshot, request.Shards, complete, mappings);
    }

    private static string? FindRandom(string text, IndexQuery query, DateTimeOffset now)
    {
        var syntax = SqlParser.ParseQuery(new SqlFragment(text, new TextPosition(1, 1)));
        var steps = QueryPlanner.Bind(syntax, new PlanningContext(query.Symbols, now, syntax.At)).Plan.SelfAndDescendants();
        return steps.SelectMany(step => step.Expressions).FirstOrDefault(value => value.IsRandom)?.Display;
    }

    private static TableDefinition TableOf(IndexQuery query, TableScan scan) => query.Symbols.DefinitionOf(scan.Table);

    private static bool HasPositions(TableDefinition table) => !ViewSource.IsView(table) && !SearchTables.Is(table);

    private static FlintException Invalid(string message) => new(ErrorKind.Invalid, "INVALID_OPTION", message);
}

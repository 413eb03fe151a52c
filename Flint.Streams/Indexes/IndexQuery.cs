using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Names;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes;

/// <summary>An index's definition as a query over the tables of one moment of the catalog.</summary>
/// <param name="written">The statement that it comes from, if that is at hand, so that errors point into its text.</param>
internal sealed class IndexQuery(
    FlintRuntime runtime, CatalogState catalog, IndexDefinition definition, CreateIndex? written = null)
{
    private static readonly TextPosition Beginning = new(1, 1);

    public CatalogSymbols Symbols { get; } = new(runtime, new NameScope(runtime.Options, catalog, definition.Scope));

    /// <summary>The name under which an index keeps its progress in a table.</summary>
    public static string TableOf(TableScan scan) => scan.Table.Name.ToLowerInvariant();

    public IndexPlan Plan(DateTimeOffset now, bool withoutFilters = false)
    {
        var options = definition.Options;
        var idAt = written?.Options.FirstOrDefault(option => option.Key == "id_expression")?.At;
        var id = definition.Name.Kind == IndexKind.Skipping ? null : Fragment(options.IdExpression, idAt);
        return Plan(new IndexPlanOptions(options.IsStreaming, options.OutputMode, options.WatermarkDelay is not null, id, now)
        {
            WithoutFilters = withoutFilters,
        });
    }

    /// <summary>The same query in a form that takes rows one by one, if it has one over the same scans.</summary>
    public IndexPlan? TryPlanRowWise(DateTimeOffset now, SqlFragment? id = null)
    {
        try
        {
            return Plan(new IndexPlanOptions(true, OutputMode.Complete, true, id, now)) is { Lookups: [] } plan ? plan : null;
        }
        catch (SqlException)
        {
            return null;
        }
    }

    /// <summary>
    /// The form in which parts of a batch can be evaluated apart, and any number of times, if there is one. A full refresh that
    /// groups becomes an <see cref="AggregatePlan"/>.
    /// </summary>
    public IndexPlan? TryPlanForShares(DateTimeOffset now) => Plan(now) switch
    {
        RowPlan { IsRandom: true } => null,
        WholePlan whole =>
            TryPlanRowWise(now, Fragment(definition.Options.IdExpression, null)) is AggregatePlan { MergesPlainly: true } grouped
                && ColumnsReadBy(grouped).SequenceEqual(ColumnsReadBy(whole))
                ? grouped
                : null,
        var plan => plan,
    };

    private static IEnumerable<string> ColumnsReadBy(IndexPlan plan) =>
        plan.Streams.SelectMany(scan => scan.Columns.Select(column => $"{column.Name} {column.Type}").Prepend(TableOf(scan)));

    private IndexPlan Plan(IndexPlanOptions options)
    {
        if (Fragment(definition.Query, (written as CreateMaterializedView)?.Query.At) is { } query)
        {
            return IndexPlanner.PlanView(SqlParser.ParseQuery(query), Symbols, options);
        }

        var owner = definition.Name.Owner;
        var table = written?.Index.Owner ?? new QualifiedName([owner.Catalog, owner.Database, owner.Name], Beginning);
        var (columns, filter) = written switch
        {
            CreateCoveringIndex covering => (covering.Columns, covering.Filter),
            CreateSkippingIndex skipping => ([.. skipping.Columns.Select(column => column.Column)], skipping.Filter),
            _ => (
                [.. definition.Indexed.Select(column => new QualifiedName(column.Path, Beginning))],
                Fragment(definition.Filter, null)),
        };

        // A skipping index may summarise one column in several ways.
        var read = definition.Name.Kind == IndexKind.Skipping
            ? [.. columns.DistinctBy(column => $"{column}", StringComparer.OrdinalIgnoreCase)]
            : columns;
        return IndexPlanner.PlanCovering(table, read, filter, Symbols, options);
    }

    private static SqlFragment? Fragment(string? text, TextPosition? at) =>
        text is null ? null : new SqlFragment(text, at ?? Beginning);
}

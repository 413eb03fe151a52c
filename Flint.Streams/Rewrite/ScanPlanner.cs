using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Input;
using Flint.Checkpoint.Storage;
using Flint.Engine;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Skipping;
using Flint.Streams.Rewrite.Conditions;
using Flint.Streams.Rewrite.Covering;
using Flint.Streams.Runtime;

namespace Flint.Streams.Rewrite;

/// <summary>
/// Chooses how a scan uses its table's indexes. They only ever save work: one that is stale, unfit or out of reach leaves its
/// part to the files.
/// </summary>
internal sealed record ScanPlanner(FlintRuntime Runtime, IndexDirectory Indexes, CatalogState Catalog, OptimizerSettings Settings)
{
    /// <summary>Decides as usual, but fetches no documents.</summary>
    public bool OnlyExplains { get; init; }

    /// <param name="session">Must be idle until this ends.</param>
    public async Task<ScanChoice> ImproveAsync(
        ListedScan scan, ScanChoice choice, EngineSession session, CancellationToken cancellation)
    {
        var wanted = new Lazy<Task<Condition>>(async () => ConditionReader.WhereTrue(await FoldAsync(scan.Scan.Filters)));

        // Skipping comes first, since a covering index must be cheaper than what is left.
        var candidates = Catalog.AllIndexes().Select(index => index.Name)
            .Where(name => name.Kind != IndexKind.MaterializedView && name.Owner == scan.Table.Name)
            .OrderBy(name => name.Kind != IndexKind.Skipping);
        foreach (var name in candidates)
        {
            try
            {
                var next = await UseAsync(name);
                choice = next with
                {
                    Verdicts = [.. choice.Verdicts, .. next.Verdicts],
                    Warnings = [.. choice.Warnings, .. next.Warnings],
                };
            }
            catch (IndexUnfitException unfit)
            {
                choice = choice with { Verdicts = [.. choice.Verdicts, new(name, IsUsed: false, unfit.Message)] };
            }
            catch (Exception fault) when (fault is FlintException or IOException or UnauthorizedAccessException)
            {
                var reason = $"it cannot be read. {fault.Message}";
                choice = choice with
                {
                    Verdicts = [.. choice.Verdicts, new(name, IsUsed: false, reason)],
                    Warnings = [.. choice.Warnings, $"{name} is not used: {reason}"],
                };
            }
        }

        return choice;

        async Task<ScanChoice> UseAsync(IndexName name)
        {
            RequireAllowed(name, scan, choice);
            var state = (await Indexes.InspectAsync(name.Key(), cancellation)).State;
            var live = RequireFilled(state);
            if (BindFilter(live.Definition, scan) is { } filter
                && !Implication.Holds(await wanted.Value, (await FoldAsync([filter]))[0]))
            {
                throw new IndexUnfitException($"the query's conditions do not imply its filter, {live.Definition.Filter}.");
            }

            return name.Kind == IndexKind.Skipping
                ? await PruneAsync(state, scan, await wanted.Value, choice.Ranges, cancellation)
                : await new CoveringRewrite(Runtime, Indexes, live, scan)
                    .ChooseAsync(await wanted.Value, choice.Ranges, fetches: !OnlyExplains, cancellation);
        }

        Task<IReadOnlyList<Expr>> FoldAsync(IReadOnlyList<Expr> filters) =>
            ConstantParts.FoldAsync(filters, session, cancellation);
    }

    private static Build RequireFilled(IndexState state) => state switch
    {
        { Phase: IndexPhase.Deleted or IndexPhase.Vacuuming } => throw new IndexUnfitException("it has been dropped."),
        { Live: { Progress.Batches: > 0 } live } => live,
        _ => throw new IndexUnfitException("it has not read any input yet."),
    };

    private void RequireAllowed(IndexName name, ListedScan scan, ScanChoice soFar)
    {
        var obstacle = name.Kind switch
        {
            _ when !Settings.Enabled => $"{OptimizerSettings.EnabledKey} is false.",
            IndexKind.Covering when !Settings.CoveringEnabled => $"{OptimizerSettings.CoveringKey} is false.",
            _ when !TableReading.HasFiles(scan.Table) => "only a table of files is answered from an index.",
            _ when soFar.Covered is not null => "another covering index is used.",
            _ => null,
        };
        if (obstacle is not null)
        {
            throw new IndexUnfitException(obstacle);
        }
    }

    /// <returns>Null if the index is not partial.</returns>
    private Expr? BindFilter(IndexDefinition index, ListedScan scan)
    {
        if (index.Filter is null)
        {
            return null;
        }

        // A scan lists only the conjuncts that depend on its row alone. As one conjunct, the filter is there whole or not at all.
        var (owner, at) = (index.Name.Owner, new TextPosition(1, 1));
        var text = $"SELECT 1 FROM {SqlText.Name([owner.Catalog, owner.Database, owner.Name])} WHERE NOT NOT ({index.Filter}\n)";
        var symbols = new IndexQuery(Runtime, Catalog, index).Symbols;
        var plan = QueryPlanner.Plan(SqlParser.ParseQuery(new SqlFragment(text, at)), symbols, Runtime.Time.GetUtcNow());
        return plan.Scans is [{ Filters: [{ ReadsClock: false } filter] } only] && !only.Columns.Any(scan.IsCorruptColumn)
            ? filter
            : throw new IndexUnfitException("its filter depends on more than a row's values, such as the clock.");
    }

    private async Task<ScanChoice> PruneAsync(
        IndexState state, ListedScan scan, Condition wanted, IReadOnlyList<InputRange> files, CancellationToken cancellation)
    {
        var live = state.Live!;
        var pruning = new FilePruning(new SkippingLayout(live.Definition, Runtime.Strategies), scan, wanted);
        if (!pruning.CanDecide && live.Definition.Filter is null)
        {
            throw new IndexUnfitException("no condition that all wanted rows must meet compares its columns with constants.");
        }

        try
        {
            var checkpoint = new Lazy<CheckpointFolder>(() => Checkpoints.Open(Runtime, live.Address(), state.Epoch));
            var summaries = await Runtime.Summaries.ReadAsync(
                live, place => checkpoint.Value.FetchAsync(live.Progress.State[place].File, cancellation));
            return pruning.Prune(live.Definition.Name, files, summaries);
        }
        catch (Exception fault) when (fault is FlintException or IOException)
        {
            // A commit may have replaced the files meanwhile. If none has, the fault is real.
            var newer = (await Indexes.InspectAsync(live.Definition.Name.Key(), cancellation)).State;
            if (newer.Live?.Token == live.Token && newer.Live.Progress.Batches == live.Progress.Batches)
            {
                throw;
            }

            throw new IndexUnfitException("it changed while its summaries were being read.");
        }
    }
}

using System.Collections.Immutable;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Skipping;
using Flint.Streams.Runtime;

namespace Flint.Streams.Batches;

/// <param name="Scans">By the table that they read.</param>
/// <param name="Failed">The rows on which an expression failed, with the reason.</param>
internal sealed record BatchFindings(
    Evaluated Evaluated, ILookup<string, ScanReport> Scans, IReadOnlyDictionary<RecordPosition, string> Failed);

/// <summary>Turns a batch's input into documents. Rows on which an expression fails are left out, and the rest go on.</summary>
internal sealed class BatchEvaluation(
    FlintRuntime runtime, IndexQuery query, Build build, BatchInput input, ScratchFolder scratch)
{
    private const int MostPasses = 256;

    private static readonly ILookup<string, ScanReport> NoScans = Array.Empty<ScanReport>().ToLookup(_ => "");

    private int _passes = 1;
    private bool _sparesFailingGroups;
    private volatile ILookup<string, ScanReport>? _scans;
    private volatile SkippingEvaluator? _skipping;

    public IReadOnlyList<string> StatePaths { get; init; } = [];

    public required IReadOnlyList<string> LookupPaths { get; init; }

    public IReadOnlySet<RecordPosition> Excluded { get; init; } = ImmutableHashSet<RecordPosition>.Empty;

    public StreamTime? FinalTime { get; init; }

    /// <summary>The input is one share of a batch. What is to be merged with the others' comes as the added state.</summary>
    public bool IsShare { get; init; }

    /// <summary>The added state of all shares, which takes the place of reading the input.</summary>
    public IReadOnlyList<string>? Contributions { get; init; }

    /// <summary>So far, in the attempt that is running.</summary>
    public long RowsRead => _skipping?.RowsRead ?? _scans?.SelectMany(reports => reports).Sum(report => report.RowsRead) ?? 0;

    /// <summary>How much of the plan's ranges that attempt has read: bytes of files, or records of a topic.</summary>
    public long InputRead => _skipping?.InputRead ?? _scans?.Sum(reports => reports.Max(report => report.InputRead)) ?? 0;

    public async Task<BatchFindings> RunAsync(IDocumentTarget target, CancellationToken cancellation)
    {
        var plan = IsShare || Contributions is not null ? query.TryPlanForShares(input.Plan.Now)! : query.Plan(input.Plan.Now);
        IReadOnlyDictionary<RecordPosition, string> failed = ImmutableDictionary<RecordPosition, string>.Empty;

        // Documents that an attempt has sent are sent again by the next, under the same ids and versions.
        for (var mayBlameRows = Contributions is null; ; mayBlameRows = false)
        {
            try
            {
                return await AttemptAsync(target, plan, failed, cancellation);
            }
            catch (RowEvaluationException)
            {
                if (mayBlameRows && await EngineThread.RunAsync(() => FindFailingRows(plan, cancellation)) is { Count: > 0 } rows)
                {
                    failed = rows;
                }
                else if (!_sparesFailingGroups && !IsShare && WithSeparateGroups(plan) is { } grouped)
                {
                    (plan, _sparesFailingGroups) = (grouped, true);
                }
                else
                {
                    throw;
                }
            }
        }
    }

    /// <summary>The form in which each group's result is worked out alone, if there is one.</summary>
    private AggregatePlan? WithSeparateGroups(IndexPlan plan) =>
        (plan is WholePlan ? query.TryPlanForShares(input.Plan.Now) : plan) is AggregatePlan { Ranked: false } grouped
            ? grouped
            : null;

    private async Task<BatchFindings> AttemptAsync(
        IDocumentTarget target, IndexPlan plan, IReadOnlyDictionary<RecordPosition, string> failed,
        CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await target.ReceiveAsync((documents, token) => Evaluate(plan, failed, documents, token), cancellation);
            }
            catch (FlintException fault)
                when (fault.Code == "OUT_OF_MEMORY" && plan is AggregatePlan { Keys.Count: > 0 } && _passes < MostPasses)
            {
                _passes *= 4;
            }
        }
    }

    private BatchFindings Evaluate(
        IndexPlan plan, IReadOnlyDictionary<RecordPosition, string> failed, IDocumentSink documents,
        CancellationToken cancellation)
    {
        using var session = runtime.Engine.OpenSession();
        var excluded = Excluded.Concat(failed.Keys).ToHashSet();
        var work = new BatchWork(build, input, StatePaths, session, documents, scratch, cancellation)
        {
            FinalTime = FinalTime,
            Passes = _passes,
            SparesFailingGroups = _sparesFailingGroups,
        };
        if (build.Definition.Name.Kind == IndexKind.Skipping)
        {
            return Summarise((RowPlan)plan, work, excluded, failed);
        }

        var scans = Bind(session, plan, excluded);
        var evaluated = plan switch
        {
            AggregatePlan aggregate => Aggregate(aggregate, work),
            WholePlan whole => WholeEvaluator.Run(whole, work),
            _ => EvaluateRows((RowPlan)plan, work),
        };
        return new BatchFindings(evaluated, scans, failed);
    }

    private BatchFindings Summarise(
        RowPlan plan, BatchWork work, IReadOnlySet<RecordPosition> excluded, IReadOnlyDictionary<RecordPosition, string> failed)
    {
        var scan = plan.Streams[0];
        var skipping = _skipping = new SkippingEvaluator(runtime, query.Symbols.DefinitionOf(scan.Table), plan, work);
        if (Contributions is not null)
        {
            return new BatchFindings(skipping.Conclude(Contributions), NoScans, failed);
        }

        var (summarised, report) = IsShare ? skipping.Contribute(excluded) : skipping.Run(excluded);
        return new BatchFindings(summarised, new[] { report }.ToLookup(_ => IndexQuery.TableOf(scan)), failed);
    }

    private Evaluated Aggregate(AggregatePlan plan, BatchWork work)
    {
        var evaluator = new AggregateEvaluator(plan, work);
        if (Contributions is not null)
        {
            return build.Streamed ? evaluator.Conclude(Contributions) : WholeEvaluator.Conclude(plan, Contributions, work);
        }

        if (build.Streamed)
        {
            return IsShare ? evaluator.Contribute() : evaluator.Run();
        }

        // A full refresh passes over rows without a time, as a query does.
        var own = evaluator.Contribute() with { Timeless = [] };
        return IsShare ? own : WholeEvaluator.Conclude(plan, [own.Added!.Path], work);
    }

    private Evaluated EvaluateRows(RowPlan plan, BatchWork work)
    {
        var evaluated = new RowEvaluator(plan, work).Run();
        if (plan.HasId && input.Tombstones.Any())
        {
            // A tombstone has no values, so the query's conditions would drop it before it had named its document.
            var unfiltered = (RowPlan)query.Plan(input.Plan.Now, withoutFilters: true);
            input.BindTombstones(work.Session, unfiltered);
            foreach (var lookup in unfiltered.Lookups)
            {
                BindPinnedOrEmpty(work.Session, lookup, plan);
            }

            new RowEvaluator(unfiltered, work).DeleteTombstoned();
        }

        return evaluated;
    }

    /// <summary>A pinned copy has the columns that the real plan needs, so it serves only a scan of just those.</summary>
    private void BindPinnedOrEmpty(EngineSession session, TableScan lookup, IndexPlan pinnedFor)
    {
        var (_, path) = pinnedFor.Lookups.Zip(LookupPaths)
            .FirstOrDefault(pin => pin.First.Table.Name == lookup.Table.Name && pin.First.Columns.SequenceEqual(lookup.Columns));
        if (path is null)
        {
            session.BindScan(lookup, new ScanInput(TableFormat.Documents(lookup.Table.Columns), []));
        }
        else
        {
            session.BindParquet(lookup.Relation, [path]);
        }
    }

    private IReadOnlyDictionary<RecordPosition, string> FindFailingRows(IndexPlan plan, CancellationToken cancellation)
    {
        if ((plan is WholePlan ? query.TryPlanRowWise(input.Plan.Now) : plan) is not { } probe)
        {
            return ImmutableDictionary<RecordPosition, string>.Empty;
        }

        using var session = runtime.Engine.OpenSession();
        Bind(session, probe, Excluded);
        return new FailingRows(session, probe, build.Definition.Options.MaxBadRowRatio, cancellation).Find();
    }

    private ILookup<string, ScanReport> Bind(EngineSession session, IndexPlan plan, IReadOnlySet<RecordPosition> excluded)
    {
        foreach (var (lookup, path) in plan.Lookups.Zip(LookupPaths))
        {
            session.BindParquet(lookup.Relation, [path]);
        }

        return _scans = Contributions is null ? input.Bind(session, plan, excluded) : NoScans;
    }
}

using System.Collections.Immutable;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Incremental;
using Flint.Sql.Syntax;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Skipping;
using Flint.Streams.Runtime;

namespace Flint.Streams.Batches;

/// <param name="Scans">By table.</param>
/// <param name="Failed">The rows on which an expression failed, with the reason.</param>
internal sealed record BatchFindings(
    Evaluated Evaluated, ILookup<string, ScanReport> Scans, IReadOnlyDictionary<RecordPosition, string> Failed);

/// <summary>Turns a batch's input into documents. Rows on which an expression fails are left out, and the rest go on.</summary>
internal sealed class BatchEvaluation(
    FlintRuntime runtime, IndexQuery query, Build build, BatchInput input, ScratchFolder scratch)
{
    public IReadOnlyList<string> StatePaths { get; init; } = [];

    public required IReadOnlyList<string> LookupPaths { get; init; }

    public IReadOnlySet<RecordPosition> Excluded { get; init; } = ImmutableHashSet<RecordPosition>.Empty;

    public StreamTime? FinalTime { get; init; }

    public async Task<BatchFindings> RunAsync(IDocumentTarget target, CancellationToken cancellation)
    {
        var plan = query.Plan(input.Plan.Now);
        IReadOnlyDictionary<RecordPosition, string> failed = ImmutableDictionary<RecordPosition, string>.Empty;
        try
        {
            return await target.ReceiveAsync((documents, token) => Evaluate(plan, failed, documents, token), cancellation);
        }
        catch (RowEvaluationException)
        {
            failed = await EngineThread.RunAsync(() => FindFailingRows(plan, cancellation));
            if (failed.Count == 0)
            {
                throw;
            }
        }

        // Documents that the first attempt sent are sent again, under the same ids and versions.
        return await target.ReceiveAsync((documents, token) => Evaluate(plan, failed, documents, token), cancellation);
    }

    private BatchFindings Evaluate(
        IndexPlan plan, IReadOnlyDictionary<RecordPosition, string> failed, IDocumentSink documents,
        CancellationToken cancellation)
    {
        using var session = runtime.Engine.OpenSession();
        var scans = Bind(session, plan, Excluded.Concat(failed.Keys).ToHashSet());
        var work = new BatchWork(build, input, StatePaths, session, documents, scratch, cancellation) { FinalTime = FinalTime };
        var evaluated = plan switch
        {
            _ when build.Definition.Name.Kind == IndexKind.Skipping => FileSummaries.Write(work),
            AggregatePlan aggregate => new AggregateEvaluator(aggregate, work).Run(),
            WholePlan whole => WholeEvaluator.Run(whole, work),
            _ => EvaluateRows((RowPlan)plan, work),
        };
        return new BatchFindings(evaluated, scans, failed);
    }

    private Evaluated EvaluateRows(RowPlan plan, BatchWork work)
    {
        var rows = new RowEvaluator(plan, work);
        var evaluated = rows.Run();
        if (plan.HasId && input.Tombstones.Any())
        {
            input.BindTombstones(work.Session, plan);
            rows.DeleteTombstoned();
        }

        return evaluated;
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

        return input.Bind(session, plan, excluded);
    }
}

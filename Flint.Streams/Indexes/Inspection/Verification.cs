using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Input;
using Flint.Engine.Scans;
using Flint.OpenSearch.Scans;
using Flint.Sql.Types;
using Flint.Streams.Batches;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Indexes.Inspection;

/// <summary>
/// VERIFY: evaluates all consumed input again, as one batch without state, and compares the index with the result.
/// </summary>
internal sealed class Verification(IndexContext context)
{
    private static readonly Column[] Columns =
    [
        new("matching", SqlType.BigInt),
        new("missing", SqlType.BigInt),
        new("extra", SqlType.BigInt),
        new("different", SqlType.BigInt),
    ];

    private FlintRuntime Runtime => context.Runtime;

    public async Task<SqlResult> RunAsync()
    {
        var comparison = await context.Patience.RunAsync(CompareAsync);
        object?[] counts = [comparison.Matching, comparison.Missing.Count, comparison.Extra.Count, comparison.Different.Count];
        return SqlResult.Of(Columns, [counts], [.. comparison.Examples().Concat(context.Warnings).Distinct()]);
    }

    private async Task<Comparison> CompareAsync()
    {
        using var sources = await context.ResumeSourcesAsync(context.Live);
        var batches = new BatchStream(context, sources, context.Live);
        using (var open = await batches.Planner.ReopenAsync(context.Cancellation))
        {
            await (open is null ? Task.CompletedTask : batches.RunAsync(open));
        }

        context.Activity.Doing("Verifying.");
        var expected = new ExpectedDocuments();
        if (context.Live.Progress.Batches > 0)
        {
            await EvaluateAsync(context.Live, sources, expected);
        }

        await Runtime.Generations.RefreshAsync(context.GenerationOf(context.Live.Address()), context.Cancellation);
        return await expected.CompareAsync(new IndexScan(Runtime.OpenSearch).ReadAsync(context.Key, context.Cancellation));
    }

    private async Task EvaluateAsync(Build live, IndexSources sources, ExpectedDocuments expected)
    {
        var now = live.Progress.QuietSince ?? context.Now;
        var consumed = new List<TableInput>();
        foreach (var (table, source) in sources.Streams)
        {
            var ranges = source is INarrowableSource ? await ReadAnewAsync(table, source) : Consumed(live, table);
            consumed.Add(new TableInput(table, [.. ranges], []));
        }

        var plan = new BatchPlan(1, now, consumed, [], EndsListing: true, [], Idle: false);

        using var scratch = Runtime.Scratch.NewFolder();
        using var input = await BatchInput.OpenAsync(sources, plan, context.Cancellation);
        var lookups = await LookupCopies.WriteAsync(Runtime, sources.Query, now, scratch, context.Cancellation);
        if (lookups.Paths.Count > 0)
        {
            context.Warnings.Add(
                "Lookup tables were read as they are now. Rows that were joined before one changed count as different.");
        }

        var evaluation = new BatchEvaluation(
            Runtime, sources.Query, live with { Progress = Progress.From(live.Start) }, input, scratch)
        {
            LookupPaths = lookups.Paths,
            Excluded = await FindLateRowsAsync(live, input),
            FinalTime = live.Progress.Time,
        };
        await evaluation.RunAsync(expected, context.Cancellation);
    }

    private async Task<IEnumerable<InputRange>> ReadAnewAsync(string table, ITableSource source)
    {
        context.Warnings.Add($"{table} was read as it is now. Any change in it since the last refresh shows as differences.");
        return (await source.DiscoverAsync(InputProgress.None, DiscoveryMode.Query, context.Cancellation)).Ranges;
    }

    private static IEnumerable<InputRange> Consumed(Build live, string table) =>
        from cursor in live.Progress.Of(table).Cursors
        let start = live.Start.GetValueOrDefault(table)?.Cursors.GetValueOrDefault(cursor.Key)?.End ?? 0
        orderby cursor.Value.Name
        select new InputRange(
            cursor.Key, cursor.Value.Name, start, cursor.Value.End, cursor.Value.Mark, cursor.Value.End - start);

    private async Task<IReadOnlySet<RecordPosition>> FindLateRowsAsync(Build live, BatchInput input)
    {
        var archive = Runtime.DeadLettersIn(context.CheckpointOf(live.Address()));
        var late = (await archive.ReadAsync(live.Progress.DeadLetters, context.Cancellation))
            .Where(kept => kept.Letter.Stage == DeadLetterStage.Late)
            .ToList();
        if (late.Count < live.Progress.Counts.Late)
        {
            context.Warnings.Add(
                $"{live.Progress.Counts.Late - late.Count} late rows are no longer kept, so their windows count as different.");
        }

        var splits = input.Splits.Index().ToLookup(split => split.Item.Range.Incarnation, split => split.Index);
        return late
            .SelectMany(
                kept => splits[kept.Incarnation!], (kept, split) => new RecordPosition(split, kept.Letter.Position!.Value))
            .ToHashSet();
    }
}

using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>
/// A batch of a skipping index. A summary always covers its file from the first byte: new rows are added to the earlier
/// summary where that is safe, and otherwise the file is read again.
/// </summary>
internal sealed class SkippingEvaluator
{
    /// <summary>Bounds the summaries that are being gathered at one time.</summary>
    private const int FilesAtOnce = 32;

    /// <summary>Growth is recognised from samples of a file. Up to this size, it is cheap not to rely on them.</summary>
    private const long AlwaysRereadBytes = 1 << 20;

    private readonly BatchWork _work;
    private readonly string _table;
    private readonly string _reading;
    private readonly SkippingLayout _layout;
    private readonly SummaryScan _scan;
    private readonly IReadOnlyDictionary<string, FileSummary> _before;
    private readonly Dictionary<string, FileSummary?> _changes = [];

    public SkippingEvaluator(FlintRuntime runtime, TableDefinition table, RowPlan plan, BatchWork work)
    {
        RequireSameColumns(work.Build.Definition, plan);
        _work = work;
        _table = IndexQuery.TableOf(plan.Streams[0]);
        _reading = TableReading.Of(table, work.Build.Definition);
        _layout = new SkippingLayout(work.Build.Definition, runtime.Strategies);
        _scan = new SummaryScan(work.Session, plan, _layout, work.Cancellation);
        _before = runtime.Summaries.ReadAsync(work.Build, place => Task.FromResult(work.StatePaths[place]))
            .GetAwaiter().GetResult();
    }

    public long RowsRead => _scan.RowsRead;

    public long InputRead => _scan.InputRead;

    /// <returns>The report counts each of the batch's own rows once.</returns>
    public (Evaluated Evaluated, ScanReport Report) Run(IReadOnlySet<RecordPosition> excluded)
    {
        ForgetFormerNames();
        var report = SummariseAll(excluded, Publish);
        return (Store(), report);
    }

    /// <summary>For one share of a batch: gives its summaries as a file, and writes no document.</summary>
    public (Evaluated Evaluated, ScanReport Report) Contribute(IReadOnlySet<RecordPosition> excluded)
    {
        var summaries = new List<SummaryChange>();
        var report = SummariseAll(excluded, summaries.Add);
        return (Evaluated.Stateless with { Added = SummaryFiles.Write(_work, summaries) }, report);
    }

    /// <summary>Ends a batch from the files of all its shares, in their order.</summary>
    public Evaluated Conclude(IReadOnlyList<string> contributions)
    {
        ForgetFormerNames();
        foreach (var change in contributions.SelectMany(SummaryFiles.Read))
        {
            Publish(change);
        }

        return Store();
    }

    // A summary is made with the column's type as the index has it, and asked with the type that the table has.
    private static void RequireSameColumns(IndexDefinition index, RowPlan plan)
    {
        if (!index.Columns.All(then => plan.Columns.Any(now => (now.Name, now.Type) == (then.Name, then.Type))))
        {
            throw new FlintException(ErrorKind.Conflict, "TABLE_REDEFINED",
                $"A column of {index.Name} now has another name or type in its table. Rebuild with REFRESH {index.Name} FULL.");
        }
    }

    private void ForgetFormerNames()
    {
        var cursors = _work.Progress.Of(_table).Cursors;
        foreach (var incarnation in _work.Input.Splits.Select(split => split.Range.Incarnation))
        {
            if (cursors.TryGetValue(incarnation, out var cursor)
                && _before.GetValueOrDefault(cursor.Name)?.Incarnation == incarnation)
            {
                _changes[cursor.Name] = null;
            }
        }
    }

    private void Publish(SummaryChange change)
    {
        _changes[change.File] = change.Summary;
        var document = _layout.DocumentOf(change.File, change.Summary!);
        _work.Documents.Write(SkippingLayout.IdOf(change.File), _work.Progress.NextVersion, document, RowKey.None);
    }

    private Evaluated Store()
    {
        foreach (var (file, _) in _changes.Where(change => change.Value is null))
        {
            _work.Documents.Delete(SkippingLayout.IdOf(file), _work.Progress.NextVersion, RowKey.None);
        }

        return SummaryFiles.Add(_work, _changes.Select(change => new SummaryChange(change.Key, change.Value)));
    }

    private ScanReport SummariseAll(IReadOnlySet<RecordPosition> excluded, Action<SummaryChange> take)
    {
        var input = _work.Input.InputOf(_table) with { Excluded = excluded };
        return ScanReport.Combine(
            input, input.Splits.Chunk(FilesAtOnce).Select(splits => Summarise(input with { Splits = splits }, take).Excerpt()));
    }

    private ScanReport Summarise(ScanInput input, Action<SummaryChange> take)
    {
        var present = input.Splits.Where(split => !FileVersion.Of(RangeOf(split).Mark).IsGone).ToList();
        var summarisers = new Dictionary<int, FileSummariser>();
        foreach (var split in present)
        {
            var earlier = FindContinued(input.Format, split);
            if (earlier is not null || RangeOf(split).Start == 0)
            {
                summarisers[split.Id] = new FileSummariser(_layout, earlier);
            }
        }

        var report = _scan.Run(input, summarisers);
        foreach (var split in present)
        {
            var range = RangeOf(split);
            if ((summarisers.GetValueOrDefault(split.Id)?.Finish(range, _reading) ?? SummariseWhole(range)) is { } summary)
            {
                take(new SummaryChange(range.Name, summary));
            }
        }

        return report;
    }

    /// <summary>The summary to which a split only adds rows.</summary>
    private FileSummary? FindContinued(TableFormat format, ScanSplit split)
    {
        var range = RangeOf(split);
        if (_before.GetValueOrDefault(range.Name) is not { } earlier
            || (earlier.Incarnation, earlier.Reading) != (range.Incarnation, _reading))
        {
            return null;
        }

        var (then, now) = (FileVersion.Of(earlier.Mark), FileVersion.Of(range.Mark));
        var isUnchanged = now.IsSameAs(then) || (now.HasGrownFrom(then) && earlier.End > AlwaysRereadBytes);
        return isUnchanged && range.Start >= earlier.End && Seams.IsBetweenRecords(format, split) ? earlier : null;
    }

    /// <returns>Null if that fails. Queries then read the file.</returns>
    private FileSummary? SummariseWhole(InputRange range)
    {
        try
        {
            using var whole = _work.Input.SourceOf(_table)
                .OpenAsync([range with { Start = 0, Positions = range.End }], 0, _work.Cancellation).GetAwaiter().GetResult();
            var summariser = new FileSummariser(_layout, earlier: null);
            _scan.Run(whole.Input, new Dictionary<int, FileSummariser> { [0] = summariser });
            return summariser.Finish(range, _reading);
        }
        catch (FlintException fault) when (fault is RowEvaluationException || fault.Code == ITableSource.InputLost)
        {
            return null;
        }
    }

    private InputRange RangeOf(ScanSplit split) => _work.Input.Splits[split.Id].Range;
}

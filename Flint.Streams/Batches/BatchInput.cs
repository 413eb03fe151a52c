using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Input;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Incremental;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Indexes;
using Flint.Streams.Sources;

namespace Flint.Streams.Batches;

/// <summary>One range of a batch.</summary>
/// <param name="Partition">Under which its event times are kept.</param>
/// <param name="FirstRank">How many positions the batch has before it.</param>
internal sealed record BatchSplit(string Table, InputRange Range, string Partition, long FirstRank)
{
    public byte[] IdPrefix { get; } = DocumentIds.PrefixOf(Table, Range.Incarnation);

    /// <summary>A position's place among all of the batch.</summary>
    public long RankOf(long position) => FirstRank + position - Range.FirstPosition;
}

/// <summary>The ranges of a plan, open for scanning.</summary>
internal sealed class BatchInput : IDisposable
{
    private readonly Dictionary<string, OpenInput> _tables = [];
    private readonly List<BatchSplit> _splits = [];
    private readonly IndexSources _sources;

    private BatchInput(IndexSources sources, BatchPlan plan) => (_sources, Plan) = (sources, plan);

    public BatchPlan Plan { get; }

    /// <summary>By split number.</summary>
    public IReadOnlyList<BatchSplit> Splits => _splits;

    public IEnumerable<Tombstone> Tombstones => _tables.Values.SelectMany(table => table.Tombstones);

    /// <summary>It may be only an outline, so it is read through its shares.</summary>
    public bool IsForSpreading { get; private set; }

    public static Task<BatchInput> OpenAsync(IndexSources sources, BatchPlan plan, CancellationToken cancellation) =>
        OpenAsync(sources, plan, (read, first) => sources.Streams[read.Table].OpenAsync(read.Ranges, first, cancellation));

    /// <inheritdoc cref="IShareableSource.OutlineAsync"/>
    public static async Task<BatchInput> OutlineAsync(IndexSources sources, BatchPlan plan, CancellationToken cancellation)
    {
        var outline = await OpenAsync(
            sources,
            plan,
            (read, first) => ((IShareableSource)sources.Streams[read.Table]).OutlineAsync(read.Ranges, first, cancellation));
        outline.IsForSpreading = true;
        return outline;
    }

    /// <param name="open">Opens all or some of a table's ranges, given the split number of its first.</param>
    public static async Task<BatchInput> OpenAsync(
        IndexSources sources, BatchPlan plan, Func<TableInput, int, Task<OpenInput>> open)
    {
        var input = new BatchInput(sources, plan);
        try
        {
            var rank = 0L;
            foreach (var read in plan.Inputs)
            {
                var (table, ranges, _) = read;
                var source = sources.Streams[table];
                input._tables[table] = await open(read, input._splits.Count);
                foreach (var range in ranges)
                {
                    input._splits.Add(
                        new BatchSplit(table, range, source.Partitioned ? range.Incarnation : Watermarks.Shared, rank));
                    rank += range.Positions;
                }
            }

            return input;
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    public ScanInput InputOf(string table) => _tables[table].Input;

    public bool IsOutline(string table) => _tables[table].IsOutline;

    public ITableSource SourceOf(string table) => _sources.Streams[table];

    /// <returns>Each table's reports, one for each time that the query names it.</returns>
    public ILookup<string, ScanReport> Bind(EngineSession session, IndexPlan query, IReadOnlySet<RecordPosition> excluded) =>
        query.Streams.ToLookup(
            IndexQuery.TableOf,
            scan => session.BindScan(scan, _tables[IndexQuery.TableOf(scan)].Input with { Excluded = excluded }));

    public void BindTombstones(EngineSession session, IndexPlan query)
    {
        foreach (var scan in query.Streams)
        {
            var table = _tables[IndexQuery.TableOf(scan)];
            session.BindScan(scan, table.TombstoneRows ?? table.Input with { Splits = [] });
        }
    }

    /// <summary>The records at these positions, as they were read.</summary>
    public IEnumerable<(RecordPosition At, string Payload)> ReadRecords(IEnumerable<RecordPosition> positions) =>
        positions.OrderBy(at => (at.Split, at.Position)).GroupBy(at => at.Split).SelectMany(ofSplit =>
        {
            var input = _tables[_splits[ofSplit.Key].Table].Input;
            var split = input.Splits.First(split => split.Id == ofSplit.Key);
            return ofSplit.Zip(SplitRecords.Read(input.Format, split, [.. ofSplit.Select(at => at.Position)]));
        });

    public void Dispose()
    {
        foreach (var table in _tables.Values)
        {
            table.Dispose();
        }
    }
}

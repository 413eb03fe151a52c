using System.Collections.Concurrent;
using Flint.Engine;
using Flint.Engine.Results;
using Flint.Engine.Scans;
using Flint.Sql.Incremental;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>Passes over files, and hands each row to the summariser of its file.</summary>
internal sealed class SummaryScan(EngineSession session, RowPlan plan, SkippingLayout layout, CancellationToken cancellation)
{
    private readonly List<string> _outputs = [.. plan.Columns.Select(column => column.Name)];
    private readonly ConcurrentQueue<ScanReport> _reports = [];

    /// <summary>So far, in all passes. Any thread may ask.</summary>
    public long RowsRead => _reports.Sum(report => report.RowsRead);

    public long InputRead => _reports.Sum(report => report.InputRead);

    /// <param name="summarisers">By split. The rows of other splits are only counted.</param>
    public ScanReport Run(ScanInput input, IReadOnlyDictionary<int, FileSummariser> summarisers)
    {
        var report = session.BindScan(plan.Streams[0], input);
        _reports.Enqueue(report);
        var values = layout.Columns.Select(column => $"o{_outputs.IndexOf(column.Column.Name)}");
        session.ForEachChunk($"{string.Join(", ", values)}, _split", plan.Sql, Distribute, cancellation);

        // Under DROPMALFORMED, which records are dropped depends on the columns that are read.
        var dropsMisfits = input.Format.Mode == ParseMode.DropMalformed;
        var rejected = report.Rejected.CountBy(record => record.At.Split).ToDictionary();
        var failed = input.Excluded.Select(at => at.Split).ToHashSet();
        foreach (var (split, summariser) in summarisers)
        {
            summariser.Undecodable += rejected.GetValueOrDefault(split);
            summariser.LacksRows |= failed.Contains(split) || (dropsMisfits && rejected.ContainsKey(split));
        }

        return report;

        void Distribute(VectorReader[] columns, int rowCount)
        {
            var splits = columns[^1];
            for (int first = 0, end; first < rowCount; first = end)
            {
                end = EndOfSplit(splits, first, rowCount);
                summarisers.GetValueOrDefault((int)splits.GetInt64(first))?.Add(columns, first, end);
            }
        }
    }

    private static int EndOfSplit(VectorReader splits, int first, int count)
    {
        var end = first + 1;
        while (end < count && splits.GetInt64(end) == splits.GetInt64(first))
        {
            end++;
        }

        return end;
    }
}

using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Engine.Scans;
using Flint.Sql.Planning;
using Flint.Streams.Sources;

namespace Flint.Tests.Sources;

/// <summary>
/// Consumes a table as an index does, and fails if two rows ever share a position, which would make them one document.
/// </summary>
internal sealed class TableReader(TableDefinition table, Func<ITableSource> open) : IDisposable
{
    private readonly HashSet<(string Incarnation, long Position)> _positions = [];

    public TableDefinition Table => table;

    public ITableSource Source { get; private set; } = open();

    public InputProgress Progress { get; set; }

    public Backlog Backlog { get; private set; }

    public string Notices => string.Join('\n', Backlog.Notices);

    public List<RejectedRecord> Rejected { get; } = [];

    /// <summary>The columns to read. By default, the table's own.</summary>
    public string[] Columns { get; set; }

    public async Task StartAsync() => Progress = await Source.StartAsync(default);

    public void Restart()
    {
        Source.Dispose();
        Source = open();
    }

    public async Task<Backlog> DiscoverAsync(DiscoveryMode mode = DiscoveryMode.Background) =>
        Backlog = await Source.DiscoverAsync(mode == DiscoveryMode.Query ? InputProgress.None : Progress, mode, default);

    /// <summary>Everything new, a row to a string, with bars between the values.</summary>
    public async Task<List<string>> ReadAsync(DiscoveryMode mode = DiscoveryMode.Background) =>
        await ReadAsync(await DiscoverAsync(mode));

    public async Task<List<string>> ReadAsync(Backlog planned)
    {
        var rows = new List<string>();
        foreach (var batch in planned.Batches)
        {
            using var input = await Source.OpenAsync(batch, 0, default);
            foreach (var (at, row) in Scan(input.Input))
            {
                var range = batch[at.Split];
                Assert.InRange(at.Position, range.FirstPosition, range.FirstPosition + range.Positions - 1);
                Assert.True(_positions.Add((range.Incarnation, at.Position)), $"'{row}' has the position of an earlier row.");
                rows.Add(row);
            }

            Progress = Progress.After(batch, []);
        }

        Progress = Progress.After([], planned.Forgotten);
        return rows;
    }

    /// <summary>All that the table holds now, sorted.</summary>
    public async Task<List<string>> QueryAsync()
    {
        using var input = await Source.OpenAsync([.. (await DiscoverAsync(DiscoveryMode.Query)).Ranges], 0, default);
        return [.. Scan(input.Input).Select(found => found.Row).Order(StringComparer.Ordinal)];
    }

    public List<(RecordPosition At, string Row)> Scan(ScanInput input)
    {
        var symbol = new TableSymbol("t", table.Columns, TableSources.MetadataColumns(table));
        var columns = Columns?.Select(name =>
            symbol.Columns.Concat(symbol.MetadataColumns).Single(column => column.Name == name));
        var scan = new TableScan("input", symbol, [.. columns ?? table.Columns]);
        var values = scan.Columns.Select((_, index) => $"coalesce(CAST(c{index} AS VARCHAR), 'NULL')");

        using var session = SourceBench.Engine.OpenSession();
        var report = session.BindScan(scan, input);
        using var result = session.Query(
            $"SELECT _split, _pos, concat_ws('|', {string.Join(", ", values)}) FROM input ORDER BY 1, 2");
        var rows = new List<(RecordPosition, string)>();
        while (result.NextChunk())
        {
            rows.AddRange(Enumerable.Range(0, result.RowCount).Select(row =>
                (new RecordPosition((int)result.GetInt64(0, row), result.GetInt64(1, row)), result.GetString(2, row))));
        }

        Rejected.AddRange(report.Rejected);
        return rows;
    }

    public void Dispose() => Source.Dispose();
}

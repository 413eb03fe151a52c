using Flint.Engine.Decoding;
using Flint.Sql.Types;

namespace Flint.Engine.Scans;

/// <summary>A scan as a session has defined it.</summary>
internal sealed record BoundScan(EngineSession Session, IReadOnlyList<Column> Columns, ScanInput Input, ScanReport Report)
{
    private const int TypicalRecordBytes = 200;

    /// <summary>The columns that the engine's SQL sees.</summary>
    public IEnumerable<Column> Relation =>
        Columns.Select((column, index) => column with { Name = $"c{index}" }).Concat(RowBuilder.SystemColumns);

    public long EstimatedRows =>
        Input.Splits.Sum(split => split.Messages?.Count ?? ((split.To - split.From) / TypicalRecordBytes) + 1);
}

/// <summary>One reading of a scan. It hands its pieces out to the threads, in order.</summary>
internal sealed class ScanRun(BoundScan scan) : IDisposable
{
    private const int RowsWorthAThread = 2000;

    private readonly Lock _gate = new();
    private readonly List<ScanPiece> _open = [];
    private IEnumerator<ScanPiece>? _waiting;
    private int _turn;

    public BoundScan Scan => scan;

    public ScanTally Tally { get; } = scan.Report.Restart();

    /// <summary>Small inputs get one thread, which also keeps their rows in the order of their files.</summary>
    public int Threads => (int)Math.Clamp(scan.EstimatedRows / RowsWorthAThread, 1, scan.Session.Engine.Threads);

    /// <summary>A piece that nobody has begun or, when none is left, one that another thread is still reading.</summary>
    public ScanPiece? NextPiece()
    {
        lock (_gate)
        {
            _open.RemoveAll(piece => piece.HasEnded);
            _waiting ??= scan.Input.Splits.SelectMany(PiecesOf).GetEnumerator();
            if (_waiting.MoveNext())
            {
                _open.Add(_waiting.Current);
                return _waiting.Current;
            }

            return _open.Count == 0 ? null : _open[_turn++ % _open.Count];
        }
    }

    public void Dispose()
    {
        _open.ForEach(piece => piece.Dispose());
        _waiting?.Dispose();
    }

    private IEnumerable<ScanPiece> PiecesOf(ScanSplit split) =>
        ScanPiece.Of(scan.Input.Format, split with { Bytes = new CountedBytes(split, Tally) }, scan.Input.PieceBytes);
}

using System.Text;
using Flint.Engine.Native;

namespace Flint.Engine.Results;

/// <summary>A query's rows, a chunk at a time. Spans point into the current chunk and end with it.</summary>
internal sealed unsafe class ResultReader : IDisposable
{
    private readonly EngineSession _session;
    private readonly IDisposable _interruption;
    private readonly CancellationToken _cancellation;
    private readonly VectorReader[] _columns;
    private readonly NativeResult _result;
    private nint _chunk;
    private bool _finished;
    private bool _disposed;

    internal ResultReader(EngineSession session, NativeResult result, IDisposable interruption, CancellationToken cancellation)
    {
        _session = session;
        _result = result;
        _interruption = interruption;
        _cancellation = cancellation;
        _columns = new VectorReader[DuckDb.ColumnCount(&result)];
        for (var column = 0; column < _columns.Length; column++)
        {
            var name = DuckDb.Text(DuckDb.ColumnName(&result, column))!;
            _columns[column] = VectorReader.For(name, DuckDb.ColumnLogicalType(&result, column));
        }
    }

    /// <summary>The rows in the current chunk.</summary>
    public int RowCount { get; private set; }

    public int ColumnCount => _columns.Length;

    public VectorReader this[int column] => _columns[column];

    public bool NextChunk()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        ReleaseChunk();
        _cancellation.ThrowIfCancellationRequested();
        if (_finished)
        {
            return false;
        }

        var result = _result;
        _chunk = DuckDb.FetchChunk(result);
        if (_chunk == 0)
        {
            _finished = true;
            var error = DuckDb.ResultError(&result);
            return error is null ? false : throw _session.Failure(error, _cancellation);
        }

        RowCount = (int)DuckDb.DataChunkGetSize(_chunk);
        for (var column = 0; column < _columns.Length; column++)
        {
            _columns[column].Attach(DuckDb.DataChunkGetVector(_chunk, column));
        }

        return true;
    }

    public bool IsNull(int column, int row) => At(column, row).IsNull(row);

    /// <summary>Reads any integer, a boolean (0 or 1), a date (days) or a timestamp (microseconds).</summary>
    public long GetInt64(int column, int row) => At(column, row).GetInt64(row);

    public double GetDouble(int column, int row) => At(column, row).GetDouble(row);

    /// <summary>Reads text or binary. NULL reads as empty.</summary>
    public ReadOnlySpan<byte> GetUtf8(int column, int row) => At(column, row).GetBytes(row);

    public string? GetString(int column, int row) => IsNull(column, row) ? null : Encoding.UTF8.GetString(GetUtf8(column, row));

    public void Dispose()
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        _interruption.Dispose();
        ReleaseChunk();
        var result = _result;
        DuckDb.DestroyResult(&result);
        if (!_finished)
        {
            _session.AbandonQuery();
        }
    }

    /// <summary>The columns' values, once it is certain that the row lies in the current chunk.</summary>
    internal VectorReader[] Holding(int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)RowCount, nameof(row));
        return _columns;
    }

    internal VectorReader At(int column, int row) => Holding(row)[column];

    private void ReleaseChunk()
    {
        var chunk = _chunk;
        DuckDb.DestroyDataChunk(&chunk);
        _chunk = 0;
        RowCount = 0;
    }
}

using DuckDB.NET.Data;
using Flint.Engine.Formats.Parquet;
using Flint.Engine.Functions;
using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Engine.Scans;
using Flint.Engine.Sessions;
using Flint.Sql.Errors;
using Flint.Sql.Planning;
using Flint.Sql.Types;

namespace Flint.Engine;

/// <summary>
/// A connection with temporary relations of its own. It serves one caller at a time, and its calls block.
/// Any call ends the result that an earlier <see cref="Query"/> is still streaming.
/// </summary>
internal sealed unsafe class EngineSession : IDisposable
{
    // Small row groups are written on every core, and small dictionaries cost little to try.
    private const string QuickParquet =
        "FORMAT parquet, USE_TMP_FILE false, ROW_GROUP_SIZE 32768, DICTIONARY_SIZE_LIMIT 2048, WRITE_BLOOM_FILTER false";

    private readonly DuckDBConnection _connection;
    private readonly nint _handle;
    private readonly Dictionary<string, IDisposable> _leases = [];
    private readonly SharedResources.Share _share;
    private readonly IDisposable _asCaller;
    private ResultReader? _openResult;
    private string? _streamedSql;
    private bool _disposed;

    /// <param name="database">The connection on which the engine's functions were registered.</param>
    public EngineSession(QueryEngine engine, DuckDBConnection connection, nint database)
    {
        Engine = engine;
        _connection = connection;
        _handle = connection.NativeConnection.DangerousGetHandle();
        _share = engine.Resources.Join();
        _asCaller = CallingSessions.Enter(this, database, _handle);
    }

    internal QueryEngine Engine { get; }

    /// <summary>The token of the call in progress.</summary>
    internal CancellationToken Cancellation { get; private set; }

    /// <summary>Defines the scan's relation over this input, in place of any earlier one.</summary>
    public ScanReport BindScan(TableScan scan, ScanInput input) => BindScan(scan.Relation, scan.Columns, input);

    public ScanReport BindScan(string relation, IReadOnlyList<Column> columns, ScanInput input)
    {
        var scan = new BoundScan(this, columns, input, new ScanReport(input));
        var (query, lease) = input.Format.Kind == FormatKind.Parquet ? ParquetScan.Publish(scan) : ScanFunction.Publish(scan);
        _openResult?.Dispose();
        _leases.GetValueOrDefault(relation)?.Dispose();
        _leases[relation] = lease;
        DefineView(relation, query);
        return scan.Report;
    }

    /// <summary>Defines a relation over Parquet files that share one schema, with the columns as they are stored.</summary>
    public void BindParquet(string relation, IReadOnlyList<string> paths) =>
        DefineView(relation, $"SELECT * FROM read_parquet({EngineSql.Files(paths)}, hive_partitioning = false)");

    /// <returns>The number of rows that the last statement wrote.</returns>
    public long Execute(string sql, CancellationToken cancellation = default)
    {
        using var interruption = Begin(cancellation);
        NativeResult result = default;
        try
        {
            if (DuckDb.Query(_handle, sql, &result) != DuckDb.Success)
            {
                throw Failure(DuckDb.ResultError(&result), cancellation);
            }

            return RowsWritten(&result);
        }
        finally
        {
            DuckDb.DestroyResult(&result);
        }
    }

    /// <returns>The number of rows written.</returns>
    public long WriteParquet(string sql, string path, CancellationToken cancellation = default) =>
        Execute($"COPY ({sql}) TO {EngineSql.Literal(Path.GetFullPath(path))} ({QuickParquet})", cancellation);

    /// <summary>
    /// Hands these columns of a query's rows over in any order, from several threads at once. Those threads serve all sessions,
    /// so the taker must not wait for a disk or a network.
    /// </summary>
    public void ForEachChunk(string columns, string query, ChunkTaker take, CancellationToken cancellation = default)
    {
        using var tap = Tap(take);
        Execute($"SELECT {tap.Aggregate(columns)} FROM ({query})", cancellation);
    }

    /// <summary>As <see cref="ForEachChunk"/>, for a query that has a result of its own.</summary>
    public ChunkTap Tap(ChunkTaker take) => ChunkFunction.Open(this, take);

    /// <summary>Starts a query, whose rows are computed as they are fetched.</summary>
    public ResultReader Query(string sql, CancellationToken cancellation = default)
    {
        var interruption = Begin(cancellation);
        _streamedSql = sql;
        nint statement = 0;
        NativeResult result = default;
        try
        {
            if (DuckDb.Prepare(_handle, sql, &statement) != DuckDb.Success)
            {
                throw Failure(DuckDb.PrepareError(statement), cancellation);
            }

            if (DuckDb.ExecutePreparedStreaming(statement, &result) != DuckDb.Success)
            {
                throw Failure(DuckDb.ResultError(&result), cancellation);
            }

            return _openResult = new ResultReader(this, result, interruption, cancellation);
        }
        catch
        {
            interruption.Dispose();
            DuckDb.DestroyResult(&result);
            throw;
        }
        finally
        {
            DuckDb.DestroyPrepare(&statement);
        }
    }

    public void Dispose()
    {
        _openResult?.Dispose();
        _disposed = true;
        _connection.Dispose();
        _asCaller.Dispose();
        _share.Dispose();
        foreach (var lease in _leases.Values)
        {
            lease.Dispose();
        }
    }

    /// <summary>The first exception of our own code that DuckDB called, which it would pass on only as text.</summary>
    internal Exception? CallbackFault { get; set; }

    internal Exception Failure(byte* message, CancellationToken cancellation)
    {
        if (cancellation.IsCancellationRequested)
        {
            return new OperationCanceledException(cancellation);
        }

        var text = DuckDb.Text(message) ?? "no reason was given";
        if (CallbackFault is null && _streamedSql is { } sql && text.Contains("Interrupted!", StringComparison.Ordinal))
        {
            // When one thread of a streaming query fails, the fetch may see only that the others were stopped. Run to its end
            // without streaming, the query throws the cause.
            Execute($"CREATE OR REPLACE TEMP TABLE failed_again AS {sql}", cancellation);
        }

        return CallbackFault ?? Explained(_share.Judge(EngineErrors.Translate(text)), cancellation);
    }

    /// <summary>Stops the threads that still work ahead for a result which nobody will read.</summary>
    internal void AbandonQuery()
    {
        DuckDb.Interrupt(_handle);
        NativeResult result = default;
        _ = DuckDb.Query(_handle, "SELECT 1", &result);
        DuckDb.DestroyResult(&result);
    }

    // CREATE TABLE AS reports its rows only as a result, in a single column named Count.
    private static long RowsWritten(NativeResult* result)
    {
        if (DuckDb.ColumnCount(result) != 1 || DuckDb.Text(DuckDb.ColumnName(result, 0)) != "Count")
        {
            return 0;
        }

        var chunk = DuckDb.FetchChunk(*result);
        var rows = chunk == 0 ? 0 : *(long*)DuckDb.VectorGetData(DuckDb.DataChunkGetVector(chunk, 0));
        DuckDb.DestroyDataChunk(&chunk);
        return rows;
    }

    private FlintException Explained(FlintException fault, CancellationToken cancellation)
    {
        var suspects = EngineErrors.MayBeDamage(fault) ? _leases.Values.OfType<ParquetFiles>() : [];
        return suspects.Select(files => files.FindDamage(cancellation)).FirstOrDefault(damage => damage is not null) ?? fault;
    }

    private void DefineView(string relation, string query) =>
        Execute($"CREATE OR REPLACE TEMP VIEW {EngineSql.Identifier(relation)} AS {query}");

    private Interruption Begin(CancellationToken cancellation)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        _openResult?.Dispose();
        _openResult = null;
        _streamedSql = null;
        CallbackFault = null;
        Cancellation = cancellation;
        cancellation.ThrowIfCancellationRequested();
        return new Interruption(_handle, cancellation);
    }
}

using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Flint.Engine.Native;
using Flint.Sql.Types;

namespace Flint.Engine.Scans;

/// <summary>
/// The table function <c>flint_scan(id)</c>, through which DuckDB's threads pull rows from our decoders.
/// No exception may cross into native code, so each callback hands its own to the session.
/// </summary>
internal static unsafe class ScanFunction
{
    private const string Name = "flint_scan";

    private static readonly ConcurrentDictionary<long, BoundScan> Scans = new();
    private static long _lastId;

    public static void Register(nint connection)
    {
        var function = DuckDb.CreateTableFunction();
        using var id = LogicalType.Of(SqlType.BigInt);
        DuckDb.TableFunctionSetName(function, Name);
        DuckDb.TableFunctionAddParameter(function, id.Handle);
        DuckDb.TableFunctionSetBind(function, &Bind);
        DuckDb.TableFunctionSetInit(function, &StartRun);
        DuckDb.TableFunctionSetLocalInit(function, &StartThread);
        DuckDb.TableFunctionSetFunction(function, &Fill);
        var state = DuckDb.RegisterTableFunction(connection, function);
        DuckDb.DestroyTableFunction(&function);
        if (state != DuckDb.Success)
        {
            throw new InvalidOperationException($"DuckDB refused the table function {Name}.");
        }
    }

    /// <summary>Makes a scan readable by the query that is returned, until the lease is disposed.</summary>
    public static (string Query, IDisposable Lease) Publish(BoundScan scan)
    {
        var id = Interlocked.Increment(ref _lastId);
        Scans[id] = scan;
        return ($"SELECT * FROM {Name}({id})", new Lease(id));
    }

    [UnmanagedCallersOnly]
    private static void Bind(nint info)
    {
        try
        {
            var parameter = DuckDb.BindGetParameter(info, 0);
            var id = DuckDb.GetInt64(parameter);
            DuckDb.DestroyValue(&parameter);

            var scan = Scans[id];
            foreach (var column in scan.Relation)
            {
                using var type = LogicalType.Of(column.Type);
                DuckDb.BindAddResultColumn(info, column.Name, type.Handle);
            }

            DuckDb.BindSetCardinality(info, scan.EstimatedRows, isExact: 0);
            DuckDb.BindSetBindData(info, (nint)id, null);
        }
        catch (Exception fault)
        {
            DuckDb.BindSetError(info, fault.Message);
        }
    }

    [UnmanagedCallersOnly]
    private static void StartRun(nint info)
    {
        try
        {
            var run = new ScanRun(Scans[DuckDb.InitGetBindData(info)]);
            DuckDb.InitSetInitData(info, GCHandle.ToIntPtr(GCHandle.Alloc(run)), &Release);
            DuckDb.InitSetMaxThreads(info, run.Threads);
        }
        catch (Exception fault)
        {
            DuckDb.InitSetError(info, fault.Message);
        }
    }

    // A thread's state is made before it can see the run's, so it starts as an empty slot.
    [UnmanagedCallersOnly]
    private static void StartThread(nint info) => DuckDb.InitSetInitData(info, GCHandle.ToIntPtr(GCHandle.Alloc(null)), &Release);

    [UnmanagedCallersOnly]
    private static void Fill(nint info, nint chunk)
    {
        var run = (ScanRun)GCHandle.FromIntPtr(DuckDb.FunctionGetInitData(info)).Target!;
        try
        {
            InvariantCulture.Use();
            var slot = GCHandle.FromIntPtr(DuckDb.FunctionGetLocalInitData(info));
            ((ScanWorker)(slot.Target ??= new ScanWorker(run))).Fill(chunk);
        }
        catch (Exception fault)
        {
            run.Scan.Session.CallbackFault ??= fault;
            DuckDb.FunctionSetError(info, fault.Message);
        }
    }

    [UnmanagedCallersOnly]
    private static void Release(nint state)
    {
        var handle = GCHandle.FromIntPtr(state);
        (handle.Target as IDisposable)?.Dispose();
        handle.Free();
    }

    private sealed class Lease(long id) : IDisposable
    {
        public void Dispose() => Scans.TryRemove(id, out _);
    }
}

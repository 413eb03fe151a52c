using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Flint.Engine.Native;

namespace Flint.Engine.Functions;

/// <summary>
/// Tells a C# function which session it works for. The engine looks for an interrupt only between chunks, and a slow function can
/// spend minutes on one.
/// </summary>
internal static unsafe class CallingSessions
{
    private static readonly ConcurrentDictionary<(nint Database, long Connection), EngineSession> Sessions = new();

    /// <param name="database">Any number that no other open database has. Each counts its connections by itself.</param>
    public static void Enable(nint function, nint database)
    {
        DuckDb.ScalarFunctionSetExtraInfo(function, database, null);
        DuckDb.ScalarFunctionSetBind(function, &Bind);
    }

    public static IDisposable Enter(EngineSession session, nint database, nint connection)
    {
        DuckDb.ConnectionGetClientContext(connection, out var context);
        var key = (database, TakeConnectionId(context));
        Sessions[key] = session;
        return new Entry(key, session);
    }

    public static CancellationToken CancellationOf(nint call) =>
        Sessions.GetValueOrDefault((DuckDb.ScalarFunctionGetExtraInfo(call), DuckDb.ScalarFunctionGetBindData(call)))
            ?.Cancellation ?? default;

    private static long TakeConnectionId(nint context)
    {
        var id = DuckDb.ClientContextGetConnectionId(context);
        DuckDb.DestroyClientContext(ref context);
        return id;
    }

    [UnmanagedCallersOnly]
    private static void Bind(nint info)
    {
        DuckDb.ScalarFunctionGetClientContext(info, out var context);
        DuckDb.ScalarFunctionSetBindData(info, (nint)TakeConnectionId(context), null);
        DuckDb.ScalarFunctionSetBindDataCopy(info, &Copy);
    }

    [UnmanagedCallersOnly]
    private static nint Copy(nint connectionId) => connectionId;

    private sealed class Entry((nint, long) key, EngineSession session) : IDisposable
    {
        public void Dispose() => Sessions.TryRemove(KeyValuePair.Create(key, session));
    }
}

using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Sql.Types;

namespace Flint.Engine.Functions;

/// <summary>Takes some rows of a query. The columns end with the call.</summary>
internal delegate void ChunkTaker(VectorReader[] columns, int rowCount);

/// <summary>A taker that queries can call until this is disposed.</summary>
internal sealed class ChunkTap(string call, Action close) : IDisposable
{
    /// <summary>An aggregate that hands these columns of its rows to the taker. Its value means nothing.</summary>
    public string Aggregate(string columns) => $"count({call}, {columns}))";

    public void Dispose() => close();
}

/// <summary>
/// The function <c>flint_take(id, columns...)</c>, which hands rows to C# on the thread that computed them. A streamed result
/// cannot do that: the engine's threads and its reader take turns, so together they use little more than one core.
/// </summary>
internal static unsafe class ChunkFunction
{
    private const string Name = "flint_take";

    private static readonly ConcurrentDictionary<long, (EngineSession Session, ChunkTaker Take)> Takers = new();
    private static long _lastId;

    public static void Register(nint connection) =>
        VariadicFunction.Register(connection, Name, SqlType.Boolean, &Execute, hasEffects: true);

    public static ChunkTap Open(EngineSession session, ChunkTaker take)
    {
        var id = Interlocked.Increment(ref _lastId);
        Takers[id] = (session, take);
        return new ChunkTap($"{Name}({id}::BIGINT", () => Takers.TryRemove(id, out _));
    }

    [UnmanagedCallersOnly]
    private static void Execute(nint call, nint chunk, nint result)
    {
        EngineSession? session = null;
        try
        {
            InvariantCulture.Use();
            var rowCount = (int)DuckDb.DataChunkGetSize(chunk);
            if (rowCount > 0)
            {
                var arguments = VariadicFunction.ArgumentsIn(chunk);
                (session, var take) = Takers[arguments[0].GetInt64(0)];
                take(arguments[1..], rowCount);
                new Span<bool>(DuckDb.VectorGetData(result), rowCount).Clear();
            }
        }
        catch (Exception fault)
        {
            // No exception may cross into native code.
            session?.CallbackFault ??= fault;
            DuckDb.ScalarFunctionSetError(call, fault.Message);
        }
    }
}

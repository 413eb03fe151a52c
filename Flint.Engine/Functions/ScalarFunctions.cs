using System.Runtime.InteropServices;
using System.Text;
using DuckDB.NET.Data;
using Flint.Engine.Native;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Engine.Functions;

/// <summary>The engine functions through which SQL calls C# kernels: one for each type of result.</summary>
internal static unsafe class ScalarFunctions
{
    private static readonly SqlType[] Results =
    [
        SqlType.Boolean, SqlType.TinyInt, SqlType.SmallInt, SqlType.Int, SqlType.BigInt, SqlType.Float, SqlType.Double,
        SqlType.String, SqlType.Binary, SqlType.Date, SqlType.Timestamp,
        new DecimalType(DecimalType.MaxPrecision, 0), new ArrayType(SqlType.String),
    ];

    /// <summary>Call it once for a database. All its connections then have the functions.</summary>
    public static void Register(DuckDBConnection connection)
    {
        foreach (var result in Results)
        {
            VariadicFunction.Register(
                connection.NativeConnection.DangerousGetHandle(), Kernel.HostOf(result), result, &Execute, hasEffects: false);
        }
    }

    [UnmanagedCallersOnly]
    private static void Execute(nint call, nint chunk, nint result)
    {
        try
        {
            InvariantCulture.Use();
            var rowCount = (int)DuckDb.DataChunkGetSize(chunk);
            if (rowCount > 0)
            {
                var columns = VariadicFunction.ArgumentsIn(chunk);
                var kernel = Kernel.Named(Encoding.UTF8.GetString(columns[0].GetBytes(0)));
                using var written = new UnmeteredVector(result, rowCount);
                var cancellation = CallingSessions.CancellationOf(call);
                new VectorRow(columns[1..], new(written.Handle)) { Cancellation = cancellation }.Run(kernel, rowCount);
            }
        }
        catch (Exception failure)
        {
            // No exception may cross into native code. The engine fails the query with this text.
            DuckDb.ScalarFunctionSetError(call, $"[{(failure as FlintException)?.Code ?? "FUNCTION_FAILED"}] {failure.Message}");
        }
    }
}

using System.Runtime.InteropServices;
using System.Text;
using DuckDB.NET.Data;
using DuckDB.NET.Native;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Engine.Functions;

/// <summary>The engine functions through which SQL calls C# kernels: one for each type of result.</summary>
internal static unsafe class ScalarFunctions
{
    private static readonly (SqlType Result, DuckDBType Held)[] Hosts =
    [
        (SqlType.Boolean, DuckDBType.Boolean),
        (SqlType.TinyInt, DuckDBType.TinyInt),
        (SqlType.SmallInt, DuckDBType.SmallInt),
        (SqlType.Int, DuckDBType.Integer),
        (SqlType.BigInt, DuckDBType.BigInt),
        (SqlType.Float, DuckDBType.Float),
        (SqlType.Double, DuckDBType.Double),
        (SqlType.String, DuckDBType.Varchar),
        (SqlType.Binary, DuckDBType.Blob),
        (SqlType.Date, DuckDBType.Date),
        (SqlType.Timestamp, DuckDBType.Timestamp),
        (new DecimalType(DecimalType.MaxPrecision, 0), DuckDBType.HugeInt),
        (new ArrayType(SqlType.String), DuckDBType.List),
    ];

    /// <summary>Call it once for a database. All its connections then have the functions.</summary>
    public static void Register(DuckDBConnection connection) => Register(connection.NativeConnection.DangerousGetHandle());

    public static void Register(nint connection)
    {
        var any = FunctionApi.CreateType((int)DuckDBType.Any);
        var text = FunctionApi.CreateType((int)DuckDBType.Varchar);
        foreach (var (result, held) in Hosts)
        {
            var type = held == DuckDBType.List ? FunctionApi.CreateListType(text) : FunctionApi.CreateType((int)held);
            var function = FunctionApi.CreateFunction();
            FunctionApi.SetName(function, Kernel.HostOf(result));
            FunctionApi.SetVarargs(function, any);
            FunctionApi.SetReturnType(function, type);
            FunctionApi.PassNulls(function);
            FunctionApi.SetCallback(function, &Execute);
            var refused = FunctionApi.RegisterFunction(connection, function) != 0;
            FunctionApi.DestroyFunction(ref function);
            FunctionApi.DestroyType(ref type);
            if (refused)
            {
                throw new InvalidOperationException($"The engine refused the function {Kernel.HostOf(result)}.");
            }
        }

        FunctionApi.DestroyType(ref any);
        FunctionApi.DestroyType(ref text);
    }

    [UnmanagedCallersOnly]
    private static void Execute(nint call, nint chunk, nint result)
    {
        try
        {
            var rowCount = (int)FunctionApi.RowCount(chunk);
            var columns = new FunctionVector[FunctionApi.ColumnCount(chunk)];
            for (var i = 0; i < columns.Length; i++)
            {
                columns[i] = new(FunctionApi.Column(chunk, i));
            }

            if (rowCount > 0)
            {
                new VectorRow(columns[1..], new(result)).Run(Kernel.Named(Encoding.UTF8.GetString(columns[0].Bytes(0))), rowCount);
            }
        }
        catch (Exception failure)
        {
            // No exception may cross into native code. The engine fails the query with this text.
            FunctionApi.SetError(call, $"[{(failure as FlintException)?.Code ?? "FUNCTION_FAILED"}] {failure.Message}");
        }
    }
}

using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Sql.Types;

namespace Flint.Engine.Functions;

/// <summary>An engine function, written in C#, that takes any arguments and sees their NULLs.</summary>
internal static unsafe class VariadicFunction
{
    private const NativeType AnyType = (NativeType)DuckDB.NET.Native.DuckDBType.Any;

    /// <param name="hasEffects">Whether the engine must call it for each row, even with the same arguments.</param>
    public static void Register(
        nint connection, string name, SqlType result, delegate* unmanaged<nint, nint, nint, void> execute, bool hasEffects)
    {
        using var any = new LogicalType(DuckDb.CreateLogicalType(AnyType));
        using var type = LogicalType.Of(result);
        var function = DuckDb.CreateScalarFunction();
        DuckDb.ScalarFunctionSetName(function, name);
        DuckDb.ScalarFunctionSetVarargs(function, any.Handle);
        DuckDb.ScalarFunctionSetReturnType(function, type.Handle);
        DuckDb.ScalarFunctionPassNulls(function);
        DuckDb.ScalarFunctionSetFunction(function, execute);
        CallingSessions.Enable(function, database: connection);
        if (hasEffects)
        {
            DuckDb.ScalarFunctionSetVolatile(function);
        }

        var outcome = DuckDb.RegisterScalarFunction(connection, function);
        DuckDb.DestroyScalarFunction(ref function);
        if (outcome != DuckDb.Success)
        {
            throw new InvalidOperationException($"The engine refused the function {name}.");
        }
    }

    public static VectorReader[] ArgumentsIn(nint chunk)
    {
        var arguments = new VectorReader[DuckDb.DataChunkGetColumnCount(chunk)];
        for (var place = 0; place < arguments.Length; place++)
        {
            var vector = DuckDb.DataChunkGetVector(chunk, place);
            arguments[place] = VectorReader.For("argument", DuckDb.VectorGetColumnType(vector));
            arguments[place].Attach(vector);
        }

        return arguments;
    }
}

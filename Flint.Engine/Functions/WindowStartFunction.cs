using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Engine.Functions;

/// <summary>
/// The function behind <see cref="TimeWindow.LastStart"/>. In SQL it takes two divisions and four more passes over every row,
/// which is a good part of what a windowed view costs.
/// </summary>
internal static unsafe class WindowStartFunction
{
    public static void Register(nint connection) =>
        VariadicFunction.Register(connection, TimeWindow.StartFunction, SqlType.Timestamp, &Execute, hasEffects: false);

    [UnmanagedCallersOnly]
    private static void Execute(nint call, nint chunk, nint result)
    {
        try
        {
            var rowCount = (int)DuckDb.DataChunkGetSize(chunk);
            if (rowCount > 0)
            {
                var arguments = VariadicFunction.ArgumentsIn(chunk);
                Fill(result, arguments[0], rowCount, slide: arguments[1].GetInt64(0), offset: arguments[2].GetInt64(0));
            }
        }
        catch (Exception fault)
        {
            // No exception may cross into native code.
            var cause = fault is OverflowException ? "A window would lie outside the range of timestamps." : fault.Message;
            DuckDb.ScalarFunctionSetError(call, cause);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Fill(nint result, VectorReader times, int rowCount, long slide, long offset)
    {
        var nulls = new ResultVector(result);
        var starts = new Span<long>(DuckDb.VectorGetData(result), rowCount);
        var micros = times.GetInt64s(rowCount);
        var windowsPerMicro = 1.0 / slide;
        for (var row = 0; row < micros.Length; row++)
        {
            // Parquet can hold the engine's infinities.
            var time = micros[row];
            if (times.IsNull(row) || time is long.MaxValue or <= -long.MaxValue)
            {
                nulls.SetNull(row);
                continue;
            }

            // Multiplying is much quicker than dividing. It misses only before 1970, and by rounding at a window's very edge.
            var guess = (double.ConvertToIntegerNative<long>((time - offset) * windowsPerMicro) * slide) + offset;
            starts[row] = time >= 0 && (ulong)(time - guess) < (ulong)slide ? guess : StartOf(time, slide, offset);
        }
    }

    private static long StartOf(long time, long slide, long offset)
    {
        var start = checked((Civil.FloorDivide(time - offset, slide) * slide) + offset);
        return start > -long.MaxValue ? start : throw new OverflowException();
    }
}

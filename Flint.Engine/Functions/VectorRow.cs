using System.Text;
using Flint.Engine.Native;
using Flint.Engine.Results;
using Flint.Sql.Runtime;

namespace Flint.Engine.Functions;

/// <summary>Runs a kernel over a chunk, reading and writing DuckDB's vectors in place.</summary>
internal sealed class VectorRow(VectorReader[] arguments, ResultVector result) : KernelRow
{
    private int _row;
    private bool _hasResult;

    public override int Count => arguments.Length;

    public override int ResultBits => result.Bits;

    public void Run(Kernel kernel, int rowCount)
    {
        var (run, seesNulls) = (kernel.Run, kernel.SeesNulls);
        for (_row = 0; _row < rowCount; _row++)
        {
            Cancellation.ThrowIfCancellationRequested();
            _hasResult = false;
            if (seesNulls || !HasNull())
            {
                run(this);
            }

            if (!_hasResult)
            {
                result.SetNull(_row);
            }
        }
    }

    public override bool IsNull(int argument) => arguments[argument].IsNull(_row);

    public override long Long(int argument) => arguments[argument].GetInt64(_row);

    public override double Double(int argument) => arguments[argument].GetDouble(_row);

    public override BigDecimal Decimal(int argument) => new(arguments[argument].GetInt128(_row), arguments[argument].Scale);

    public override ReadOnlySpan<byte> Bytes(int argument) => arguments[argument].GetBytes(_row);

    public override object? Value(int argument) => Box(arguments[argument], _row);

    public override void Return(long value) => Result().SetLong(_row, value);

    public override void Return(double value) => Result().SetDouble(_row, value);

    public override void ReturnUnscaled(Int128 value) => Result().SetUnscaled(_row, value);

    public override void Return(ReadOnlySpan<byte> value) => Result().SetBytes(_row, value);

    public override void ReturnList(IReadOnlyList<string?> values) => Result().SetList(_row, values);

    private static object? Box(VectorReader vector, long row) => vector.IsNull(row) ? null : vector.Type switch
    {
        NativeType.Boolean => vector.GetInt64(row) != 0,
        NativeType.Float or NativeType.Double => vector.GetDouble(row),
        NativeType.Decimal => vector.GetInt128(row),
        NativeType.Varchar => Encoding.UTF8.GetString(vector.GetBytes(row)),
        NativeType.Blob => vector.GetBytes(row).ToArray(),
        NativeType.Struct => BoxChildren(vector, row),
        NativeType.List or NativeType.Map => BoxItems(vector, vector.GetList(row)),
        _ => vector.GetInt64(row),
    };

    private static object?[] BoxChildren(VectorReader vector, long row) =>
        Array.ConvertAll(vector.Children, child => Box(child, row));

    private static object?[] BoxItems(VectorReader vector, ListEntry list)
    {
        var items = new object?[list.Length];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = vector.Type == NativeType.Map
                ? BoxChildren(vector, list.Offset + i)
                : Box(vector.Children[0], list.Offset + i);
        }

        return items;
    }

    private bool HasNull()
    {
        foreach (var argument in arguments)
        {
            if (argument.IsNull(_row))
            {
                return true;
            }
        }

        return false;
    }

    private ResultVector Result()
    {
        _hasResult = true;
        return result;
    }
}

using Flint.Sql.Runtime;

namespace Flint.Engine.Functions;

/// <summary>Runs a kernel over a chunk, reading and writing DuckDB's vectors in place.</summary>
internal sealed class VectorRow(FunctionVector[] arguments, FunctionVector result) : KernelRow
{
    private const int RowsPerBlock = 64;

    private int _row;
    private bool _hasResult;

    public override int Count => arguments.Length;

    public override int ResultBits => result.Bits;

    public void Run(Kernel kernel, int rowCount)
    {
        var run = kernel.Run;
        var complete = ulong.MaxValue;
        for (_row = 0; _row < rowCount; _row++)
        {
            if (_row % RowsPerBlock == 0 && !kernel.SeesNulls)
            {
                complete = RowsWithoutNulls(_row / RowsPerBlock);
            }

            _hasResult = false;
            if ((complete & (1UL << _row)) != 0)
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

    public override long Long(int argument) => arguments[argument].Long(_row);

    public override double Double(int argument) => arguments[argument].Double(_row);

    public override BigDecimal Decimal(int argument) => new(arguments[argument].Unscaled(_row), arguments[argument].Scale);

    public override ReadOnlySpan<byte> Bytes(int argument) => arguments[argument].Bytes(_row);

    public override object? Value(int argument) => arguments[argument].Value(_row);

    public override void Return(long value) => Result().SetLong(_row, value);

    public override void Return(double value) => Result().SetDouble(_row, value);

    public override void ReturnUnscaled(Int128 value) => Result().SetUnscaled(_row, value);

    public override void Return(ReadOnlySpan<byte> value) => Result().SetBytes(_row, value);

    public override void ReturnList(IReadOnlyList<string?> values) => Result().SetList(_row, values);

    private FunctionVector Result()
    {
        _hasResult = true;
        return result;
    }

    private ulong RowsWithoutNulls(int block)
    {
        var rows = ulong.MaxValue;
        foreach (var argument in arguments)
        {
            rows &= argument.ValidRows(block);
        }

        return rows;
    }
}

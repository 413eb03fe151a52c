using System.Runtime.CompilerServices;
using System.Text;
using Flint.Engine.Native;

namespace Flint.Engine.Functions;

/// <summary>
/// Writes a scalar function's result. The vector is DuckDB's and may be small, so only the rows asked for are touched.
/// </summary>
internal sealed unsafe class ResultVector
{
    private readonly nint _vector;
    private readonly void* _data;
    private ulong* _validity;

    public ResultVector(nint vector)
    {
        using var type = new LogicalType(DuckDb.VectorGetColumnType(vector));
        _vector = vector;
        _data = DuckDb.VectorGetData(vector);
        Bits = DuckDb.GetTypeId(type.Handle) switch
        {
            NativeType.Boolean or NativeType.TinyInt => 8,
            NativeType.SmallInt => 16,
            NativeType.Integer or NativeType.Date or NativeType.Float => 32,
            _ => 64,
        };
    }

    /// <summary>The width of a number.</summary>
    public int Bits { get; }

    public void SetNull(long row)
    {
        if (_validity is null)
        {
            DuckDb.VectorEnsureValidityWritable(_vector);
            _validity = DuckDb.VectorGetValidity(_vector);
        }

        _validity[row >> 6] &= ~(1UL << (int)row);
    }

    public void SetLong(long row, long value)
    {
        switch (Bits)
        {
            case 64:
                ((long*)_data)[row] = value;
                break;
            case 32:
                ((int*)_data)[row] = (int)value;
                break;
            case 16:
                ((short*)_data)[row] = (short)value;
                break;
            default:
                ((sbyte*)_data)[row] = (sbyte)value;
                break;
        }
    }

    public void SetDouble(long row, double value) =>
        SetLong(row, Bits == 64 ? BitConverter.DoubleToInt64Bits(value) : BitConverter.SingleToInt32Bits((float)value));

    public void SetUnscaled(long row, Int128 value) => Unsafe.WriteUnaligned((Int128*)_data + row, value);

    public void SetBytes(long row, ReadOnlySpan<byte> value)
    {
        if (value.Length <= NativeString.InlineCapacity)
        {
            var text = (NativeString*)_data + row;
            *text = new NativeString { Length = value.Length };
            value.CopyTo(new(text->Inline, NativeString.InlineCapacity));
            return;
        }

        fixed (byte* bytes = value)
        {
            DuckDb.VectorAssignString(_vector, row, bytes, value.Length);
        }
    }

    public void SetList(long row, IReadOnlyList<string?> values)
    {
        var first = DuckDb.ListVectorGetSize(_vector);
        var end = first + values.Count;
        if (DuckDb.ListVectorReserve(_vector, end) != DuckDb.Success || DuckDb.ListVectorSetSize(_vector, end) != DuckDb.Success)
        {
            throw new InsufficientMemoryException("The engine has no room for an array.");
        }

        ((ListEntry*)_data)[row] = new(first, values.Count);

        // Reserving may have moved the elements, so they are looked up each time.
        var elements = new ResultVector(DuckDb.ListVectorGetChild(_vector));
        for (var i = 0; i < values.Count; i++)
        {
            elements.SetBytes(first + i, Encoding.UTF8.GetBytes(values[i] ?? ""));
            if (values[i] is null)
            {
                elements.SetNull(first + i);
            }
        }
    }
}

using System.Runtime.CompilerServices;
using System.Text;
using DuckDB.NET.Native;

namespace Flint.Engine.Functions;

/// <summary>A flat DuckDB vector: an argument of a scalar function, or its result.</summary>
internal sealed unsafe class FunctionVector
{
    // A string is 16 bytes: its length, then up to 12 bytes of text, or else 4 of them and a pointer to all.
    private const int StringSize = 16;
    private const int LongestInline = 12;

    private readonly nint _vector;
    private readonly DuckDBType _type;
    private readonly byte* _data;
    private readonly FunctionVector[] _children;
    private ulong* _validity;

    public FunctionVector(nint vector)
    {
        var type = FunctionApi.TypeOf(vector);
        _vector = vector;
        _type = (DuckDBType)FunctionApi.TypeId(type);
        _data = FunctionApi.Data(vector);
        _validity = FunctionApi.Validity(vector);
        _children = _type switch
        {
            DuckDBType.List or DuckDBType.Map => [new(FunctionApi.Elements(vector))],
            DuckDBType.Struct => [.. Enumerable.Range(0, (int)FunctionApi.FieldCount(type)).Select(i => new FunctionVector(FunctionApi.Field(vector, i)))],
            _ => [],
        };
        Scale = _type == DuckDBType.Decimal ? FunctionApi.DecimalScale(type) : 0;
        Bits = (_type == DuckDBType.Decimal ? (DuckDBType)FunctionApi.DecimalStorage(type) : _type) switch
        {
            DuckDBType.Boolean or DuckDBType.TinyInt => 8,
            DuckDBType.SmallInt => 16,
            DuckDBType.Integer or DuckDBType.Date or DuckDBType.Float => 32,
            DuckDBType.HugeInt => 128,
            _ => 64,
        };
        FunctionApi.DestroyType(ref type);
    }

    public int Bits { get; }

    public int Scale { get; }

    /// <summary>One bit for each of 64 rows, set unless its value is NULL.</summary>
    public ulong ValidRows(int block) => _validity is null ? ulong.MaxValue : _validity[block];

    public bool IsNull(long row) => _validity is not null && (_validity[row >> 6] & (1UL << (int)row)) == 0;

    public long Long(long row) => Bits switch
    {
        64 => ((long*)_data)[row],
        32 => ((int*)_data)[row],
        16 => ((short*)_data)[row],
        _ => ((sbyte*)_data)[row],
    };

    public double Double(long row) => Bits == 64 ? ((double*)_data)[row] : ((float*)_data)[row];

    public Int128 Unscaled(long row) => Bits == 128 ? Unsafe.ReadUnaligned<Int128>((Int128*)_data + row) : Long(row);

    public ReadOnlySpan<byte> Bytes(long row)
    {
        var entry = _data + (row * StringSize);
        var length = *(int*)entry;
        return new(length <= LongestInline ? entry + sizeof(int) : *(byte**)(entry + sizeof(long)), length);
    }

    public object? Value(long row) => IsNull(row) ? null : _type switch
    {
        DuckDBType.Boolean => Long(row) != 0,
        DuckDBType.Float or DuckDBType.Double => Double(row),
        DuckDBType.Decimal or DuckDBType.HugeInt => Unscaled(row),
        DuckDBType.Varchar => Encoding.UTF8.GetString(Bytes(row)),
        DuckDBType.Blob => Bytes(row).ToArray(),
        DuckDBType.Struct => _children.Select(field => field.Value(row)).ToArray(),
        DuckDBType.List or DuckDBType.Map => Items(row),
        _ => Long(row),
    };

    public void SetNull(long row)
    {
        if (_validity is null)
        {
            FunctionApi.EnsureValidity(_vector);
            _validity = FunctionApi.Validity(_vector);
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
                _data[row] = (byte)value;
                break;
        }
    }

    public void SetDouble(long row, double value) =>
        SetLong(row, Bits == 64 ? BitConverter.DoubleToInt64Bits(value) : BitConverter.SingleToInt32Bits((float)value));

    public void SetUnscaled(long row, Int128 value) => Unsafe.WriteUnaligned((Int128*)_data + row, value);

    public void SetBytes(long row, ReadOnlySpan<byte> value)
    {
        if (value.Length > LongestInline)
        {
            fixed (byte* bytes = value)
            {
                FunctionApi.AssignBytes(_vector, row, bytes, value.Length);
            }

            return;
        }

        var entry = new Span<byte>(_data + (row * StringSize), StringSize);
        entry.Clear();
        entry[0] = (byte)value.Length;
        value.CopyTo(entry[sizeof(int)..]);
    }

    public void SetList(long row, IReadOnlyList<string?> values)
    {
        var first = FunctionApi.ElementCount(_vector);
        if (FunctionApi.ReserveElements(_vector, first + values.Count) != 0 || FunctionApi.SetElementCount(_vector, first + values.Count) != 0)
        {
            throw new InsufficientMemoryException("The engine has no room for an array.");
        }

        ((long*)_data)[2 * row] = first;
        ((long*)_data)[(2 * row) + 1] = values.Count;

        // Reserving may have moved the elements.
        var elements = FunctionApi.Elements(_vector);
        if (FunctionApi.Data(elements) != _children[0]._data || FunctionApi.Validity(elements) != _children[0]._validity)
        {
            _children[0] = new(elements);
        }

        for (var i = 0; i < values.Count; i++)
        {
            _children[0].SetBytes(first + i, Encoding.UTF8.GetBytes(values[i] ?? ""));
            if (values[i] is null)
            {
                _children[0].SetNull(first + i);
            }
        }
    }

    private object?[] Items(long row)
    {
        var first = ((long*)_data)[2 * row];
        var items = new object?[((long*)_data)[(2 * row) + 1]];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = _children[0].Value(first + i);
        }

        return items;
    }
}

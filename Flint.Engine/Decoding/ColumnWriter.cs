using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Flint.Engine.Native;
using Flint.Sql.Types;

namespace Flint.Engine.Decoding;

/// <summary>Writes one column, or one nested part of it, into DuckDB's vector. A row is NULL until it is set.</summary>
internal sealed unsafe class ColumnWriter
{
    private nint _vector;
    private void* _data;
    private ulong* _validity;
    private long _elementCapacity;
    private TextSlabs _texts;

    /// <param name="path">How messages name the column, such as <c>request.peer.port</c>.</param>
    public ColumnWriter(string path, SqlType type)
    {
        Path = path;
        Type = type;
        Kind = LogicalType.KindOf(type);
        Misfits = new Finding($"value {path}", isMisfit: true);
        Children = type switch
        {
            StructType row => [.. row.Fields.Select(field => new ColumnWriter($"{path}.{field.Name}", field.Type))],
            ArrayType array => [new($"{path}[]", array.Element)],
            MapType map => [new($"{path}[key]", map.Key), new($"{path}[]", map.Value)],
            _ => [],
        };
    }

    public string Path { get; }

    public SqlType Type { get; }

    public NativeType Kind { get; }

    public Finding Misfits { get; }

    /// <summary>A struct's fields, a list's element, or a map's key and value.</summary>
    public ColumnWriter[] Children { get; }

    /// <summary>The elements of all of this chunk's lists, or the entries of its maps.</summary>
    public long ElementCount { get; set; }

    private bool HasElements => Kind is NativeType.List or NativeType.Map;

    private int Width => Type switch
    {
        DecimalType number => number.Precision switch { <= 4 => 2, <= 9 => 4, <= 18 => 8, _ => 16 },
        _ => Kind switch
        {
            NativeType.Boolean or NativeType.TinyInt => 1,
            NativeType.SmallInt => 2,
            NativeType.Integer or NativeType.Float or NativeType.Date => 4,
            NativeType.BigInt or NativeType.Double or NativeType.Timestamp => 8,
            _ => 16,
        },
    };

    /// <summary>Starts on a new chunk's vector.</summary>
    public void Start(nint vector)
    {
        Attach(vector);
        _texts = default;
        new Span<ulong>(_validity, DuckDb.ChunkCapacity / 64).Clear();
        if (HasElements)
        {
            new Span<ListEntry>(_data, DuckDb.ChunkCapacity).Clear();
            ElementCount = 0;
            Reserve(DuckDb.ChunkCapacity);
        }

        for (var child = 0; child < Children.Length; child++)
        {
            Children[child].Start(ChildVector(child));
        }
    }

    public void Finish()
    {
        if (HasElements)
        {
            _ = DuckDb.ListVectorSetSize(_vector, ElementCount);
        }

        foreach (var child in Children)
        {
            child.Finish();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsSet(long row) => (_validity[row >> 6] & (1UL << (int)row)) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MarkSet(long row) => _validity[row >> 6] |= 1UL << (int)row;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set<T>(long row, T value)
        where T : unmanaged
    {
        Unsafe.WriteUnaligned((T*)_data + row, value);
        MarkSet(row);
    }

    /// <summary>Sets an integer of any width, or a decimal's digits. False if the column is too narrow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySetInteger(long row, long value)
    {
        switch (Kind)
        {
            case NativeType.BigInt:
                Set(row, value);
                return true;
            case NativeType.Integer when value == (int)value:
                Set(row, (int)value);
                return true;
            case NativeType.SmallInt when value == (short)value:
                Set(row, (short)value);
                return true;
            case NativeType.TinyInt when value == (sbyte)value:
                Set(row, (sbyte)value);
                return true;
            default:
                return false;
        }
    }

    public void SetDecimal(long row, Int128 unscaled)
    {
        // On a little-endian machine the low bytes of a number that fits are the narrower number.
        var width = Width;
        Unsafe.CopyBlockUnaligned((byte*)_data + (row * width), &unscaled, (uint)width);
        MarkSet(row);
    }

    /// <summary>Sets binary, or text that is known to be valid UTF-8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetBytes(long row, ReadOnlySpan<byte> bytes)
    {
        var target = (NativeString*)_data + row;
        if (bytes.Length <= NativeString.InlineCapacity)
        {
            *target = new NativeString { Length = bytes.Length };
            bytes.CopyTo(new Span<byte>(target->Inline, NativeString.InlineCapacity));
        }
        else
        {
            _texts.Set(_vector, row, target, bytes);
        }

        MarkSet(row);
    }

    /// <summary>Sets inline text without a branch on its length. Sixteen bytes must be readable from its start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetShortText(long row, byte* text, int length)
    {
        var bytes = Vector128.Load(text) & Vector128.LessThan(Vector128<byte>.Indices, Vector128.Create((byte)length));
        Set(row, Vector128.Shuffle(bytes.AsInt32(), Vector128.Create(3, 0, 1, 2)).WithElement(0, length));
    }

    /// <summary>Bytes that are equal for two rows exactly if their scalar values are.</summary>
    public ReadOnlySpan<byte> Identity(long row) => Kind is NativeType.Varchar or NativeType.Blob
        ? NativeString.Read((NativeString*)_data + row)
        : new ReadOnlySpan<byte>((byte*)_data + (row * Width), Width);

    public void SetNull(long row)
    {
        _validity[row >> 6] &= ~(1UL << (int)row);
        if (HasElements)
        {
            ((ListEntry*)_data)[row] = default;
        }
        else
        {
            foreach (var field in Children)
            {
                field.SetNull(row);
            }
        }
    }

    /// <summary>Makes room for one more element, which is NULL.</summary>
    /// <returns>Its row in <see cref="Children"/>.</returns>
    public long AddElement()
    {
        if (ElementCount == _elementCapacity)
        {
            Reserve(2 * _elementCapacity);
            AttachChildren();
        }

        foreach (var child in Children)
        {
            child.SetNull(ElementCount);
        }

        return ElementCount++;
    }

    /// <summary>Gives the first rows of a scalar column the value of row 0.</summary>
    public void Repeat(int rows)
    {
        var width = Width;
        var values = new Span<byte>(_data, rows * width);
        for (var filled = width; filled < values.Length; filled *= 2)
        {
            values[..Math.Min(filled, values.Length - filled)].CopyTo(values[filled..]);
        }

        new Span<ulong>(_validity, DuckDb.ChunkCapacity / 64).Fill(IsSet(0) ? ulong.MaxValue : 0);
    }

    private void Attach(nint vector)
    {
        DuckDb.VectorEnsureValidityWritable(vector);
        _vector = vector;
        _data = DuckDb.VectorGetData(vector);
        _validity = DuckDb.VectorGetValidity(vector);
    }

    // Growing a list moves its elements and their fields, but not the elements of lists within them.
    private void AttachChildren()
    {
        for (var index = 0; index < Children.Length; index++)
        {
            Children[index].Attach(ChildVector(index));
            if (Children[index].Kind == NativeType.Struct)
            {
                Children[index].AttachChildren();
            }
        }
    }

    private nint ChildVector(int index) => Kind switch
    {
        NativeType.List => DuckDb.ListVectorGetChild(_vector),
        NativeType.Map => DuckDb.StructVectorGetChild(DuckDb.ListVectorGetChild(_vector), index),
        _ => DuckDb.StructVectorGetChild(_vector, index),
    };

    private void Reserve(long capacity)
    {
        if (DuckDb.ListVectorReserve(_vector, capacity) != DuckDb.Success)
        {
            throw new InsufficientMemoryException($"There is no room for {capacity} elements of {Path}.");
        }

        _elementCapacity = capacity;
    }
}

using Flint.Engine.Native;

namespace Flint.Engine.Results;

/// <summary>Reads one column of a result, or one nested part of it, in place.</summary>
internal sealed unsafe class VectorReader
{
    private readonly NativeType _storage;
    private void* _data;
    private ulong* _validity;

    private VectorReader(string name, NativeType type, NativeType storage, VectorReader[] children)
    {
        Name = name;
        Type = type;
        Children = children;
        _storage = storage;
    }

    public string Name { get; }

    public NativeType Type { get; }

    public int Precision { get; private init; }

    public int Scale { get; private init; }

    /// <summary>A struct's fields, a list's element, or a map's key and value.</summary>
    public VectorReader[] Children { get; }

    /// <summary>Makes a reader for a type, and releases the type's description.</summary>
    public static VectorReader For(string name, nint type)
    {
        using var owned = new LogicalType(type);
        var kind = DuckDb.GetTypeId(type);
        return kind switch
        {
            NativeType.Decimal => new(name, kind, DuckDb.DecimalInternalType(type), [])
            {
                Precision = DuckDb.DecimalWidth(type),
                Scale = DuckDb.DecimalScale(type),
            },
            NativeType.List => new(name, kind, kind, [For("element", DuckDb.ListTypeChildType(type))]),
            NativeType.Map =>
                new(name, kind, kind, [For("key", DuckDb.MapTypeKeyType(type)), For("value", DuckDb.MapTypeValueType(type))]),
            NativeType.Struct => new(name, kind, kind, FieldsOf(type)),
            _ => new(name, kind, kind, []),
        };
    }

    public void Attach(nint vector)
    {
        _data = DuckDb.VectorGetData(vector);
        _validity = DuckDb.VectorGetValidity(vector);
        if (Type == NativeType.List)
        {
            Children[0].Attach(DuckDb.ListVectorGetChild(vector));
            return;
        }

        var parent = Type == NativeType.Map ? DuckDb.ListVectorGetChild(vector) : vector;
        for (var index = 0; index < Children.Length; index++)
        {
            Children[index].Attach(DuckDb.StructVectorGetChild(parent, index));
        }
    }

    public bool IsNull(long row) => _validity is not null && (_validity[row >> 6] & (1UL << (int)row)) == 0;

    public long GetInt64(long row) => _storage switch
    {
        NativeType.BigInt or NativeType.UBigInt or NativeType.Timestamp or NativeType.TimestampWithZone => ((long*)_data)[row],
        NativeType.Integer or NativeType.Date => ((int*)_data)[row],
        NativeType.SmallInt => ((short*)_data)[row],
        NativeType.TinyInt => ((sbyte*)_data)[row],
        NativeType.Boolean or NativeType.UTinyInt => ((byte*)_data)[row],
        NativeType.USmallInt => ((ushort*)_data)[row],
        NativeType.UInteger => ((uint*)_data)[row],
        NativeType.HugeInt => ((long*)_data)[row * 2],
        _ => throw Mismatch("an integer"),
    };

    /// <summary>A whole column of BIGINT or TIMESTAMP. What stands in the place of a NULL is arbitrary.</summary>
    public ReadOnlySpan<long> GetInt64s(int rowCount) =>
        Type is NativeType.BigInt or NativeType.Timestamp ? new(_data, rowCount) : throw Mismatch("64-bit integers");

    /// <summary>Reads any integer, or a decimal's digits without their point.</summary>
    public Int128 GetInt128(long row) => _storage switch
    {
        NativeType.HugeInt => new Int128(((ulong*)_data)[(row * 2) + 1], ((ulong*)_data)[row * 2]),
        NativeType.UBigInt => ((ulong*)_data)[row],
        _ => GetInt64(row),
    };

    public double GetDouble(long row) => Type switch
    {
        NativeType.Double => ((double*)_data)[row],
        NativeType.Float => ((float*)_data)[row],
        _ => (double)GetInt128(row) / Math.Pow(10, Scale),
    };

    public ReadOnlySpan<byte> GetBytes(long row)
    {
        if (IsNull(row))
        {
            return [];
        }

        return Type is NativeType.Varchar or NativeType.Blob
            ? NativeString.Read((NativeString*)_data + row)
            : throw Mismatch("text");
    }

    public ListEntry GetList(long row) =>
        Type is NativeType.List or NativeType.Map ? ((ListEntry*)_data)[row] : throw Mismatch("a list");

    private static VectorReader[] FieldsOf(nint type)
    {
        var fields = new VectorReader[DuckDb.StructTypeChildCount(type)];
        for (var index = 0; index < fields.Length; index++)
        {
            var name = DuckDb.StructTypeChildName(type, index);
            fields[index] = For(DuckDb.Text(name)!, DuckDb.StructTypeChildType(type, index));
            DuckDb.Free(name);
        }

        return fields;
    }

    private InvalidCastException Mismatch(string wanted) => new($"The result column {Name} holds {Type}, not {wanted}.");
}

using System.Runtime.InteropServices;

namespace Flint.Engine.Native;

/// <summary>DuckDB's <c>duckdb_type</c>.</summary>
internal enum NativeType
{
    Boolean = 1,
    TinyInt = 2,
    SmallInt = 3,
    Integer = 4,
    BigInt = 5,
    UTinyInt = 6,
    USmallInt = 7,
    UInteger = 8,
    UBigInt = 9,
    Float = 10,
    Double = 11,
    Timestamp = 12,
    Date = 13,
    HugeInt = 16,
    Varchar = 17,
    Blob = 18,
    Decimal = 19,
    TimestampSeconds = 20,
    TimestampMilliseconds = 21,
    TimestampNanoseconds = 22,
    List = 24,
    Struct = 25,
    Map = 26,
    TimestampWithZone = 31,
}

/// <summary>DuckDB's <c>duckdb_result</c>, which only the library looks into.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeResult
{
    private fixed long _fields[6];
}

/// <summary>DuckDB's <c>duckdb_string_t</c>: short text lies in the value itself, padded with zeros.</summary>
[StructLayout(LayoutKind.Explicit, Size = 16)]
internal unsafe struct NativeString
{
    public const int InlineCapacity = 12;

    [FieldOffset(0)]
    public int Length;

    [FieldOffset(4)]
    public fixed byte Inline[InlineCapacity];

    /// <summary>The first bytes of a longer text.</summary>
    [FieldOffset(4)]
    public uint Prefix;

    [FieldOffset(8)]
    public byte* Pointer;

    public static ReadOnlySpan<byte> Read(NativeString* text) =>
        new(text->Length <= InlineCapacity ? text->Inline : text->Pointer, text->Length);
}

/// <summary>DuckDB's <c>duckdb_list_entry</c>: where one list's elements lie in the child vector.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct ListEntry(long Offset, long Length);

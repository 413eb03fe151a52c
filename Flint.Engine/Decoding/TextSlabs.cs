using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Flint.Engine.Native;

namespace Flint.Engine.Decoding;

/// <summary>
/// Room for the long texts of one vector. DuckDB lends no room, and its call to add a text costs more than decoding the text.
/// So one large blank text is added, which the vector then owns, and many real ones are written into it.
/// </summary>
internal unsafe struct TextSlabs
{
    private const int FirstSlabBytes = 2 << 10;
    private const int LargestSlabBytes = 32 << 10;

    private static readonly byte* Blank = (byte*)NativeMemory.AllocZeroed(LargestSlabBytes);

    private byte* _next;
    private int _free;
    private int _slabBytes;

    /// <param name="target">The vector's value at <paramref name="row"/>.</param>
    /// <param name="text">Too long to lie in the value itself.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(nint vector, long row, NativeString* target, ReadOnlySpan<byte> text)
    {
        if (text.Length > _free && !TryAddSlab(vector, row, target, text))
        {
            return;
        }

        text.CopyTo(new Span<byte>(_next, text.Length));
        target->Length = text.Length;
        target->Prefix = MemoryMarshal.Read<uint>(text);
        target->Pointer = _next;
        _next += text.Length;
        _free -= text.Length;
    }

    /// <returns>False if the text is so long that it was added by itself.</returns>
    private bool TryAddSlab(nint vector, long row, NativeString* target, ReadOnlySpan<byte> text)
    {
        if (text.Length > FirstSlabBytes)
        {
            fixed (byte* start = text)
            {
                DuckDb.VectorAssignString(vector, row, start, text.Length);
            }

            return false;
        }

        _free = _slabBytes = Math.Clamp(2 * _slabBytes, FirstSlabBytes, LargestSlabBytes);
        DuckDb.VectorAssignString(vector, row, Blank, _slabBytes);
        _next = target->Pointer;
        return true;
    }
}

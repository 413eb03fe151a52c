using System.Runtime.InteropServices;

namespace Flint.Engine.Input;

/// <summary>
/// A run of whole records in native memory, reused from one read to the next. A line feed follows its last byte, and
/// readable padding follows that, so scanners load whole vectors and need no bounds checks.
/// </summary>
internal sealed unsafe class Block : IDisposable
{
    public const int Padding = 128;

    public Block() => Reserve(1024);

    public byte* Start { get; private set; }

    public byte* End => Start + Length;

    public int Length { get; private set; }

    public int Capacity { get; private set; }

    /// <summary>The position of the first byte in its file.</summary>
    public long Position { get; set; }

    /// <summary>If set, the bytes are the start of one record that cannot be read, and this is why.</summary>
    public string? Problem { get; set; }

    public Span<byte> Bytes => new(Start, Length);

    public Span<byte> Free => new(End, Capacity - Length);

    public void Reserve(int capacity)
    {
        if (capacity > Capacity)
        {
            Start = (byte*)NativeMemory.Realloc(Start, (nuint)capacity + Padding);
            Capacity = capacity;
        }
    }

    public void Resize(int length)
    {
        Length = length;
        *End = (byte)'\n';
    }

    public void Load(ReadOnlySpan<byte> bytes)
    {
        Reserve(bytes.Length);
        Resize(bytes.Length);
        bytes.CopyTo(Bytes);
        Problem = null;
    }

    public void Dispose()
    {
        NativeMemory.Free(Start);
        Start = null;
        Length = 0;
        Capacity = 0;
    }
}

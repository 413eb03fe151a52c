using Flint.Engine.Input;

namespace Flint.Engine.Decoding;

/// <summary>Turns one format's records into rows. Each thread has its own.</summary>
internal abstract unsafe class RecordDecoder(RowBuilder rows) : IDisposable
{
    private byte* _start;
    private long _startPosition;

    public virtual bool HasMore => Next < End;

    protected RowBuilder Rows { get; } = rows;

    /// <summary>The start of the first record that is not yet decoded.</summary>
    protected byte* Next { get; set; }

    protected byte* End { get; private set; }

    public virtual void Start(Block block, FileLayout layout)
    {
        _start = Next = block.Start;
        _startPosition = block.Position;
        End = block.End;
    }

    /// <summary>Decodes records until the block or the chunk ends.</summary>
    public abstract void Decode();

    /// <summary>Writes the values of a block that is one record, line breaks and all, and leaves the row to the caller.</summary>
    /// <returns>Why the record cannot be decoded, or null.</returns>
    public abstract string? DecodeMessage(Block message);

    public virtual void Dispose()
    {
    }

    protected long PositionOf(byte* at) => _startPosition + (at - _start);
}

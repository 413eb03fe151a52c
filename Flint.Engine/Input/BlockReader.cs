using Flint.Engine.Results;

namespace Flint.Engine.Input;

/// <summary>Cuts a file's text into blocks of whole records. It holds one record's remainder, whatever the file's size.</summary>
/// <param name="position">The position of the stream's first byte.</param>
/// <param name="firstPosition">Where the first record starts. What comes before it is passed over.</param>
internal sealed class BlockReader(FileLayout layout, Stream text, long position, long firstPosition) : IDisposable
{
    /// <summary>Small enough to stay in a core's cache between reading and decoding.</summary>
    private const int BlockBytes = 256 << 10;

    private const int ExcerptBytes = 4 << 10;

    private readonly ByteBuffer _remainder = new();
    private string? _damage = layout.Refusal;
    private bool _ended = layout.Refusal is not null;
    private bool _inOversizedRecord;

    /// <summary>The position after the last whole record, once all blocks are read.</summary>
    public long Position { get; private set; } = position;

    public bool TryRead(Block block)
    {
        block.Reserve(BlockBytes);
        block.Load(_remainder.Written);
        _remainder.Clear();
        PassOver(block);
        block.Position = Position;
        for (var wanted = Math.Max(BlockBytes, block.Length); ; wanted = (int)Math.Min(2L * wanted, layout.MaxRecordBytes + 4L))
        {
            Fill(block, wanted);
            var whole = _ended && _damage is null ? block.Length : layout.WholeRecordsIn(block.Bytes);
            if (whole > 0)
            {
                _remainder.Append(block.Bytes[whole..]);
                block.Resize(whole);
                Position += whole;
                return true;
            }

            if (_ended)
            {
                (block.Problem, _damage) = (_damage, null);
                block.Resize(Math.Min(block.Length, ExcerptBytes));
                return block.Problem is not null;
            }

            if (block.Length >= layout.MaxRecordBytes + 4L)
            {
                RejectOversized(block);
                return true;
            }
        }
    }

    public void Dispose() => text.Dispose();

    private void RejectOversized(Block block)
    {
        var kept = Math.Min(layout.Terminator.Length, block.Length);
        _inOversizedRecord = true;
        _remainder.Append(block.Bytes[^kept..]);
        Position += block.Length - kept;
        block.Problem = FileLayout.TooLong(layout.MaxRecordBytes);
        block.Resize(Math.Min(block.Length, ExcerptBytes));
    }

    private void PassOver(Block block)
    {
        while ((Position < firstPosition || _inOversizedRecord) && !(_ended && block.Length == 0))
        {
            Fill(block, BlockBytes);
            var count = (int)Math.Min(block.Length, firstPosition - Position);
            if (_inOversizedRecord)
            {
                var end = layout.Framing == Framing.WholeFile ? -1 : block.Bytes.IndexOf(layout.Terminator);
                _inOversizedRecord = end < 0;
                count = end >= 0 ? end + layout.Terminator.Length : block.Length - (_ended ? 0 : layout.Terminator.Length);
            }

            block.Bytes[count..].CopyTo(block.Bytes);
            block.Resize(block.Length - count);
            Position += count;
        }
    }

    private void Fill(Block block, int wanted)
    {
        block.Reserve(wanted);
        try
        {
            while (!_ended && block.Length < wanted)
            {
                var count = text.Read(block.Free[..(wanted - block.Length)]);
                block.Resize(block.Length + count);
                _ended = count == 0;
            }
        }
        catch (InvalidDataException damage)
        {
            _damage = damage.Message;
            _ended = true;
        }
    }
}

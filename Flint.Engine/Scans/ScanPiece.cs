using Flint.Engine.Input;

namespace Flint.Engine.Scans;

/// <summary>
/// A part of a split that is read in order. Several threads may share it: they take turns to read a block, and decode
/// theirs side by side. That is how one compressed file uses every core.
/// </summary>
internal sealed class ScanPiece(ScanSplit split, Lazy<FileLayout> layout, long from, long to) : IDisposable
{
    private readonly Lock _gate = new();
    private BlockReader? _reader;
    private int _nextMessage;
    private volatile bool _ended;

    public ScanSplit Split => split;

    public FileLayout Layout => layout.Value;

    public bool HasEnded => _ended;

    public static IEnumerable<ScanPiece> Of(TableFormat format, ScanSplit split, long pieceBytes)
    {
        var layout = new Lazy<FileLayout>(() => new FileLayout(format, split));
        if (split.Messages is not null)
        {
            yield return new ScanPiece(split, layout, 0, split.Messages.Count);
            yield break;
        }

        for (var from = split.From; from < split.To; from += pieceBytes)
        {
            yield return new ScanPiece(split, layout, from, Math.Min(from + pieceBytes, split.To));
        }
    }

    /// <param name="opensSplit">Whether this call is the first for the whole split.</param>
    public bool TryRead(Block block, out bool opensSplit)
    {
        lock (_gate)
        {
            opensSplit = !_ended && _reader is null && from == split.Start;
            if (!_ended && (Layout.CanBeCut || from == split.Start))
            {
                _reader ??= Layout.CanBeCut ? Layout.Read(from, to) : Layout.Read();
                if (_reader.TryRead(block))
                {
                    return true;
                }
            }

            Dispose();
            return false;
        }
    }

    /// <summary>Takes the indexes of the next messages, of which there are none at the end.</summary>
    public (int First, int End) TakeMessages(int most)
    {
        lock (_gate)
        {
            var first = _nextMessage;
            _nextMessage = (int)Math.Min(first + most, to);
            _ended = _nextMessage == to;
            return (first, _nextMessage);
        }
    }

    public void Dispose()
    {
        _ended = true;
        _reader?.Dispose();
        _reader = null;
    }
}

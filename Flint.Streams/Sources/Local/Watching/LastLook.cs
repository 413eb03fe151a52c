using Flint.Checkpoint.Input;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local.Watching;

/// <summary>What a look at a table leaves for the next to build on, provided that all it offered is committed by then.</summary>
internal sealed class LastLook
{
    private readonly InputProgress? _unchanged;
    private readonly IReadOnlyList<InputRange> _lastBatch;
    private readonly int _cursors;
    private readonly long _retired;

    /// <param name="index">Of the progress <paramref name="before"/>, if there is one. This takes it over.</param>
    public LastLook(InputProgress before, Backlog offered, CursorIndex? index)
    {
        var begun = offered.Ranges.Select(range => range.Incarnation).Where(name => !before.Cursors.ContainsKey(name));
        _unchanged = offered is { Batches: [], Forgotten: [] } ? before : null;
        _lastBatch = offered.Batches is [.., var last] ? last : [];
        _cursors = before.Cursors.Count + begun.Distinct().Count() - offered.Forgotten.Count;
        _retired = before.Retired + offered.Forgotten.Count;

        Index = index is null || index.IsMostlyStale(before) ? new CursorIndex(before) : index;
        Index.Expect(offered.Ranges, before);
    }

    public CursorIndex Index { get; }

    /// <summary>Those of the whole table.</summary>
    public required Notices Notices { get; init; }

    /// <summary>Paths that may give input without a further event.</summary>
    public required IReadOnlyList<string> Unsettled { get; init; }

    /// <summary>Some time after this, a notice ends or a cursor is forgotten.</summary>
    public required DateTimeOffset? OldestFate { get; init; }

    // Batches are committed in order, so the last stands for all.
    public bool WasCommitted(InputProgress progress) => _unchanged is not null
        ? progress == _unchanged
        : progress.Cursors.Count == _cursors && progress.Retired == _retired && _lastBatch.All(range =>
            progress.Cursors.GetValueOrDefault(range.Incarnation) == new InputCursor(range.Name, range.End, range.Mark));
}

using System.Collections.Immutable;

namespace Flint.Checkpoint.Input;

/// <summary>A replayable stretch of one file or partition: it yields the same rows whenever it is read.</summary>
/// <param name="Incarnation">Identifies the file or partition for life, and is part of document ids. Never reused.</param>
/// <param name="Name">What users know it by now, such as a file's URI.</param>
/// <param name="Start">The first byte or offset. Equal to <paramref name="End"/> when only the name or mark changed.</param>
/// <param name="Mark">What the source needs to recognise it again. Only that source reads it.</param>
/// <param name="Positions">How many positions its rows may have. More than its length if it is compressed or converted.</param>
internal sealed record InputRange(string Incarnation, string Name, long Start, long End, string Mark, long Positions)
{
    /// <summary>Rows' positions lie in [FirstPosition, FirstPosition + Positions). Converted text counts its own bytes.</summary>
    public long FirstPosition => Positions == End - Start ? Start : 0;
}

/// <summary>How far one file or partition has been read.</summary>
internal sealed record InputCursor(string Name, long End, string Mark);

/// <summary>What an index has consumed of one table.</summary>
/// <param name="Cursors">By incarnation.</param>
/// <param name="Retired">How many cursors were ever forgotten. New incarnations include it, so they differ from those.</param>
internal sealed record InputProgress(ImmutableDictionary<string, InputCursor> Cursors, long Retired)
{
    public static readonly InputProgress None = new(ImmutableDictionary<string, InputCursor>.Empty, 0);

    public InputProgress After(IEnumerable<InputRange> read, IReadOnlyCollection<string> forgotten)
    {
        var moved = read.Select(range =>
            KeyValuePair.Create(range.Incarnation, new InputCursor(range.Name, range.End, range.Mark)));
        return new(Cursors.SetItems(moved).RemoveRange(forgotten), Retired + forgotten.Count);
    }
}

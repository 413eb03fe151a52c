using System.Collections.Immutable;
using Flint.Checkpoint.Input;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local.Watching;

/// <summary>
/// Finds the incarnations that <see cref="FileMatching"/> could connect with a file. It keeps only hash codes and removes
/// nothing, so it may name too many, but never too few.
/// </summary>
internal sealed class CursorIndex
{
    private readonly Dictionary<int, ImmutableStack<string>> _incarnations = [];
    private readonly HashSet<int> _stems = [];
    private int _additions;

    public CursorIndex(InputProgress progress)
    {
        foreach (var cursor in KnownFile.AllOf(progress))
        {
            Add(cursor);
        }
    }

    public IEnumerable<string> At(string path) => Find(path.GetHashCode());

    public IEnumerable<string> WithIdentityOf(LocalFile file) => Find(file.Identity.GetHashCode());

    /// <summary>Those whose name and first bytes allow the file to be their rotated copy.</summary>
    public IEnumerable<string> OriginalsOf(LocalFile file)
    {
        var stems = KnownFile.StemsOf(file.Path).Select(stem => stem.GetHashCode()).Where(_stems.Contains).ToList();
        var head = stems.Count == 0 ? [] : FileMatching.HeadOf(file);
        return from end in Enumerable.Range(1, head.Length)
               from stem in stems
               from incarnation in Find(HashCode.Combine(stem, ByteProbe.HashOfHead(head, end)))
               select incarnation;
    }

    public bool IsMostlyStale(InputProgress progress) => _additions > 2L * progress.Cursors.Count;

    /// <summary>Learns what the progress will hold once the ranges are committed.</summary>
    public void Expect(IEnumerable<InputRange> ranges, InputProgress progress)
    {
        foreach (var next in ranges.Select(KnownFile.Of))
        {
            // A file that has only grown is still found by its earlier head.
            if (KnownFile.In(progress, next.Incarnation) is not { } before
                || (before.Path, before.Mark.Identity) != (next.Path, next.Mark.Identity))
            {
                Add(next);
            }
        }
    }

    private void Add(KnownFile cursor)
    {
        var stem = cursor.Stem.GetHashCode();
        _stems.Add(stem);
        _additions++;
        Push(cursor.Path.GetHashCode());
        Push(cursor.Mark.Identity.GetHashCode());
        Push(HashCode.Combine(stem, cursor.Mark.Head));

        void Push(int key) => _incarnations[key] = Find(key).Push(cursor.Incarnation);
    }

    private ImmutableStack<string> Find(int key) => _incarnations.GetValueOrDefault(key, []);
}

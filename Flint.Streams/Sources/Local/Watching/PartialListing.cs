using Flint.Checkpoint.Input;

namespace Flint.Streams.Sources.Local.Watching;

/// <summary>
/// Some paths of a table, with every cursor that could claim a file there, and the paths of those cursors in turn. If all other
/// files are as they were read, matching these alone gives what matching everything would.
/// </summary>
internal sealed class PartialListing(LocalListing listing, FolderWatch watch, CursorIndex index, InputProgress progress)
{
    private readonly Dictionary<string, KnownFile> _cursors = [];
    private readonly Queue<string> _waiting = [];

    /// <summary>All that were looked at, whatever was there.</summary>
    public HashSet<string> Paths { get; } = [];

    public IEnumerable<KnownFile> Cursors => _cursors.Values;

    /// <summary>False if only a whole listing can tell what has happened.</summary>
    public bool TryAdd(IEnumerable<string> paths)
    {
        Enqueue(paths);
        while (_waiting.TryDequeue(out var path))
        {
            if (Paths.Count > FolderWatch.MostPaths || !TryLookAt(path))
            {
                return false;
            }
        }

        return true;
    }

    private bool TryLookAt(string path)
    {
        if (watch.Covers(path))
        {
            listing.NoteIfLink(path);
            return watch.StillCovers(path);
        }

        var claimants = Include(index.At(path));
        var isReached = watch.Covers(path[..(path.LastIndexOf('/') + 1)]);
        var file = LocalFile.At(path);
        if (file is null && isReached && Directory.Exists(path))
        {
            // The walk through a link to a folder depends on the links that led there.
            if (new DirectoryInfo(path).LinkTarget is not null)
            {
                return false;
            }

            Enqueue(listing.EnterFolder(path));
            return true;
        }

        if (isReached)
        {
            listing.AddEntry(path, file);
        }

        if (file is null)
        {
            return true;
        }

        Include(index.WithIdentityOf(file));
        if (claimants.Any(cursor => cursor.Path == path && !cursor.Mark.IsGone && cursor.Mark.Describes(file)))
        {
            return true;
        }

        // A write to a file with hard links changes it under names that no event gives.
        Include(index.OriginalsOf(file));
        return file.Names <= 1;
    }

    private List<KnownFile> Include(IEnumerable<string> incarnations)
    {
        var found = incarnations.Select(incarnation => KnownFile.In(progress, incarnation)).OfType<KnownFile>().ToList();
        found.ForEach(cursor => _cursors.TryAdd(cursor.Incarnation, cursor));
        Enqueue(found.Select(cursor => cursor.Path));
        return found;
    }

    private void Enqueue(IEnumerable<string> paths)
    {
        foreach (var path in paths.Where(Paths.Add))
        {
            _waiting.Enqueue(path);
        }
    }
}

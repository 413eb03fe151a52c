namespace Flint.Streams.Sources.Local.Watching;

/// <summary>The folders that one table's listing enters, and the paths in them that have changed since the last look.</summary>
/// <param name="anchor">Stays watched even if no listing enters it, as the folder of a table that is one file.</param>
internal sealed class FolderWatch(Inotify inotify, string anchor, Action changed, Action<FolderWatch> released) : IDisposable
{
    /// <summary>With more paths than these, a whole listing is not much dearer.</summary>
    public const int MostPaths = 10_000;

    // Events arrive under the lock of inotify, so they need a lock that is not held while calling it.
    private readonly Lock _changesGate = new();
    private readonly Lock _foldersGate = new();
    private readonly Dictionary<string, (int Watch, Action<string?> Listener)> _folders = [];
    private HashSet<string>? _changes;
    private bool _disposed;

    /// <summary>A folder is missing, or the user has no watch left for it.</summary>
    public bool HasGaps { get; private set; }

    public bool KnowsEveryChange => _changes is not null && !HasGaps;

    /// <summary>The folder's path with one slash at its end, so that a name can follow.</summary>
    public static string PrefixOf(string folder) => Path.EndsInDirectorySeparator(folder) ? folder : folder + '/';

    /// <summary>Comes before the folder is read, so that nothing falls between the listing and the first event.</summary>
    public void Cover(string folder)
    {
        var prefix = PrefixOf(folder);
        Action<string?> listener = name => Note(name is null ? null : prefix + name);
        lock (_foldersGate)
        {
            var watch = _disposed ? null : inotify.Add(folder, listener);
            Uncover(prefix);
            if (watch is null)
            {
                HasGaps = true;
            }
            else
            {
                _folders[prefix] = (watch.Value, listener);
            }
        }
    }

    public bool Covers(string folder) => WatchOf(folder) is not null;

    /// <summary>Whether the path still leads to the folder that was covered. No event tells of a change further up.</summary>
    public bool StillCovers(string folder)
    {
        if (WatchOf(folder) is not { } before)
        {
            return false;
        }

        Cover(folder);
        return WatchOf(folder) == before;
    }

    /// <summary>Starts afresh, for a listing that will cover each folder that it enters.</summary>
    public void BeginListing()
    {
        _ = TakeChanges();
        HasGaps = false;
        Cover(anchor);
    }

    public void KeepOnly(IEnumerable<string> entered)
    {
        lock (_foldersGate)
        {
            _folders.Keys.Except(entered.Append(anchor).Select(PrefixOf)).ToList().ForEach(Uncover);
        }
    }

    /// <summary>All paths that changed between the last call and this one. Null if they are not known, or too many.</summary>
    public HashSet<string>? TakeChanges()
    {
        inotify.Deliver();
        lock (_changesGate)
        {
            var taken = HasGaps ? null : _changes;
            _changes = [];
            return taken;
        }
    }

    public void Dispose()
    {
        lock (_foldersGate)
        {
            _disposed = true;
            _folders.Keys.ToList().ForEach(Uncover);
        }

        released(this);
    }

    private int? WatchOf(string folder)
    {
        lock (_foldersGate)
        {
            return _folders.TryGetValue(PrefixOf(folder), out var covered) ? covered.Watch : null;
        }
    }

    private void Uncover(string prefix)
    {
        if (_folders.Remove(prefix, out var covered))
        {
            inotify.Remove(covered.Watch, covered.Listener);
        }
    }

    private void Note(string? path)
    {
        lock (_changesGate)
        {
            if (path is null || _changes?.Count >= MostPaths)
            {
                _changes = null;
            }
            else
            {
                _changes?.Add(path);
            }
        }

        changed();
    }
}

namespace Flint.Streams.Sources.Local.Watching;

/// <summary>
/// The process's file system watchers. On Linux one serves all folders, and names what has changed. Elsewhere indexes share a few
/// that only tell that something has, and further folders are polled.
/// </summary>
internal sealed class FolderWatchers : IDisposable
{
    public const int MaxWatchers = 16;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, SharedWatcher> _watchers = [];
    private readonly HashSet<FolderWatch> _watches = [];
    private Inotify? _inotify;

    public int Count
    {
        get
        {
            lock (_gate)
            {
                return _watchers.Count + (_inotify is null ? 0 : 1);
            }
        }
    }

    /// <summary>Null if the folder does not exist, or no watcher is to be had.</summary>
    public IDisposable? TryWatch(string folder, bool subfolders, Action changed) =>
        OperatingSystem.IsLinux() ? TryWatchByName(folder, changed) : TryShare(folder, subfolders, changed);

    public void Dispose()
    {
        lock (_gate)
        {
            foreach (var shared in _watchers.Values)
            {
                shared.Dispose();
            }

            _watchers.Clear();
            _inotify?.Dispose();
            _inotify = null;
        }
    }

    private FolderWatch? TryWatchByName(string folder, Action changed)
    {
        lock (_gate)
        {
            _inotify ??= Inotify.TryStart();
            if (_inotify is null)
            {
                return null;
            }

            var watch = new FolderWatch(_inotify, folder, changed, Release);
            _watches.Add(watch);
            watch.Cover(folder);
            return watch;
        }
    }

    private void Release(FolderWatch watch)
    {
        lock (_gate)
        {
            if (_watches.Remove(watch) && _watches.Count == 0)
            {
                _inotify?.Dispose();
                _inotify = null;
            }
        }
    }

    private Lease? TryShare(string folder, bool subfolders, Action changed)
    {
        var key = $"{subfolders} {folder}";
        lock (_gate)
        {
            if (!_watchers.TryGetValue(key, out var shared))
            {
                if (_watchers.Count >= MaxWatchers || SharedWatcher.TryStart(folder, subfolders) is not { } started)
                {
                    return null;
                }

                _watchers[key] = shared = started;
            }

            shared.Listeners += changed;
            return new Lease(() => Release(key, shared, changed));
        }
    }

    private void Release(string key, SharedWatcher shared, Action changed)
    {
        lock (_gate)
        {
            shared.Listeners -= changed;
            if (shared.Listeners is null)
            {
                _watchers.Remove(key);
                shared.Dispose();
            }
        }
    }

    private sealed class SharedWatcher : IDisposable
    {
        private readonly FileSystemWatcher _watcher = new();

        public Action? Listeners { get; set; }

        public static SharedWatcher? TryStart(string folder, bool subfolders)
        {
            var shared = new SharedWatcher();
            try
            {
                shared.Start(folder, subfolders);
                return shared;
            }
            catch (Exception fault) when (fault is IOException or ArgumentException or UnauthorizedAccessException)
            {
                shared.Dispose();
                return null;
            }
        }

        public void Dispose() => _watcher.Dispose();

        private void Start(string folder, bool subfolders)
        {
            _watcher.Path = folder;
            _watcher.IncludeSubdirectories = subfolders;
            _watcher.Changed += Notify;
            _watcher.Created += Notify;
            _watcher.Deleted += Notify;
            _watcher.Renamed += Notify;
            _watcher.Error += Notify;
            _watcher.EnableRaisingEvents = true;
        }

        private void Notify(object sender, EventArgs change) => Listeners?.Invoke();
    }
}

namespace Flint.Streams.Sources.Local;

/// <summary>
/// The process's file system watchers. Each takes one of the user's 128 or so inotify instances, so indexes share them, and only
/// a few folders get one. The others are polled.
/// </summary>
internal sealed class FolderWatchers : IDisposable
{
    public const int MaxWatchers = 16;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, SharedWatcher> _watchers = [];

    public int Count
    {
        get
        {
            lock (_gate)
            {
                return _watchers.Count;
            }
        }
    }

    /// <summary>Null if the folder does not exist, or no watcher is to be had.</summary>
    public IDisposable? TryWatch(string folder, bool subfolders, Action changed)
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

    public void Dispose()
    {
        lock (_gate)
        {
            foreach (var shared in _watchers.Values)
            {
                shared.Dispose();
            }

            _watchers.Clear();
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

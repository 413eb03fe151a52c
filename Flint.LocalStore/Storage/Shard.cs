using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Storage;

/// <summary>
/// A part of an index. It opens its files when it is used and closes them when it is idle, and refreshes when a search finds
/// that a refresh is due, so it needs no thread or timer.
/// </summary>
/// <param name="folder">Does not exist until the first write.</param>
/// <param name="describe">Gives the index as it is now, and throws once it is deleted.</param>
/// <param name="time">The clock.</param>
internal sealed class Shard(string folder, Func<IndexMetadata> describe, TimeProvider time) : IDisposable
{
    public static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(30);
    private const long MaxLogBytes = 64 * 1024 * 1024;
    private const long MaxIdleLogBytes = 256 * 1024;

    private readonly Lock _gate = new();
    private ShardEngine? _engine;
    private ShardSnapshot? _searchable;
    private long? _firstUnrefreshedWrite;
    private long _lastUse;

    private bool IsBlank => _engine is null && !ShardEngine.Exists(folder);

    /// <summary>Runs a batch of writes alone, and returns once they are on the disk.</summary>
    public void Write(Action<ShardEngine> batch) => Use(engine =>
    {
        batch(engine);
        if (engine.Log())
        {
            _firstUnrefreshedWrite ??= time.GetTimestamp();
        }

        if (engine.LogBytes > MaxLogBytes)
        {
            Commit(engine);
        }
    });

    /// <summary>The newest revision of a document, refreshed or not.</summary>
    public Revision? Find(string id)
    {
        lock (_gate)
        {
            return IsBlank ? null : Load().Find(id);
        }
    }

    /// <summary>What the last refresh made searchable. The caller disposes it.</summary>
    public ShardSnapshot Snapshot()
    {
        lock (_gate)
        {
            if (IsBlank)
            {
                return ShardSnapshot.Empty();
            }

            if (IsRefreshDue())
            {
                Refresh();
            }

            Load();
            return _searchable!.Share();
        }
    }

    public void Refresh()
    {
        lock (_gate)
        {
            if (_firstUnrefreshedWrite is not null)
            {
                Use(engine =>
                {
                    var fresh = engine.Snapshot();
                    _searchable?.Dispose();
                    _searchable = fresh;
                    _firstUnrefreshedWrite = null;
                });
            }
        }
    }

    /// <summary>What closing an index does in OpenSearch: it refreshes, and forgets every tombstone.</summary>
    public void Close()
    {
        lock (_gate)
        {
            if (!IsBlank)
            {
                Use(engine => engine.Commit(forgetTombstonesUpTo: long.MaxValue));
                Dispose();
            }
        }
    }

    public void UnloadIfIdle()
    {
        lock (_gate)
        {
            if (_engine is null || time.GetElapsedTime(_lastUse) < IdleTime)
            {
                return;
            }

            if (_engine.LogBytes > MaxIdleLogBytes)
            {
                Use(Commit);
            }

            // Loading makes everything searchable, so the old view stays for as long as some write must not be.
            if (_firstUnrefreshedWrite is null || IsRefreshDue())
            {
                Dispose();
            }
            else
            {
                CloseEngine();
            }
        }
    }

    /// <summary>Closes the files. A later use opens them again.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            _searchable?.Dispose();
            _searchable = null;
            _firstUnrefreshedWrite = null;
            CloseEngine();
        }
    }

    private void Use(Action<ShardEngine> change)
    {
        lock (_gate)
        {
            var engine = Load();
            try
            {
                change(engine);
            }
            catch
            {
                // Memory may now be ahead of the disk, so the next use starts from the disk.
                Dispose();
                throw;
            }
        }
    }

    private ShardEngine Load()
    {
        var index = describe();
        _lastUse = time.GetTimestamp();
        _engine ??= new ShardEngine(folder, index.Mapping);
        _searchable ??= _engine.Snapshot();
        return _engine;
    }

    private bool IsRefreshDue() =>
        _firstUnrefreshedWrite is { } written
        && describe().Settings.RefreshInterval is var interval
        && interval > TimeSpan.Zero
        && time.GetElapsedTime(written) >= interval;

    private void Commit(ShardEngine engine) =>
        engine.Commit(time.GetUtcNow().ToUnixTimeMilliseconds() - (long)describe().Settings.TombstoneLife.TotalMilliseconds - 1);

    private void CloseEngine()
    {
        var engine = _engine;
        _engine = null;
        engine?.Dispose();
    }
}

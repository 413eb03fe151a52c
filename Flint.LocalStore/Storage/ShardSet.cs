using System.Collections.Concurrent;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Storage;

/// <summary>The shards of all indices. Folders are named for uuids, so no name that a client chose is a path.</summary>
internal sealed class ShardSet : IDisposable
{
    private readonly ConcurrentDictionary<(string Uuid, int Number), Shard> _shards = new();
    private readonly string _root;
    private readonly MetadataStore _metadata;
    private readonly TimeProvider _time;
    private volatile bool _disposed;

    public ShardSet(string root, MetadataStore metadata, TimeProvider time)
    {
        _root = root;
        _metadata = metadata;
        _time = time;

        // A crash can come between deleting an index and deleting its files.
        var known = metadata.State.Indices.Values.Select(index => index.Uuid).ToHashSet();
        foreach (var folder in Directory.CreateDirectory(root).EnumerateDirectories())
        {
            if (Guid.TryParseExact(folder.Name, "N", out _) && !known.Contains(folder.Name))
            {
                folder.Delete(recursive: true);
            }
        }
    }

    public Shard this[IndexMetadata index, int number] => _shards.GetOrAdd(
        (index.Uuid, number),
        _ => new Shard(Path.Combine(_root, index.Uuid, number.ToString()), () => Describe(index), _time));

    public IEnumerable<Shard> Of(IndexMetadata index) =>
        Enumerable.Range(0, index.Settings.Shards).Select(number => this[index, number]);

    public long SizeOnDisk(IndexMetadata index)
    {
        var folder = new DirectoryInfo(Path.Combine(_root, index.Uuid));
        return folder.Exists
            ? folder.EnumerateFiles("*", SearchOption.AllDirectories).Where(file => file.Exists).Sum(file => file.Length)
            : 0;
    }

    /// <summary>Deletes the files of the indices that a change removed.</summary>
    public void DeleteRemoved(StateChange change)
    {
        foreach (var index in change.RemovedIndices)
        {
            for (var number = 0; number < index.Settings.Shards; number++)
            {
                if (_shards.TryRemove((index.Uuid, number), out var shard))
                {
                    shard.Dispose();
                }
            }

            var folder = Path.Combine(_root, index.Uuid);
            if (Directory.Exists(folder))
            {
                Directory.Delete(folder, recursive: true);
            }
        }
    }

    public void UnloadIdle()
    {
        foreach (var shard in _shards.Values)
        {
            try
            {
                shard.UnloadIfIdle();
            }
            catch (Exception fault) when (fault is not OutOfMemoryException)
            {
                // The log still has every write, and a lasting fault is reported to the next request that meets it.
            }
        }
    }

    public void Dispose()
    {
        _disposed = true;
        foreach (var shard in _shards.Values)
        {
            shard.Dispose();
        }
    }

    private IndexMetadata Describe(IndexMetadata index)
    {
        ObjectDisposedException.ThrowIf(_disposed, typeof(LocalStoreServer));
        return _metadata.State.Current(index);
    }
}

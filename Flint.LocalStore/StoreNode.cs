using Flint.LocalStore.Documents;
using Flint.LocalStore.Http;
using Flint.LocalStore.Indices;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Search;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore;

/// <summary>Owns the store's folder, and puts its parts together.</summary>
internal sealed class StoreNode : IDisposable
{
    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(15);

    private readonly FileStream _folderLock;
    private readonly MetadataStore _metadata;
    private readonly ShardSet _shards;
    private readonly SearchContexts _contexts;
    private readonly ITimer _sweeper;

    public StoreNode(string directory, TimeProvider time)
    {
        _folderLock = LockFolder(directory);
        try
        {
            _metadata = new MetadataStore(Path.Combine(directory, "metadata.log"));
            _shards = new ShardSet(Path.Combine(directory, "indices"), _metadata, time);
        }
        catch
        {
            _metadata?.Dispose();
            _folderLock.Dispose();
            throw;
        }

        _contexts = new SearchContexts(time);
        var creation = new IndexCreation(time);
        var writer = new DocumentWriter(_metadata, _shards, creation, time);
        new ClusterApi(_metadata).Map(Routes);
        new IndexApi(_metadata, _shards, creation).Map(Routes);
        new ShardApi(_metadata, _shards).Map(Routes);
        new SettingsApi(_metadata).Map(Routes);
        new AliasApi(_metadata, _shards).Map(Routes);
        new TemplateApi(_metadata).Map(Routes);
        new DataStreamApi(_metadata, _shards, creation).Map(Routes);
        new PipelineApi(_metadata).Map(Routes);
        new WriteApi(writer).Map(Routes);
        new GetApi(_metadata, _shards).Map(Routes);
        new SearchApi(_metadata, _shards, _contexts, time).Map(Routes);
        new DeleteByQueryApi(_metadata, _shards, writer).Map(Routes);
        _sweeper = time.CreateTimer(_ => Sweep(), null, SweepInterval, SweepInterval);
    }

    public Router Routes { get; } = new();

    public void Dispose()
    {
        _sweeper.Dispose();
        _contexts.Dispose();
        _shards.Dispose();
        _metadata.Dispose();
        _folderLock.Dispose();
    }

    private static FileStream LockFolder(string directory)
    {
        var path = Path.Combine(directory, "store.lock");
        try
        {
            Directory.CreateDirectory(directory);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException fault) when (File.Exists(path))
        {
            throw new IOException(
                $"The folder '{directory}' is in use by another embedded store. Stop that one, or choose another folder.", fault);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"The embedded store cannot write to '{directory}': {fault.Message} Choose a writable folder.", fault);
        }
    }

    private void Sweep()
    {
        _contexts.CloseExpired();
        _shards.UnloadIdle();
    }
}

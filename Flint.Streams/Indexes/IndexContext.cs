using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Storage;
using Flint.OpenSearch.Indexes;
using Flint.Streams.Names;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes;

/// <summary>What one operation has of its index. While it runs, nothing else changes that index.</summary>
/// <param name="record">Has the index's actor store an event.</param>
internal sealed class IndexContext(FlintRuntime runtime, string key, IndexState state, Func<IndexEvent, Task<IndexState>> record)
{
    public FlintRuntime Runtime => runtime;

    /// <summary>The index's name in OpenSearch.</summary>
    public string Key => key;

    public IndexState State { get; private set; } = state;

    public Build Live => State.Live ?? throw new InvalidOperationException($"{key} has no live generation.");

    public DateTimeOffset Now => runtime.Time.GetUtcNow();

    public required JobActivity Activity { get; init; }

    public required Patience Patience { get; init; }

    /// <summary>Stop at once, wherever that is.</summary>
    public required CancellationToken Cancellation { get; init; }

    /// <summary>Start no further batch. It is also set with <see cref="Cancellation"/>.</summary>
    public required CancellationToken Draining { get; init; }

    /// <summary>The index may have another owner by now, so even tidying up must stop.</summary>
    public CancellationToken OwnerGone { get; init; }

    /// <summary>For the caller, if there is one.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>
    /// Ends once the event is stored. Cancellation does not cut it short, so <see cref="State"/> is never stale.
    /// </summary>
    public async Task RecordAsync(IndexEvent change) => State = await record(change);

    public Generation GenerationOf(BuildAddress build) => new(key, build.Number, build.Token);

    public CheckpointFolder CheckpointOf(BuildAddress build) => Checkpoints.Open(runtime, build, State.Epoch);

    public Task<bool> LiveIndexExistsAsync() => runtime.Generations.ExistsAsync(GenerationOf(Live.Address()), Cancellation);

    /// <summary>The catalog as it is now, with the tables of other clusters that the definition reads.</summary>
    public Task<CatalogState> ReadCatalogAsync(IndexDefinition definition) =>
        ClusterLookups.CatalogForAsync(runtime, definition, Cancellation);

    public async Task<IndexSources> ResumeSourcesAsync(Build build) =>
        IndexSources.Resume(runtime, await ReadCatalogAsync(build.Definition), build);
}

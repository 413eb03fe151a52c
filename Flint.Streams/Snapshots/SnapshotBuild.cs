using System.Collections.Concurrent;
using Flint.Catalog.Indexes;
using Flint.OpenSearch.Snapshots;
using Flint.OpenSearch.Snapshots.Builders;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Sql.Errors;
using Flint.Streams.Runtime;

namespace Flint.Streams.Snapshots;

/// <summary>
/// Pins the input, builds the parts that are not there yet, and joins them. It can be cut at any point and run again.
/// </summary>
/// <param name="earlier">The generation that the snapshot is to replace, if this machine knows one.</param>
internal sealed class SnapshotBuild(
    FlintRuntime runtime, SnapshotRecipe recipe, BuildRequest request, Build? earlier, SnapshotLog log)
{
    // Each part reads all input, and is what an interruption loses at most.
    private const int DefaultParts = 8;

    private readonly IRepositoryFolder _planFolder = request.Plan ?? request.Repository.Subfolder("plan");
    private readonly IRepositoryFolder _parts = request.Repository.Subfolder("parts");

    /// <returns>The location of the part, or of the whole repository.</returns>
    public async Task<string> RunAsync(CancellationToken cancellation)
    {
        var (fingerprint, parts) = Divide();
        var stored = await PinnedInput.LoadAsync(_planFolder, cancellation);
        var pinned = stored?.Recipe == fingerprint ? stored : null;
        if (await SnapshotJoin.FindWholeAsync(request.Repository, cancellation) is { } whole)
        {
            if (pinned is null || request.OnlyShards is not null || !IsOf(pinned, whole))
            {
                throw SnapshotJoin.Occupied(request.Repository);
            }

            log.Warn(
                $"The snapshot was already built, from the input of {pinned.Plan.Now:u}. For newer input, use a new repository.");
            await SnapshotJoin.MarkLatestAsync(request.Repository, cancellation);
            return await FinishAsync(parts, whole, cancellation);
        }

        if (stored is not null && pinned is null && (await _parts.ListAsync(cancellation)).Any(IsManifest))
        {
            throw new FlintException(ErrorKind.Conflict, "SNAPSHOT_PLAN_DIFFERS",
                $"'{request.Repository.Location}' holds parts of a build with another definition, other tables or other options. "
                + $"Run the same command as then, use a new repository, or delete '{_planFolder.Location}' to start afresh.");
        }

        await WithBuildersAsync(builders => BuildPartsAsync(builders, parts, pinned, cancellation), cancellation);
        if (request.OnlyShards is { } only)
        {
            return FolderOf(only).Location;
        }

        log.Progress($"Joining {parts.Count} {(parts.Count == 1 ? "part" : "parts")}.");
        var joined = await SnapshotJoin.RunAsync([.. parts.Select(FolderOf)], request.Repository, cancellation);
        return await FinishAsync(parts, joined, cancellation);
    }

    private (string Fingerprint, List<IReadOnlyList<int>> Parts) Divide()
    {
        using var sources = recipe.OpenSources(runtime);
        var obstacle = recipe.WhyNotInParts(sources, runtime.Time.GetUtcNow());
        var size = request.ShardsPerPart ?? (obstacle is null ? ((request.Shards - 1) / DefaultParts) + 1 : request.Shards);
        List<IReadOnlyList<int>> parts = request.OnlyShards is { } only
            ? [only]
            : [.. Enumerable.Range(0, request.Shards).Chunk(size)];
        return obstacle is null || parts[0].Count == request.Shards
            ? (recipe.Fingerprint(sources), parts)
            : throw new FlintException(ErrorKind.Invalid, "SNAPSHOT_IDS_UNSTABLE",
                $"This cannot be built in parts, as its ids could differ between them: {obstacle}, or build all shards at once.");
    }

    private async Task WithBuildersAsync(Func<IReadOnlyList<BuilderAddress>, Task> work, CancellationToken cancellation)
    {
        if (request.OpenSearchHome is not { } home)
        {
            await work(request.Builders);
            return;
        }

        log.Progress($"Starting a builder from {home}.");
        await using var node = await PrivateNode.StartAsync(home, request.WorkDirectory, request.Heap, cancellation);
        try
        {
            await work([node.Address]);
        }
        catch (FlintException lost) when (lost.Code == "OPENSEARCH_UNREACHABLE")
        {
            cancellation.ThrowIfCancellationRequested();
            throw await node.ExplainExitAsync() ?? lost;
        }
    }

    private async Task BuildPartsAsync(
        IReadOnlyList<BuilderAddress> builders, List<IReadOnlyList<int>> parts, PinnedInput? stored,
        CancellationToken cancellation)
    {
        var version = await ReadVersionAsync(builders, cancellation);
        var pinned = stored ?? await PinnedInput.PinAsync(runtime, recipe, earlier, _planFolder, log, cancellation);
        log.Progress($"Reading the input that '{_planFolder.Location}' pinned at {pinned.Plan.Now:u}.");
        var waiting = new ConcurrentQueue<IReadOnlyList<int>>();
        foreach (var shards in parts)
        {
            if (request.OnlyShards is null
                && await SnapshotManifest.ReadAsync(FolderOf(shards), SnapshotManifest.OfPart, cancellation) is { } done
                && done.Version == version
                && IsOf(pinned, done))
            {
                log.Progress($"{ShardList.Describe(shards)} of {request.Shards}: already built");
            }
            else
            {
                waiting.Enqueue(shards);
            }
        }

        var allAtOnce = new ParallelOptions { MaxDegreeOfParallelism = builders.Count, CancellationToken = cancellation };
        await Parallel.ForEachAsync(builders, allAtOnce, async (builder, token) =>
        {
            while (waiting.TryDequeue(out var shards))
            {
                await new PartBuild(runtime, recipe, pinned, _planFolder, shards, log).RunAsync(builder, FolderOf(shards), token);
            }
        });
    }

    private async Task<string> ReadVersionAsync(IReadOnlyList<BuilderAddress> builders, CancellationToken cancellation)
    {
        var versions = new SortedSet<string>(StringComparer.Ordinal);
        foreach (var address in builders)
        {
            using var builder = new Builder(address.Url, recipe.Layout);
            versions.Add(await builder.ReadVersionAsync(cancellation));
        }

        return versions.Count == 1
            ? versions.Min!
            : throw SnapshotJoin.Refusal(
                $"The builders run OpenSearch {string.Join(" and ", versions)}. Use one version for all.");
    }

    private async Task<string> FinishAsync(List<IReadOnlyList<int>> parts, SnapshotManifest whole, CancellationToken cancellation)
    {
        var folders = parts.Select(NameOf).ToHashSet();
        foreach (var name in (await _parts.ListAsync(cancellation)).OrderByDescending(IsManifest))
        {
            if (folders.Contains(name.Split('/')[0]))
            {
                await request.Repository.DeleteAsync($"parts/{name}", cancellation);
            }
        }

        log.Progress($"The snapshot '{whole.Snapshot}' has {whole.Documents.Values.Sum()} documents in {whole.Shards} shards.");
        return request.Repository.Location;
    }

    private IRepositoryFolder FolderOf(IReadOnlyList<int> shards) => _parts.Subfolder(NameOf(shards));

    private static string NameOf(IReadOnlyList<int> shards) => ShardList.Format(shards) is { Length: <= 100 } list
        ? $"shards-{list}"
        : $"shards-{shards[0]}-and-{StoredJson.Fingerprint(shards)}";

    private static bool IsManifest(string name) => name.EndsWith("/" + SnapshotManifest.OfPart, StringComparison.Ordinal);

    private static bool IsOf(PinnedInput pinned, SnapshotManifest manifest) =>
        manifest.Build.StartsWith(pinned.Id, StringComparison.Ordinal);
}

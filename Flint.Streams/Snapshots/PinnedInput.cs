using System.Collections.Immutable;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Input;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Streams.Batches;
using Flint.Streams.Indexes;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Snapshots;

/// <summary>The one batch that every part of a build evaluates. It is stored before any part begins.</summary>
/// <param name="Recipe">The fingerprint of what is built.</param>
/// <param name="Id">Also names the input. Two machines that pin the same input apart get the same one.</param>
/// <param name="Lookups">A copy of each lookup table lies beside the plan, named by its hash.</param>
internal sealed record PinnedInput(
    string Recipe, string Id, ImmutableSortedDictionary<string, InputProgress> Start, BatchPlan Plan,
    IReadOnlyList<FileDigest> Lookups)
{
    private const string FileName = "plan-v1.json";

    public static Task<PinnedInput?> LoadAsync(IRepositoryFolder folder, CancellationToken cancellation) =>
        folder.LoadAsync<PinnedInput>(FileName, cancellation);

    /// <param name="earlier">The generation that the snapshot is to replace, whose streams' starting points hold.</param>
    public static async Task<PinnedInput> PinAsync(
        FlintRuntime runtime, SnapshotRecipe recipe, Build? earlier, IRepositoryFolder folder, SnapshotLog log,
        CancellationToken cancellation)
    {
        using var sources = recipe.OpenSources(runtime);
        var start = IsFollowed(recipe)
            ? await sources.StartAsync(earlier, takesOver: false, cancellation)
            : ImmutableSortedDictionary<string, InputProgress>.Empty;
        var listing = await Listing.DiscoverAsync(sources, BuildOf(recipe, sources, start), DiscoveryMode.Manual, cancellation);
        RequirePresent(listing.MissingLocation);
        listing.Notices.ToList().ForEach(log.Warn);
        List<TableInput> inputs =
        [
            .. Enumerable.Range(0, Math.Max(1, listing.Batches)).SelectMany(listing.InputsOf).GroupBy(
                input => input.Table,
                (table, all) => new TableInput(
                    table, [.. all.SelectMany(input => input.Ranges)], [.. all.SelectMany(input => input.Forgotten)])),
        ];
        var plan =
            new BatchPlan(1, runtime.Time.GetUtcNow(), inputs, [], EndsListing: true, listing.ActivePartitions, Idle: false);
        var lookups = await CopyLookupsAsync(runtime, sources, plan.Now, folder, log, cancellation);
        var fingerprint = recipe.Fingerprint(sources);

        // The SQL holds the time only if the query reads the clock.
        var id = StoredJson.Fingerprint(fingerprint, SqlOf(sources.Query.Plan(plan.Now)), Describe(sources, plan), lookups);
        var pinned = new PinnedInput(fingerprint, id, start, plan, lookups);
        await folder.StoreAsync(FileName, pinned, cancellation);
        return pinned;
    }

    /// <summary>The generation before its first batch.</summary>
    public static Build BuildOf(
        SnapshotRecipe recipe, IndexSources sources, ImmutableSortedDictionary<string, InputProgress> start) =>
        new(0, "", recipe.Definition, IsFollowed(recipe), sources.Shapes, start, Progress.From(start));

    public async Task<IReadOnlyList<string>> FetchLookupsAsync(
        IRepositoryFolder folder, ScratchFolder scratch, CancellationToken cancellation)
    {
        var paths = new List<string>();
        foreach (var lookup in Lookups)
        {
            paths.Add(scratch.NewPath());
            await using var copy = File.Create(paths[^1]);
            await folder.ReadIntoAsync(NameOf(lookup), copy, lookup, cancellation);
        }

        return paths;
    }

    private static bool IsFollowed(SnapshotRecipe recipe) => recipe.IsFlintIndex && recipe.Definition.Options.IsStreaming;

    private static async Task<List<FileDigest>> CopyLookupsAsync(
        FlintRuntime runtime, IndexSources sources, DateTimeOffset now, IRepositoryFolder folder, SnapshotLog log,
        CancellationToken cancellation)
    {
        using var scratch = runtime.Scratch.NewFolder();
        var copies = await LookupCopies.WriteAsync(runtime, sources.Query, now, scratch, cancellation);
        RequirePresent(copies.MissingLocation);
        copies.Warnings.ToList().ForEach(log.Warn);
        var local = new LocalRepositoryFolder(scratch.Root);
        var digests = new List<FileDigest>();
        foreach (var name in copies.Paths.Select(path => Path.GetFileName(path)))
        {
            digests.Add(await local.ReadIntoAsync(name, Stream.Null, expected: null, cancellation));
            await local.CopyAsync(name, folder, NameOf(digests[^1]), digests[^1], cancellation);
        }

        return digests;
    }

    // Of a file's mark only the content counts: its inode and its times differ between machines.
    private static List<InputRange> Describe(IndexSources sources, BatchPlan plan) =>
    [
        .. from input in plan.Inputs
           let scan = sources.Plan.Streams.First(scan => IndexQuery.TableOf(scan) == input.Table)
           let hasFiles = TableReading.HasFiles(sources.Query.Symbols.DefinitionOf(scan.Table))
           from range in input.Ranges
           select hasFiles && FileVersion.Of(range.Mark).Sample is { } sample ? range with { Mark = $"{sample}" } : range,
    ];

    private static string SqlOf(IndexPlan plan) => plan switch
    {
        AggregatePlan aggregate => aggregate.Partials(null, 0) + aggregate.Finish("merged"),
        WholePlan whole => whole.Sql,
        _ => ((RowPlan)plan).Sql,
    };

    private static string NameOf(FileDigest lookup) => $"{lookup.Sha256}.{LookupCopies.FileKind}";

    private static void RequirePresent(string? missing)
    {
        if (missing is not null)
        {
            throw new FlintException(ErrorKind.NotFound, "PATH_NOT_FOUND",
                $"The location '{missing}' does not exist here. Mount it, or create it empty if it is to have no rows.");
        }
    }
}

using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Storage;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Streams.Batches.Evaluation;
using Flint.Streams.Runtime;

namespace Flint.Streams.Snapshots;

/// <summary>
/// What the journal would hold had the service run the build's batch. Every part has all positions and all state; only the
/// documents that were written or rejected are its own.
/// </summary>
/// <param name="Build">Before the batch.</param>
internal sealed record PartCheckpoint(Build Build, BatchPlan Plan, BatchOutcome Outcome)
{
    private const string FileName = "checkpoint-v1.json";
    private const string LettersName = "dead-letters-v1.json";

    public static IRepositoryFolder FolderOf(IRepositoryFolder repository, int firstShard) =>
        repository.Subfolder($"{SnapshotPart.CheckpointFolder}/shard-{firstShard}");

    public static Task StoreLettersAsync(
        IRepositoryFolder folder, IReadOnlyList<KeptLetter> letters, CancellationToken cancellation) =>
        letters.Count == 0 ? Task.CompletedTask : folder.StoreAsync(LettersName, letters, cancellation);

    /// <summary>The checkpoints of a joined snapshot's parts, as one. Null if it was built from a query.</summary>
    public static async Task<(PartCheckpoint Whole, List<KeptLetter> Letters)?> LoadAllAsync(
        IRepositoryFolder repository, CancellationToken cancellation)
    {
        var root = repository.Subfolder(SnapshotPart.CheckpointFolder);
        var names = (await root.ListAsync(cancellation)).Where(name => name.EndsWith("/" + FileName, StringComparison.Ordinal))
            .ToList();
        if (names.Count == 0)
        {
            return null;
        }

        var first = FolderOf(repository, 0);
        var whole = await first.LoadAsync<PartCheckpoint>(FileName, cancellation)
            ?? throw RepositoryFiles.Damaged($"{FileName} is missing from '{first.Location}'.");
        var letters = await first.LoadAsync<List<KeptLetter>>(LettersName, cancellation) ?? [];
        var counts = whole.Outcome.Counts;
        foreach (var folder in names.Select(
            name => root.Subfolder(name.Split('/')[0])).Where(other => other.Location != first.Location))
        {
            var own = (await folder.LoadAsync<PartCheckpoint>(FileName, cancellation))!.Outcome.Counts;
            counts += new RowCounts { Written = own.Written, Rejected = own.Rejected, RejectedRows = own.RejectedRows };
            letters.AddRange((await folder.LoadAsync<List<KeptLetter>>(LettersName, cancellation) ?? [])
                .Where(kept => kept.Letter.Stage == DeadLetterStage.Rejected));
        }

        return (whole with { Outcome = whole.Outcome with { Counts = counts } }, letters);
    }

    /// <param name="folder">On this machine.</param>
    public async Task StoreAsync(IRepositoryFolder folder, NewState? state, CancellationToken cancellation)
    {
        var files = new CheckpointFolder(new LocalCheckpointStore(folder.Location), folder.Location, epoch: 0);
        IReadOnlyList<StateFile> stored = state is null
            ? []
            : [new StateFile(
                await files.AddAsync(state.Path, state.Kind, cancellation), state.Rows, state.FirstEnd, state.LastEnd)];
        await folder.StoreAsync(FileName, this with { Outcome = Outcome with { State = stored } }, cancellation);
    }

    /// <summary>Copies the state into a generation's own checkpoint, so that the repository can be deleted.</summary>
    public async Task<IReadOnlyList<StateFile>> CopyStateAsync(
        IRepositoryFolder repository, CheckpointFolder target, ScratchFolder scratch, CancellationToken cancellation)
    {
        var folder = FolderOf(repository, 0);
        var copies = new List<StateFile>();
        foreach (var state in Outcome.State)
        {
            var path = scratch.NewPath();
            await using (var content = File.Create(path))
            {
                await folder.ReadIntoAsync(state.File.Name, content, expected: null, cancellation);
            }

            var copy = await target.AddAsync(path, kind: state.File.Name.Split('.', 2)[1], cancellation);
            copies.Add(copy.Checksum == state.File.Checksum
                ? state with { File = copy }
                : throw RepositoryFiles.Damaged($"{state.File.Name} in '{folder.Location}' has changed since it was built."));
        }

        return copies;
    }
}

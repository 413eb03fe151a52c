using System.Security.Cryptography;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.OpenSearch.Snapshots;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Sql.Errors;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Lifecycle;

namespace Flint.Streams.Snapshots;

/// <summary>
/// Restores a snapshot as the next generation of an index, whose refresh then goes on from the build's checkpoint.
/// </summary>
/// <param name="Definition">As this service is to keep it. Options that shape no document may differ from the build's.</param>
internal sealed record Adopt(
    IndexDefinition Definition, IRepositoryFolder Repository, SnapshotRestore Restore, PartCheckpoint Checkpoint,
    IReadOnlyList<KeptLetter> Letters) : IndexCommand(Definition.Name);

/// <summary>
/// Journals the build's batch as the generation's first. The write alias comes after that commit: a generation without one is
/// never written to, so a crash cannot leave the snapshot's documents under positions that are not theirs.
/// </summary>
internal sealed class Adoption(IndexContext context, Adopt command)
{
    private CancellationToken Cancellation => context.Cancellation;

    private Build Built => command.Checkpoint.Build;

    public async Task RunAsync()
    {
        var definition = await CheckAsync();
        var generations = context.Runtime.Generations;
        var number = (await generations.ListNumbersAsync(context.Key, Cancellation)).Append(context.State.LastGeneration)
            .Max() + 1;
        var address = new BuildAddress(number, RandomNumberGenerator.GetHexString(16, lowercase: true), definition.Checkpoint);
        var generation = context.GenerationOf(address);
        await generations.RequireFlintHoldersAsync(context.Key, Cancellation);
        await command.Restore.RestoreAsync(generation.PhysicalName, hidden: true, Cancellation);
        try
        {
            await new Settlement(context).ReserveAsync(definition);
            await context.RecordAsync(
                new BuildStarted(number, address.Token, definition, Built.Tables, Built.Start, context.Now));
            await context.RecordAsync(new BatchPlanned(number, command.Checkpoint.Plan));
            await context.RecordAsync(
                new BatchCommitted(number, command.Checkpoint.Plan.Number, await CopyOutcomeAsync(address)));
            await generations.AddWriteAliasAsync(generation, Cancellation);
        }
        catch
        {
            await context.Runtime.OpenSearch.TryDeleteAsync($"/{Uri.EscapeDataString(generation.PhysicalName)}");
            if (context.State.Next?.Number == number)
            {
                await context.RecordAsync(new BuildAbandoned());
            }

            await new Settlement(context).TrySettleAsync();
            throw;
        }

        await context.RecordAsync(new BuildCompleted());
        await context.RecordAsync(new RefreshFinished(command.Checkpoint.Plan.Now, context.Now));
        await context.Patience.RunAsync(new Settlement(context).SettleAsync);
    }

    private async Task<IndexDefinition> CheckAsync()
    {
        var catalog = await context.ReadCatalogAsync(command.Definition);
        var definition = new IndexDefiner(context.Runtime).Complete(command.Definition, catalog);
        if (!definition.BuildsSameAs(Built.Definition) || definition.Options.IsStreaming != Built.Streamed)
        {
            throw Misfit($"{definition.Name} has another query, other columns or other options here than the snapshot was built "
                + "with. Build it from this definition, or DROP and VACUUM the index first.");
        }

        using var sources = new IndexSources(context.Runtime, catalog, definition);
        if (sources.FindChangedTable(Built) is { } table)
        {
            throw Misfit($"The table {table} has another format, location or column type here than where the snapshot was built, "
                + "so its positions would not hold. Define it as it was there.");
        }

        await Checkpoints.RequireWritableAsync(context, definition.Checkpoint);
        return definition;
    }

    private async Task<BatchOutcome> CopyOutcomeAsync(BuildAddress address)
    {
        using var scratch = context.Runtime.Scratch.NewFolder();
        var folder = context.CheckpointOf(address);
        var archive = context.Runtime.DeadLettersIn(folder);
        return command.Checkpoint.Outcome with
        {
            State = await command.Checkpoint.CopyStateAsync(command.Repository, folder, scratch, Cancellation),
            DeadLetters = await archive.WriteAsync(command.Letters, Cancellation),
        };
    }

    private static FlintException Misfit(string message) => new(ErrorKind.Conflict, "SNAPSHOT_DOES_NOT_FIT", message);
}

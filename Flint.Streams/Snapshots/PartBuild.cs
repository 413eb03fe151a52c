using System.Text.Json.Nodes;
using Flint.Checkpoint.Batches;
using Flint.OpenSearch.Snapshots;
using Flint.OpenSearch.Snapshots.Builders;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Sql.Errors;
using Flint.Streams.Batches;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Indexes;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Snapshots;

/// <summary>
/// Makes one part: evaluates all of the pinned input, and loads the documents of its own shards into a builder.
/// </summary>
internal sealed class PartBuild(
    FlintRuntime runtime, SnapshotRecipe recipe, PinnedInput pinned, IRepositoryFolder planFolder, IReadOnlyList<int> shards,
    SnapshotLog log)
{
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(5);

    public async Task RunAsync(BuilderAddress address, IRepositoryFolder target, CancellationToken cancellation)
    {
        using var builder = new Builder(address.Url, recipe.Layout);
        using var ownFiles = runtime.Scratch.NewFolder();
        var name = $"flint-part-{Guid.NewGuid():N}";
        var repository = new LocalRepositoryFolder(Path.Combine(address.Folder, name));
        var version = await builder.ReadVersionAsync(cancellation);
        await builder.CreateAsync(cancellation);
        try
        {
            JsonObject manifest;
            try
            {
                var created = await builder.ReadIndexUuidAsync(cancellation);
                manifest = await FillAsync(builder, version, new LocalRepositoryFolder(ownFiles.Root), cancellation);
                Report("taking the snapshot");
                await builder.SnapshotAsync($"{address.FolderOnNode.TrimEnd('/')}/{name}", cancellation);

                // Where ids may repeat, the counts do not show that documents went with an index that was replaced.
                if (await builder.ReadIndexUuidAsync(cancellation) != created)
                {
                    throw SnapshotReplies.Failure($"'{recipe.Layout.Index}' on the builder was replaced during the load. "
                        + "Give each build a builder of its own, and run the command again.");
                }
            }
            catch (TooManyBadRowsException refusal)
            {
                throw WithOwnRemedy(refusal);
            }
            finally
            {
                await builder.DeleteAsync();
            }

            if (!File.Exists(Path.Combine(repository.Location, SnapshotPart.RootFile)))
            {
                throw SnapshotReplies.Failure($"The builder's snapshot did not appear in '{repository.Location}'. "
                    + "--builder-folder must be a folder that the builder and Flint share.");
            }

            Report($"copying to {target.Location}");
            await SnapshotPart.WriteAsync(target, manifest, [repository, new LocalRepositoryFolder(ownFiles.Root)], cancellation);
        }
        finally
        {
            Remove(repository.Location);
        }
    }

    /// <returns>The manifest.</returns>
    private async Task<JsonObject> FillAsync(
        Builder builder, string version, IRepositoryFolder ownFiles, CancellationToken cancellation)
    {
        using var sources = recipe.OpenSources(runtime);
        using var input = await OpenInputAsync(sources, cancellation);
        using var scratch = runtime.Scratch.NewFolder();
        var build = PinnedInput.BuildOf(recipe, sources, pinned.Start);
        var evaluation = new BatchEvaluation(runtime, sources.Query, build, input, scratch)
        {
            LookupPaths = await pinned.FetchLookupsAsync(planFolder, scratch, cancellation),
        };
        var delivery = new BulkDelivery(runtime, builder.WriteAsync, () => { });
        var owned = new OwnedShards(delivery, recipe.Layout.Routing(), shards, recipe.IdColumn);
        Report("loading");
        BatchFindings findings;
        await using (runtime.Time.CreateTimer(
            _ => Report($"{evaluation.RowsRead} rows read, {delivery.Written} documents loaded"), null, ReportInterval,
            ReportInterval))
        {
            findings = await evaluation.RunAsync(owned, cancellation);
        }

        var account = new BatchAccount(input, findings, delivery, watermark: null);
        var counts = account.Count();
        var letters = await EngineThread.RunAsync(() => account.Letters(runtime.Options.DeadLetterRetention));
        Judge(counts, letters);
        Report($"{counts.Read} rows read, {counts.Written} documents loaded; merging");
        var manifest = await builder.SealAsync(shards, version, cancellation);
        CheckCount(manifest["documents"]!.AsObject().Sum(
            shard => (long)shard.Value!), counts.Written - owned.Deletes, sources.Plan.HasId);
        manifest["build"] = $"{pinned.Id}-{owned.IdFingerprint}";
        if (recipe.Layout.RestoreSettings.Count > 0)
        {
            manifest["restore_settings"] = recipe.Layout.RestoreSettings.DeepClone();
        }

        var folder = PartCheckpoint.FolderOf(ownFiles, shards[0]);
        await PartCheckpoint.StoreLettersAsync(folder, letters, cancellation);
        if (recipe.IsFlintIndex)
        {
            var outcome = new BatchOutcome(counts, findings.Evaluated.Time, [], [])
            {
                Reading = TableReading.OfBatch(sources, build, input),
            };
            await new PartCheckpoint(build, pinned.Plan, outcome).StoreAsync(folder, findings.Evaluated.Added, cancellation);
        }

        return manifest;
    }

    private async Task<BatchInput> OpenInputAsync(IndexSources sources, CancellationToken cancellation)
    {
        try
        {
            return await BatchInput.OpenAsync(sources, pinned.Plan, cancellation);
        }
        catch (FlintException lost) when (lost.Code == ITableSource.InputLost)
        {
            throw new FlintException(ErrorKind.Conflict, lost.Code,
                $"The pinned input cannot be read. {lost.Message} To pin it anew, delete '{planFolder.Location}'.", lost);
        }
    }

    private void Judge(RowCounts counts, IReadOnlyList<KeptLetter> letters)
    {
        if (!recipe.IsFlintIndex && counts.Rejected > 0)
        {
            throw SnapshotReplies.Failure($"The builder rejected {counts.Rejected} of the documents. "
                + $"{BadRowLimit.RejectedExample(letters)} Correct the query or the mappings.");
        }

        BadRowLimit.Check(counts, recipe.Definition.Options.MaxBadRowRatio, letters);
        if (counts.CountLetters() > 0)
        {
            log.Warn($"{counts.CountLetters()} of the rows could not be indexed. {BadRowLimit.TypicalExample(counts, letters)} "
                + $"The repository lists them under {SnapshotPart.CheckpointFolder}/.");
        }

        if (counts.Misfits > 0)
        {
            log.Warn($"{counts.Misfits} of the values did not fit their column's type, and were read as NULL.");
        }
    }

    // The service's remedy is an ALTER, and a build may have no index to alter.
    private FlintException WithOwnRemedy(TooManyBadRowsException refusal) => refusal.WithRemedy(recipe.IsFlintIndex
        ? "add max_bad_row_ratio = 1 to the index's options, and build again."
        : "build a CREATE MATERIALIZED VIEW statement WITH (max_bad_row_ratio = 1) in place of the query.");

    private void CheckCount(long stored, long sent, bool idsMayRepeat)
    {
        if (stored > sent || (stored < sent && !idsMayRepeat))
        {
            throw SnapshotReplies.Failure(
                $"The builder has {stored} documents, and was sent {sent}. Check that it serves one build at a time.");
        }

        if (stored < sent && recipe.IdColumn is not null)
        {
            log.Warn($"In {ShardList.Describe(shards)}, {sent} rows have only {stored} different ids. Each id keeps one row.");
        }
    }

    private void Remove(string folder)
    {
        try
        {
            if (Directory.Exists(folder))
            {
                Directory.Delete(folder, recursive: true);
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            log.Warn($"The builder's folder '{folder}' was left; delete it by hand. {fault.Message}");
        }
    }

    private void Report(string doing) => log.Progress($"{ShardList.Describe(shards)} of {recipe.Layout.Shards}: {doing}");
}

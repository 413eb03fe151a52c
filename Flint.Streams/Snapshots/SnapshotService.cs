using System.Text.Json.Nodes;
using Flint.Catalog.Elastic;
using Flint.OpenSearch.Snapshots;
using Flint.OpenSearch.Snapshots.Builders;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Sql.Errors;
using Flint.Streams.Indexes;
using Flint.Streams.Names;
using Flint.Streams.Runtime;
using Flint.Streams.Sources.S3;
using Flint.Streams.Statements;

namespace Flint.Streams.Snapshots;

/// <summary>
/// Builds and restores snapshots. The configuration's jobs are read and never applied, as applying them could start the very
/// backfill that a snapshot is there to spare the cluster.
/// </summary>
internal sealed class SnapshotService(
    FlintRuntime runtime, IndexDirectory indexes, StatementRunner statements, Declarations declared)
{
    /// <summary>Changes neither the catalog nor the live cluster.</summary>
    /// <returns>The location of the part, or of the whole repository.</returns>
    public async Task<string> BuildAsync(BuildRequest request, SnapshotLog log, CancellationToken cancellation)
    {
        var recipe = await new ClusterLookups(runtime, SessionSettings.None, cancellation).RunAsync(declared.Outcome, catalog =>
        {
            var names = new NameScope(runtime.Options, catalog, statements.ScopeOf(request.Database, catalog));
            return Task.FromResult(SnapshotRecipe.Of(runtime, names, request));
        });
        var earlier = recipe.IsFlintIndex
            && (await runtime.Catalog.ReadAsync(cancellation)).FindIndex(recipe.Definition.Name) is not null
            ? (await indexes.InspectAsync(recipe.Definition.Name.Key(), cancellation)).State.Live
            : null;
        return await new SnapshotBuild(runtime, recipe, request, earlier, log).RunAsync(cancellation);
    }

    /// <returns>The alias.</returns>
    public async Task<string> RestoreAsync(RestoreRequest request, SnapshotLog log, CancellationToken cancellation)
    {
        var manifest = await ReadWholeAsync(request.Repository, cancellation);
        var (type, location) = Locate(request);
        var restore =
            new SnapshotRestore(runtime.OpenSearch, manifest, type, location, log.Progress) { Replicas = request.Replicas };
        if (await PartCheckpoint.LoadAllAsync(request.Repository, cancellation) is not var (checkpoint, letters))
        {
            if (manifest.Json["mappings"]?["_meta"] is JsonObject meta
                && meta.ContainsKey(SnapshotLayout.Mark)
                && meta.ContainsKey("kind"))
            {
                throw RepositoryFiles.Damaged(
                    $"{SnapshotPart.CheckpointFolder}/ is missing from '{request.Repository.Location}'.");
            }

            var alias = request.Alias ?? manifest.Index;
            var index = await restore.RestoreBehindAliasAsync(alias, cancellation);
            log.Progress($"'{alias}' now points at '{index}', with {manifest.Documents.Values.Sum()} documents.");
            return alias;
        }

        var name = checkpoint.Build.Definition.Name;
        if (request.Alias is not null)
        {
            throw new FlintException(ErrorKind.Invalid, "INVALID_OPTION",
                $"This is a snapshot of {name}, whose alias is fixed. Leave out --alias.");
        }

        await declared.ApplyTablesAsync();
        var definition = declared.Outcome.FindIndex(name) ?? checkpoint.Build.Definition;
        var adopted =
            await indexes.RunAsync(new Adopt(definition, request.Repository, restore, checkpoint, letters), cancellation);
        adopted.Warnings.ToList().ForEach(log.Warn);
        log.Progress($"{name} has {manifest.Documents.Values.Sum()} documents, from the input of {checkpoint.Plan.Now:u}.");
        return name.Key();
    }

    private static async Task<SnapshotManifest> ReadWholeAsync(IRepositoryFolder repository, CancellationToken cancellation)
    {
        var manifest = await SnapshotManifest.ReadAsync(repository, SnapshotManifest.OfWhole, cancellation);
        return manifest is not null && await SnapshotJoin.HasSnapshotAsync(repository, cancellation)
            ? manifest
            : throw new FlintException(ErrorKind.NotFound, "SNAPSHOT_NOT_FOUND",
                $"'{repository.Location}' holds no whole snapshot: "
                + $"it has no {(manifest is null ? SnapshotManifest.OfWhole : SnapshotPart.RootFile)}. "
                + "Check the location, finish the build, or join the parts with flint snapshot join.");
    }

    private static (string Type, JsonObject Settings) Locate(RestoreRequest request)
    {
        var location = request.ClusterPath ?? request.Repository.Location;
        return S3Location.IsS3(location) && S3Location.Parse(location) is var (bucket, key)
            ? ("s3", new JsonObject { ["bucket"] = bucket, ["base_path"] = key.TrimEnd('/') })
            : ("fs", new JsonObject { ["location"] = location });
    }
}

using System.Text.Json.Nodes;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Snapshots.Repositories;

/// <summary>One builder's repository. It has every shard of the index, and documents only in those that it owns.</summary>
/// <param name="Root">The content of <c>index-0</c>.</param>
internal sealed record SnapshotPart(IRepositoryFolder Folder, SnapshotManifest Manifest, JsonObject Root)
{
    public const string RootFile = "index-0";

    /// <summary>Flint's own files. A join keeps those of every part, so each part uses a subfolder of its own.</summary>
    public const string CheckpointFolder = "flint-checkpoint";

    public string SnapshotFile => $"snap-{SnapshotId}.dat";

    public JsonArray ShardGenerations => (JsonArray)IndexEntry["shard_generations"]!;

    public string IndexFolder => $"indices/{IndexEntry["id"]}/";

    private string SnapshotId => $"{Root["snapshots"]![0]!["uuid"]}";

    private JsonNode IndexEntry => Root["indices"]![Manifest.Index]!;

    public static async Task<SnapshotPart> ReadAsync(IRepositoryFolder folder, CancellationToken ct)
    {
        var manifest = await SnapshotManifest.ReadAsync(folder, SnapshotManifest.OfPart, ct)
            ?? throw new FlintException(ErrorKind.NotFound, "SNAPSHOT_PART_UNFINISHED",
                $"'{folder.Location}' is not a finished part: it has no {SnapshotManifest.OfPart}. "
                + "Check the name, or run its build again.");
        var root = await folder.ReadJsonAsync(RootFile, ct)
            ?? throw RepositoryFiles.Damaged($"{RootFile} is missing from '{folder.Location}'.");
        var part = new SnapshotPart(folder, manifest, root);
        part.CheckLayout();
        await folder.ReadIntoAsync(RootFile, Stream.Null, manifest.Files.GetValueOrDefault(RootFile), ct);
        return part;
    }

    /// <summary>Replaces whatever part was in the target. The manifest goes first and comes back last.</summary>
    /// <param name="manifest">All but its <c>files</c>.</param>
    /// <param name="contents">Folders whose files, together, make the part.</param>
    public static async Task WriteAsync(
        IRepositoryFolder target, JsonObject manifest, IEnumerable<IRepositoryFolder> contents, CancellationToken ct)
    {
        await target.DeleteAsync(SnapshotManifest.OfPart, ct);
        await target.DeleteAllAsync(_ => true, ct);
        var files = new JsonObject();
        foreach (var content in contents)
        {
            foreach (var name in (await content.ListAsync(ct)).Order(StringComparer.Ordinal))
            {
                var digest = await content.CopyAsync(name, target, name, expected: null, ct);
                files[name] = new JsonObject { ["size"] = digest.Size, ["sha256"] = digest.Sha256 };
            }
        }

        manifest["files"] = files;
        await target.WriteJsonAsync(SnapshotManifest.OfPart, manifest, ct);
    }

    public override string ToString() => $"'{Folder.Location}'";

    private void CheckLayout()
    {
        if (Root["snapshots"] is not JsonArray { Count: 1 } snapshots
            || snapshots[0] is not JsonObject
            || (Root["indices"] as JsonObject)?[Manifest.Index] is not JsonObject index
            || (index["shard_generations"] as JsonArray)?.Count != Manifest.Shards)
        {
            throw RepositoryFiles.Damaged(
                $"{RootFile} in {this} does not describe one snapshot of '{Manifest.Index}' with {Manifest.Shards} shards.");
        }

        if (!JsonNode.DeepEquals(index["shard_path_type"] ?? 0, 0))
        {
            throw SnapshotJoin.Refusal($"The part {this} has shard_path_type {index["shard_path_type"]}, and only 0 (FIXED) can "
                + "be joined. Build it again with flint snapshot build.");
        }

        foreach (var (shard, documents) in Manifest.Documents)
        {
            if (shard < 0 || shard >= Manifest.Shards)
            {
                throw SnapshotJoin.Refusal($"The part {this} owns shard {shard} of an index with shards 0 to "
                    + $"{Manifest.Shards - 1}. Build it again.");
            }

            RequireListed($"{IndexFolder}{shard}/{SnapshotFile}");
            RequireListed($"{IndexFolder}{shard}/index-{ShardGenerations[shard]}");
            if (documents > 0)
            {
                RequireAnyListed($"{IndexFolder}{shard}/__", $"the data of shard {shard}");
            }
        }

        RequireListed(SnapshotFile);
        RequireListed($"meta-{SnapshotId}.dat");
        RequireAnyListed($"{IndexFolder}meta-", "the index's metadata");
    }

    private void RequireAnyListed(string prefix, string what)
    {
        if (!Manifest.Files.Keys.Any(name => name.StartsWith(prefix, StringComparison.Ordinal)))
        {
            throw RepositoryFiles.Damaged($"{SnapshotManifest.OfPart} in {this} does not list {what}.");
        }
    }

    private void RequireListed(string name)
    {
        if (!Manifest.Files.ContainsKey(name))
        {
            throw RepositoryFiles.Damaged($"{SnapshotManifest.OfPart} in {this} does not list {name}.");
        }
    }
}

using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Snapshots.Repositories;

/// <summary>
/// Makes one repository of parts, by taking each shard's folder from its owner. A restore notices none of the ways in which
/// parts can disagree, so all are checked here. The snapshot is visible only when whole, and a join can be run again.
/// </summary>
internal static partial class SnapshotJoin
{
    private const int ParallelCopies = 4;

    private static readonly (string Key, string Meaning)[] MustAgree =
    [
        ("version", "OpenSearch version"),
        ("index", "index name"),
        ("snapshot", "snapshot name"),
        ("number_of_shards", "number of shards (number_of_shards)"),
        ("mappings", "mappings"),
        ("settings", "settings"),
        ("build", "build, which names the definition, the input and the ids"),
    ];

    public static async Task<SnapshotManifest> RunAsync(
        IReadOnlyList<IRepositoryFolder> folders, IRepositoryFolder target, CancellationToken ct)
    {
        var parts = new List<SnapshotPart>();
        foreach (var folder in folders)
        {
            RequireApart(folder, target);
            parts.Add(await SnapshotPart.ReadAsync(folder, ct));
        }

        RequireAgreement(parts);
        var owners = FindOwners(parts);
        var joined = (JsonObject)owners[0].Manifest.Json.DeepClone();
        joined.Remove("files");
        joined["documents"] = SnapshotManifest.ToJson(parts.SelectMany(part => part.Manifest.Documents));
        if (await FindWholeAsync(target, ct) is not { } present)
        {
            await target.DeleteAllAsync(IsOfUnfinishedJoin, ct);
            await Parallel.ForEachAsync(
                ListCopies(owners),
                new ParallelOptions { MaxDegreeOfParallelism = ParallelCopies, CancellationToken = ct },
                async (copy, token) => await copy.Part.Folder.CopyAsync(
                    copy.Name, target, copy.NewName, copy.Part.Manifest.Files[copy.Name], token));
            await target.WriteJsonAsync(SnapshotManifest.OfWhole, joined, ct);
            await target.WriteJsonAsync(SnapshotPart.RootFile, JoinRoots(owners), ct);
        }
        else if (!JsonNode.DeepEquals(present.Json, joined))
        {
            throw Occupied(target);
        }
        else if (JsonNode.DeepEquals(await target.ReadJsonAsync(SnapshotPart.RootFile, ct), JoinRoots(owners)))
        {
            // Only these very parts say what the files must be. A part that was built again has other names.
            await RequireIntactAsync(owners, target, ct);
        }

        await MarkLatestAsync(target, ct);
        return new SnapshotManifest(joined);
    }

    /// <summary>The joined snapshot in a folder, or null if it has no snapshot. Any other repository is refused.</summary>
    public static async Task<SnapshotManifest?> FindWholeAsync(IRepositoryFolder folder, CancellationToken ct) =>
        (await folder.ListAsync(ct)).Where(name => RootName().IsMatch(name)).ToList() switch
        {
            [] => null,
            [SnapshotPart.RootFile] =>
                await SnapshotManifest.ReadAsync(folder, SnapshotManifest.OfWhole, ct) ?? throw Occupied(folder),
            _ => throw Occupied(folder),
        };

    /// <summary>Whether a server would find a snapshot in the folder, be it the joined one or a later one.</summary>
    public static async Task<bool> HasSnapshotAsync(IRepositoryFolder folder, CancellationToken ct) =>
        (await folder.ListAsync(ct)).Any(name => RootName().IsMatch(name));

    /// <summary>The last step, which only repositories that cannot be listed depend on.</summary>
    public static Task MarkLatestAsync(IRepositoryFolder target, CancellationToken ct) =>
        target.WriteAsync("index.latest", content => content.WriteAsync(new byte[sizeof(long)], ct).AsTask(), ct);

    public static FlintException Occupied(IRepositoryFolder target) => new(ErrorKind.Conflict, "REPOSITORY_NOT_EMPTY",
        $"'{target.Location}' already holds another snapshot. Each snapshot needs a repository of its own: choose a new folder.");

    public static FlintException Refusal(string message) => new(ErrorKind.Invalid, "SNAPSHOT_PARTS_DO_NOT_FIT", message);

    private static async Task RequireIntactAsync(SnapshotPart[] owners, IRepositoryFolder target, CancellationToken ct)
    {
        foreach (var (part, name, newName) in ListCopies(owners))
        {
            try
            {
                await target.ReadIntoAsync(newName, Stream.Null, part.Manifest.Files[name], ct);
            }
            catch (FlintException damage) when (damage.Code == RepositoryFiles.DamagedCode)
            {
                throw new FlintException(ErrorKind.Failed, damage.Code,
                    $"'{target.Location}' holds this snapshot, but its {newName} is missing or has changed. "
                    + $"Delete its {SnapshotPart.RootFile} and join again.", damage);
            }
        }
    }

    private static void RequireApart(IRepositoryFolder part, IRepositoryFolder target)
    {
        var (inner, outer) = (part.Location.Replace('\\', '/') + "/", target.Location.Replace('\\', '/') + "/");
        if (outer.StartsWith(inner, StringComparison.Ordinal)
            || (inner.StartsWith(outer, StringComparison.Ordinal) && IsOfUnfinishedJoin(inner[outer.Length..])))
        {
            throw Refusal($"The part '{part.Location}' overlaps the target '{target.Location}'. Join into another folder.");
        }
    }

    private static void RequireAgreement(List<SnapshotPart> parts)
    {
        var differences =
            from other in parts.Skip(1)
            from rule in MustAgree
            let ours = parts[0].Manifest.Json[rule.Key]
            let theirs = other.Manifest.Json[rule.Key]
            where !JsonNode.DeepEquals(ours, theirs)
            select $"The parts {parts[0]} and {other} differ in their {rule.Meaning}: {Contrast(ours, theirs, "")}.";
        if (differences.ToList() is [_, ..] found)
        {
            throw Refusal(string.Join('\n', found.Append("Build all parts with the same options, plan and OpenSearch version.")));
        }
    }

    private static string Contrast(JsonNode? left, JsonNode? right, string path)
    {
        if (left is JsonObject ours && right is JsonObject theirs)
        {
            var key = ours.Concat(theirs).Select(entry => entry.Key)
                .FirstOrDefault(key => !JsonNode.DeepEquals(ours[key], theirs[key]));
            return key is null ? path : Contrast(ours[key], theirs[key], path.Length == 0 ? key : $"{path}.{key}");
        }

        var values = $"{left?.ToJsonString() ?? "nothing"} against {right?.ToJsonString() ?? "nothing"}";
        return path.Length == 0 ? values : $"{path} is {values}";
    }

    private static SnapshotPart[] FindOwners(List<SnapshotPart> parts)
    {
        var claims = parts.SelectMany(part => part.Manifest.Documents.Keys, (part, shard) => (part, shard))
            .ToLookup(claim => claim.shard, claim => claim.part);
        var shards = Enumerable.Range(0, parts[0].Manifest.Shards).ToList();
        var problems = shards.Where(shard => claims[shard].Count() > 1)
            .GroupBy(shard => string.Join(" and ", claims[shard]))
            .Select(overlap => $"The parts {overlap.Key} overlap in {ShardList.Describe(overlap)}. Give each shard once.")
            .ToList();
        if (shards.FindAll(shard => !claims.Contains(shard)) is [_, ..] missing)
        {
            problems.Add($"A part is missing: none of {string.Join(", ", parts)} has {ShardList.Describe(missing)}. "
                + $"Add it, or build it with --only-shards {ShardList.Format(missing)}.");
        }

        return problems.Count == 0
            ? [.. shards.Select(shard => claims[shard].Single())]
            : throw Refusal(string.Join('\n', problems));
    }

    private static IEnumerable<(SnapshotPart Part, string Name, string NewName)> ListCopies(SnapshotPart[] owners)
    {
        var first = owners[0];
        foreach (var (shard, owner) in owners.Index())
        {
            var folder = $"{owner.IndexFolder}{shard}/";
            foreach (var name in owner.Manifest.Files.Keys.Where(name => name.StartsWith(folder, StringComparison.Ordinal)))
            {
                var file = name[folder.Length..];
                var renamed = file == owner.SnapshotFile ? first.SnapshotFile : file;
                yield return (owner, name, $"{first.IndexFolder}{shard}/{renamed}");
            }
        }

        foreach (var part in owners.Distinct())
        {
            foreach (var name in part.Manifest.Files.Keys)
            {
                if (IsOfCheckpoint(name) || (part == first && MetadataName().IsMatch(name)))
                {
                    yield return (part, name, name);
                }
            }
        }
    }

    // With the base's own generations, a later snapshot into this repository would be partial.
    private static JsonObject JoinRoots(SnapshotPart[] owners)
    {
        var joined = owners[0] with { Root = (JsonObject)owners[0].Root.DeepClone() };
        foreach (var (shard, owner) in owners.Index())
        {
            joined.ShardGenerations[shard] = owner.ShardGenerations[shard]!.DeepClone();
        }

        return joined.Root;
    }

    private static bool IsOfCheckpoint(string name) =>
        name.StartsWith(SnapshotPart.CheckpointFolder + "/", StringComparison.Ordinal);

    private static bool IsOfUnfinishedJoin(string name) => name == SnapshotManifest.OfWhole
        || name.StartsWith("indices/", StringComparison.Ordinal)
        || name.StartsWith(LocalRepositoryFolder.DraftPrefix, StringComparison.Ordinal)
        || IsOfCheckpoint(name)
        || MetadataName().IsMatch(name);

    [GeneratedRegex("^index-[0-9]+$")]
    private static partial Regex RootName();

    [GeneratedRegex(@"^(snap|meta|indices/[^/]+/meta)-[^/]+\.dat$")]
    private static partial Regex MetadataName();
}

using System.Globalization;
using System.Text.Json.Nodes;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Snapshots.Repositories;

/// <summary>
/// What Flint writes beside a repository's own files: <c>part.json</c> in a part, <c>joined.json</c> in a whole.
/// </summary>
internal sealed class SnapshotManifest
{
    public const string OfPart = "part.json";
    public const string OfWhole = "joined.json";
    public const int Format = 1;

    public SnapshotManifest(JsonObject json)
    {
        Json = json;
        Build = Required<string>(json, "build");
        Index = Required<string>(json, "index");
        Snapshot = Required<string>(json, "snapshot");
        Version = Required<string>(json, "version");
        Shards = Required<int>(json, "number_of_shards") is >= 1 and <= ShardRouting.MaxShards and var shards
            ? shards
            : throw new FormatException("'number_of_shards' is out of range.");
        Documents = (json["documents"] ?? throw new FormatException("It has no 'documents'.")).AsObject().ToDictionary(
            owned => int.Parse(owned.Key, CultureInfo.InvariantCulture), owned => Required<long>(json["documents"], owned.Key));
        Files = (json["files"]?.AsObject() ?? []).ToDictionary(
            file => RepositoryFiles.Confine(file.Key),
            file => new FileDigest(Required<long>(file.Value, "size"), Required<string>(file.Value, "sha256")));
    }

    public JsonObject Json { get; }

    /// <summary>Names the definition and the exact input.</summary>
    public string Build { get; }

    public string Index { get; }

    public string Snapshot { get; }

    /// <summary>Of the OpenSearch that built it.</summary>
    public string Version { get; }

    public int Shards { get; }

    /// <summary>The count of each shard that it owns, empty ones too.</summary>
    public IReadOnlyDictionary<int, long> Documents { get; }

    /// <summary>Every other file of a part.</summary>
    public IReadOnlyDictionary<string, FileDigest> Files { get; }

    /// <summary>The settings that were held back during the load, such as the number of replicas.</summary>
    public JsonObject RestoreSettings => Json["restore_settings"] as JsonObject ?? [];

    /// <summary>Null if the folder has no such file.</summary>
    public static async Task<SnapshotManifest?> ReadAsync(IRepositoryFolder folder, string name, CancellationToken ct)
    {
        if (await folder.ReadJsonAsync(name, ct) is not { } json)
        {
            return null;
        }

        if (!JsonNode.DeepEquals(json["format"], Format))
        {
            throw new FlintException(ErrorKind.Invalid, "SNAPSHOT_FORMAT_UNKNOWN",
                $"{name} in '{folder.Location}' has format {json["format"] ?? "none"}, and this release reads format {Format}. "
                + "Use the release that wrote it.");
        }

        try
        {
            return new SnapshotManifest(json);
        }
        catch (Exception fault)
            when (fault is FormatException or InvalidOperationException or OverflowException or ArgumentException)
        {
            throw RepositoryFiles.Damaged($"{name} in '{folder.Location}' is damaged: {fault.Message}");
        }
    }

    public static JsonObject ToJson(IEnumerable<KeyValuePair<int, long>> documents) => new(documents.OrderBy(owned => owned.Key)
        .Select(owned => KeyValuePair.Create(owned.Key.ToString(CultureInfo.InvariantCulture), (JsonNode?)owned.Value)));

    private static T Required<T>(JsonNode? json, string key) =>
        (json?[key] ?? throw new FormatException($"It has no '{key}'.")).GetValue<T>();
}

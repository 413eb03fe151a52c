using System.Globalization;
using System.Text.Json.Nodes;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Snapshots.Builders;

/// <summary>The index and the snapshot that every builder makes.</summary>
/// <param name="Settings">For the load: no replicas and no refresh.</param>
/// <param name="RestoreSettings">What was asked for in place of those.</param>
internal sealed record SnapshotLayout(
    string Index, string Snapshot, int Shards, JsonObject Settings, JsonObject Mappings, JsonObject RestoreSettings)
{
    public const string Replicas = "index.number_of_replicas";
    public const string RefreshInterval = "index.refresh_interval";

    /// <summary>
    /// A key of <c>_meta</c>. It tells an index that an interrupted build left from one that must not be deleted.
    /// </summary>
    public const string Mark = "flint_snapshot_build";

    private const string ShardCount = "index.number_of_shards";
    private const string RoutingShards = "index.number_of_routing_shards";

    /// <param name="settings">With flat keys.</param>
    public static SnapshotLayout Of(string index, string snapshot, int shards, JsonObject settings, JsonObject mappings)
    {
        RequireName(index, "an index");
        RequireName(snapshot, "a snapshot");
        if (Whole(settings, ShardCount) is { } stated && stated != shards)
        {
            throw Invalid($"The settings ask for {stated} shards, and --shards for {shards}. Make them agree.");
        }

        if (Whole(settings, RoutingShards) % shards > 0)
        {
            throw Invalid($"{RoutingShards} must be a multiple of the {shards} shards.");
        }

        if ((mappings["dynamic"] ??= "strict").ToString() is not ("strict" or "false"))
        {
            throw Invalid("All shards of a snapshot share one fixed mapping. Set 'dynamic' to 'strict' or 'false'.");
        }

        (mappings["_meta"] ??= new JsonObject())[Mark] = true;
        var heldBack = new JsonObject(settings.Where(setting => setting.Key is Replicas or RefreshInterval)
            .Select(setting => KeyValuePair.Create(setting.Key, setting.Value?.DeepClone())));
        settings[ShardCount] = shards;
        settings[Replicas] = 0;
        settings[RefreshInterval] = "-1";
        return new SnapshotLayout(index, snapshot, shards, settings, mappings, heldBack);
    }

    /// <summary>OpenSearch's own rules. A name with a wildcard or a comma would also reach other indexes.</summary>
    public static void RequireName(string name, string what)
    {
        if (name is "" or "." or ".." or ['_' or '-' or '+', ..]
            || name.Any(letter => char.IsUpper(letter) || char.IsControl(letter) || " \"*\\<|,>/?#:".Contains(letter)))
        {
            throw Invalid($"'{name}' cannot name {what}. Use lower-case letters, digits, '-' and '_', and begin with a letter.");
        }
    }

    public ShardRouting Routing() =>
        new(Shards, Whole(Settings, RoutingShards), Whole(Settings, "index.routing_partition_size") ?? 1);

    private static int? Whole(JsonObject settings, string key) => settings[key]?.ToString() switch
    {
        null => null,
        var text when int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number > 0 => number,
        var text => throw Invalid($"The setting {key} must be a whole number above 0, not '{text}'."),
    };

    private static FlintException Invalid(string message) => new(ErrorKind.Invalid, "INVALID_OPTION", message);
}

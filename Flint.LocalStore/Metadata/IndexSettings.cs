using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Metadata;

/// <summary>An index's settings as flat keys that start with <c>index.</c>, and what the store makes of them.</summary>
internal sealed class IndexSettings(ImmutableSortedDictionary<string, string> values)
{
    private static readonly Block ReadOnly = new("index.blocks.read_only", 403, "FORBIDDEN/5/index read-only (api)");
    private static readonly Block NoRead = new("index.blocks.read", 403, "FORBIDDEN/7/index read (api)");
    private static readonly Block NoWrite = new("index.blocks.write", 403, "FORBIDDEN/8/index write (api)");
    private static readonly Block DiskFull = new(
        "index.blocks.read_only_allow_delete",
        429,
        "TOO_MANY_REQUESTS/12/disk usage exceeded flood-stage watermark, index has read-only-allow-delete block");

    private readonly string? _autoExpandReplicas = values.GetValueOrDefault("index.auto_expand_replicas");

    public static IndexSettings Empty { get; } = new(ImmutableSortedDictionary.Create<string, string>(StringComparer.Ordinal));

    public ImmutableSortedDictionary<string, string> Values => values;

    public int Shards { get; } = int.Parse(values.GetValueOrDefault("index.number_of_shards", "1"));

    public int Replicas { get; } = int.Parse(values.GetValueOrDefault("index.number_of_replicas", "1"));

    /// <summary>Replicas that follow the number of nodes shrink to their least number on a single one.</summary>
    public int UnassignedReplicas => int.TryParse(_autoExpandReplicas?.Split('-')[0], out var least) ? least : Replicas;

    public string? DefaultPipeline { get; } = values.GetValueOrDefault("index.default_pipeline");

    public bool IsHidden => IsOn("index.hidden");

    public TimeSpan RefreshInterval => Duration("index.refresh_interval");

    public TimeSpan TombstoneLife => Duration("index.gc_deletes");

    public static JsonObject ToJson(IEnumerable<KeyValuePair<string, string>> settings, bool flat)
    {
        var root = new JsonObject();
        foreach (var (key, value) in settings)
        {
            var parent = root;
            var rest = key;
            while (!flat && rest.Split('.', 2) is [var head, var tail] && (parent[head] ??= new JsonObject()) is JsonObject child)
            {
                parent = child;
                rest = tail;
            }

            parent[rest] = KnownSettings.IsList(key)
                ? value.Split(',', StringSplitOptions.RemoveEmptyEntries).ToJsonArray()
                : value;
        }

        return root;
    }

    /// <summary>Flattens and checks the settings of a request. A null asks for the default.</summary>
    public static Dictionary<string, string?> ParseChanges(JsonNode? settings)
    {
        var changes = new Dictionary<string, string?>();
        Flatten("", settings.ToObjectOrEmpty("settings"), changes);
        return changes;
    }

    public IndexSettings With(IEnumerable<KeyValuePair<string, string?>> changes) => new(changes.Aggregate(
        values, (all, change) => change.Value is null ? all.Remove(change.Key) : all.SetItem(change.Key, change.Value)));

    public int Limit(string key) => int.Parse(values.GetValueOrDefault(key) ?? KnownSettings.Defaults[key]);

    public void CheckReadable(string index) => Check(index, NoRead);

    public void CheckWritable(string index) => Check(index, ReadOnly, NoWrite, DiskFull);

    public void CheckChangeable(string index) => Check(index, ReadOnly, DiskFull);

    public void CheckDeletable(string index) => Check(index, ReadOnly);

    private static void Flatten(string prefix, JsonObject settings, Dictionary<string, string?> changes)
    {
        foreach (var (name, value) in settings)
        {
            var path = prefix + name;
            if (value is JsonObject inner)
            {
                Flatten(path + ".", inner, changes);
                continue;
            }

            var key = path.StartsWith("index.", StringComparison.Ordinal) ? path : "index." + path;
            changes[key] = value is null ? null : string.Join(',', value.ToTexts(key));
            KnownSettings.Check(key, changes[key]);
        }
    }

    private bool IsOn(string key) => values.GetValueOrDefault(key) == "true";

    private TimeSpan Duration(string key) => TimeValue.Parse(values.GetValueOrDefault(key) ?? KnownSettings.Defaults[key], key);

    private void Check(string index, params ReadOnlySpan<Block> blocks)
    {
        foreach (var block in blocks)
        {
            if (IsOn(block.Setting))
            {
                throw new StoreException(block.Status, "cluster_block_exception", $"index [{index}] blocked by: [{block.Text}];");
            }
        }
    }

    private sealed record Block(string Setting, int Status, string Text);
}

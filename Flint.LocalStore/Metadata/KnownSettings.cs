using Flint.LocalStore.Json;

namespace Flint.LocalStore.Metadata;

/// <summary>The index settings that the store accepts: those it acts on, and those that only tune a real cluster.</summary>
internal static class KnownSettings
{
    private const int MaxKeyParts = 16;

    private static readonly Setting[] All =
    [
        new("index.number_of_shards", "1", Between(1, 1024), IsStatic: true),
        new("index.number_of_replicas", "1", Between(0, 1024)),
        new("index.refresh_interval", "1s", Duration),
        new("index.gc_deletes", "60s", Duration),
        new("index.hidden", "false", Flag),
        new("index.default_pipeline", "_none"),
        new("index.blocks.read", "false", Flag),
        new("index.blocks.write", "false", Flag),
        new("index.blocks.read_only", "false", Flag),
        new("index.blocks.read_only_allow_delete", "false", Flag),
        new("index.max_result_window", "10000", Between(1)),
        new("index.max_terms_count", "65536", Between(1)),
        new("index.max_slices_per_pit", "1024", Between(1)),
        new("index.max_slices_per_scroll", "1024", Between(1)),
        new("index.mapping.total_fields.limit", "1000", Between(0)),
        new("index.mapping.depth.limit", "20", Between(1)),
        new("index.mapping.nested_fields.limit", "50", Between(0)),
        new("index.mapping.nested_objects.limit", "10000", Between(0)),
        new("index.mapping.ignore_malformed", "false", Flag, IsStatic: true),
        new("index.analysis.*", IsStatic: true),
        new("index.codec", IsStatic: true),
        new("index.codec.compression_level"),
        new("index.replication.type", IsStatic: true),
        new("index.sort.*", IsStatic: true),
        new("index.store.*", IsStatic: true),
        new("index.knn", Check: Flag, IsStatic: true),
        new("index.auto_expand_replicas"),
        new("index.priority", Check: Between(0)),
        new("index.max_docvalue_fields_search", Check: Between(0)),
        new("index.max_inner_result_window", Check: Between(1)),
        new("index.max_rescore_window", Check: Between(1)),
        new("index.search.idle.after", Check: Duration),
        new("index.search.slowlog.*"),
        new("index.indexing.slowlog.*"),
        new("index.merge.*"),
        new("index.translog.*"),
        new("index.routing.allocation.*"),
        new("index.unassigned.node_left.delayed_timeout", Check: Duration),
        new("index.requests.cache.enable", Check: Flag),
        new("index.queries.cache.enabled", Check: Flag, IsStatic: true),
    ];

    public static IReadOnlyDictionary<string, string> Defaults { get; } =
        All.Where(setting => setting.Default is not null).ToDictionary(setting => setting.Pattern, setting => setting.Default!);

    public static void Check(string key, string? value)
    {
        var setting = Find(key);
        if (value is not null)
        {
            setting.Check?.Invoke(value, key);
        }
    }

    public static bool IsStatic(string key) => Find(key).IsStatic;

    public static bool IsList(string key) => Glob.MatchesList("index.analysis.*.filter,index.analysis.*.char_filter", key);

    private static Setting Find(string key) =>
        All.FirstOrDefault(setting => Glob.Matches(setting.Pattern, key) && key.Count('.') < MaxKeyParts)
        ?? throw StoreException.IllegalArgument($"unknown setting [{key}], or one that the embedded store does not implement");

    private static void Duration(string value, string key) => TimeValue.Parse(value, key);

    private static void Flag(string value, string key) => JsonShapes.ParseFlag(value, key);

    private static Action<string, string> Between(int least, int most = int.MaxValue) => (value, key) =>
    {
        if (!int.TryParse(value, out var number) || number < least || number > most)
        {
            throw StoreException.IllegalArgument(
                $"Failed to parse value [{value}] for setting [{key}]: it must be a whole number from {least} to {most}");
        }
    };

    private sealed record Setting(
        string Pattern, string? Default = null, Action<string, string>? Check = null, bool IsStatic = false);
}

using System.Collections.Immutable;
using System.Text.Json;
using Flint.Sql.Incremental;
using Flint.Sql.Parsing;

namespace Flint.Catalog.Indexes;

internal enum RefreshMode
{
    Full,
    Incremental,
    Auto,

    /// <summary>Auto refresh with <c>scheduler_mode = 'external'</c>.</summary>
    Scheduled,
}

/// <summary>The WITH clause, stored as text as Flint stores it. <see cref="IndexOptionRules"/> has checked each value.</summary>
internal sealed class IndexOptions(ImmutableSortedDictionary<string, string> values)
{
    public static readonly IndexOptions None = new(ImmutableSortedDictionary<string, string>.Empty);

    public ImmutableSortedDictionary<string, string> Values => values;

    public RefreshMode Mode => (Is("auto_refresh", "true"), Is("incremental_refresh", "true")) switch
    {
        (true, _) => Is("scheduler_mode", "external") ? RefreshMode.Scheduled : RefreshMode.Auto,
        (_, true) => RefreshMode.Incremental,
        _ => RefreshMode.Full,
    };

    public bool IsStreaming => Mode != RefreshMode.Full;

    public bool AutoRefresh => Mode is RefreshMode.Auto or RefreshMode.Scheduled;

    public OutputMode OutputMode => Enum.Parse<OutputMode>(Text("output_mode") ?? "append", ignoreCase: true);

    public TimeSpan? RefreshInterval => Duration("refresh_interval");

    public TimeSpan? WatermarkDelay => Duration("watermark_delay");

    public TimeSpan? IdleTimeout => Duration("idle_timeout");

    public TimeSpan MaxClockSkew => Duration("max_clock_skew") ?? TimeSpan.FromHours(1);

    public double MaxBadRowRatio => Text("max_bad_row_ratio") is { } ratio ? double.Parse(ratio) : 0.5;

    public bool SkipsLostInput => Is("on_lost_input", "skip");

    public string? CheckpointLocation => Text("checkpoint_location");

    public string? IndexSettings => Text("index_settings");

    public string? IndexMappings => Text("index_mappings");

    public string? IdExpression => Text("id_expression");

    /// <summary>By table, or <c>sink</c>.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, string>> ExtraOptions
    {
        get
        {
            var targets = new Dictionary<string, IReadOnlyDictionary<string, string>>(StringComparer.OrdinalIgnoreCase);
            foreach (var target in JsonElement.Parse(Text("extra_options") ?? "{}").EnumerateObject())
            {
                var settings = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
                foreach (var setting in target.Value.EnumerateObject())
                {
                    settings[setting.Name] = setting.Value.ToString();
                }

                targets[target.Name] = settings;
            }

            return targets;
        }
    }

    /// <summary>A change of these takes a rebuild.</summary>
    public static bool ShapesDocuments(string key) =>
        key is "output_mode" or "index_settings" or "index_mappings" or "id_expression";

    public IndexOptions With(string key, string value) => new(values.SetItem(key, value));

    public IndexOptions With(IndexOptions changes) => new(values.SetItems(changes.Values));

    public IEnumerable<string> KeysChangedIn(IndexOptions other) =>
        values.Keys.Union(other.Values.Keys).Where(key => Text(key) != other.Text(key));

    private string? Text(string key) => values.GetValueOrDefault(key) is { Length: > 0 } text ? text : null;

    private bool Is(string key, string value) => value.Equals(Text(key), StringComparison.OrdinalIgnoreCase);

    private TimeSpan? Duration(string key) =>
        Text(key) is { } text && Durations.TryParseRoughly(text, out var duration) ? duration : null;
}

using System.Text.Json;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;

namespace Flint.Catalog.Indexes;

/// <summary>Which options exist, what each takes, and which go together.</summary>
internal static class IndexOptionRules
{
    private static readonly Rule Flag = OneOf("true", "false");

    private static readonly TimeSpan Century = TimeSpan.FromDays(36_525);

    private static readonly Rule Interval = new(
        "an interval of weeks or smaller units, such as '90 seconds', up to a century",
        text => Durations.TryParse(text, out var duration) && duration >= TimeSpan.Zero && duration <= Century);

    private static readonly Rule Delay = new(
        "an interval such as '90 seconds', up to a century",
        text => Durations.TryParseRoughly(text, out var duration) && duration.Duration() <= Century);

    private static readonly Rule AnyText = new("text", _ => true);

    private static readonly Dictionary<string, Rule> Rules = new()
    {
        ["auto_refresh"] = Flag,
        ["incremental_refresh"] = Flag,
        ["scheduler_mode"] = OneOf("internal", "external"),
        ["refresh_interval"] = Interval,
        ["checkpoint_location"] = AnyText,
        ["watermark_delay"] = Delay,
        ["idle_timeout"] = Interval,
        ["max_clock_skew"] = Interval,
        ["max_bad_row_ratio"] = new(
            "a number from 0 to 1", text => double.TryParse(text, out var ratio) && ratio is >= 0 and <= 1),
        ["on_lost_input"] = OneOf("fail", "skip"),
        ["output_mode"] = OneOf("append", "update", "complete"),
        ["index_settings"] = new("""a JSON object, such as '{"number_of_shards": 2}'""", text => IsJsonObject(text, _ => true)),
        ["index_mappings"] = new(
            """a JSON object, such as '{"properties": {"host": {"index": false}}}'""", text => IsJsonObject(text, _ => true)),
        ["id_expression"] = AnyText,
        ["extra_options"] = new(
            """a JSON object of objects, such as '{"spark_catalog.default.logs": {"maxFilesPerTrigger": "10"}}'""",
            text => IsJsonObject(text, value => value.ValueKind == JsonValueKind.Object)),
    };

    public static IndexOptions Read(IReadOnlyList<OptionSyntax> written)
    {
        var options = IndexOptions.None;
        foreach (var (key, value, at) in written)
        {
            if (!Rules.TryGetValue(key, out var rule))
            {
                throw new SqlException(
                    "INVALID_OPTION", at, $"The option name {key} is invalid. The options are {string.Join(", ", Rules.Keys)}.");
            }

            if (options.Values.ContainsKey(key))
            {
                throw new SqlException("INVALID_OPTION", at, $"The option {key} is given twice. Keep one.");
            }

            if (!rule.Accepts(value))
            {
                throw new SqlException("INVALID_OPTION", at, $"The option {key} cannot be '{value}'. It takes {rule.Expected}.");
            }

            options = options.With(key, rule == Flag ? value.ToLowerInvariant() : value);
        }

        return options;
    }

    /// <summary>Checks the options as a whole, and fills in those that Flint fills in.</summary>
    public static IndexOptions Complete(IndexOptions given, bool checkpointMandatory)
    {
        var options = IndexOptions.None.With("auto_refresh", "false").With("incremental_refresh", "false").With(given);
        if (options.AutoRefresh && options.Values["incremental_refresh"] == "true")
        {
            throw Invalid("auto_refresh and incremental_refresh cannot both be true. Set one of them to false.");
        }

        if (options.IsStreaming && checkpointMandatory && options.CheckpointLocation is null)
        {
            throw Invalid("This service requires a checkpoint for auto and incremental refresh. Add checkpoint_location.");
        }

        if (options.Mode == RefreshMode.Scheduled && options.RefreshInterval == TimeSpan.Zero)
        {
            throw Invalid(
                "A schedule cannot have a refresh_interval of zero. Give a longer one, or use scheduler_mode = 'internal'.");
        }

        return options.AutoRefresh ? IndexOptions.None.With("scheduler_mode", "internal").With(options) : options;
    }

    private static FlintException Invalid(string reason) => new(ErrorKind.Invalid, "INVALID_OPTION", reason);

    private static Rule OneOf(params string[] words) =>
        new($"{string.Join(", ", words[..^1])} or {words[^1]}", text => words.Contains(text, StringComparer.OrdinalIgnoreCase));

    private static bool IsJsonObject(string text, Func<JsonElement, bool> acceptsValue)
    {
        try
        {
            var json = JsonElement.Parse(
                text.Length == 0 ? "{}" : text, new JsonDocumentOptions { AllowDuplicateProperties = false });
            return json.ValueKind == JsonValueKind.Object && json.EnumerateObject().All(property => acceptsValue(property.Value));
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private sealed record Rule(string Expected, Func<string, bool> Accepts);
}

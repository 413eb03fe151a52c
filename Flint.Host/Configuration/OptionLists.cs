using System.Globalization;
using System.Text.Json.Nodes;
using Flint.Sql.Parsing;

namespace Flint.Host.Configuration;

/// <summary>Writes a section as the options of a statement. The statement checks their names and values.</summary>
internal static class OptionLists
{
    /// <summary>Nested keys become dotted names, such as <c>kafka.bootstrap.servers</c>.</summary>
    public static void AddFlat(ConfiguredSql sql, string keyword, Section section)
    {
        var options = section.Entries().Select(entry => (string.Join('.', entry.Path), TextOf(entry.Setting), entry.Setting));
        Add(sql, keyword, [.. options]);
    }

    /// <summary>Nested keys become JSON, which is what <c>index_settings</c> and its like hold.</summary>
    public static void AddIndexOptions(ConfiguredSql sql, Section section)
    {
        var options = new List<(string, string, Setting)>();
        foreach (var option in section.Entries().GroupBy(entry => entry.Path[0]))
        {
            var (path, last) = option.Last();
            var value = path.Count > 1
                ? ToJson(option.Where(entry => entry.Path.Count > 1), typed: option.Key != "extra_options").ToJsonString()
                : option.Key == "checkpoint_location" ? SettingValues.Location(last) : TextOf(last);
            options.Add((option.Key, value, last));
        }

        Add(sql, "WITH", options);
    }

    private static void Add(
        ConfiguredSql sql, string keyword, IReadOnlyList<(string Name, string Value, Setting Setting)> options)
    {
        var separator = $"{keyword} (";
        foreach (var (name, value, setting) in options)
        {
            sql.Add($"{separator}{SqlText.Literal(name)} = {SqlText.Literal(value)}", setting.KeyAt);
            separator = ", ";
        }

        if (options.Count > 0)
        {
            sql.Add(")");
        }
    }

    private static string TextOf(Setting setting) => setting.Text ?? string.Join(',', setting.Items!);

    private static JsonObject ToJson(IEnumerable<(IReadOnlyList<string> Path, Setting Setting)> entries, bool typed)
    {
        var json = new JsonObject();
        foreach (var (path, setting) in entries)
        {
            var parent = json;
            foreach (var step in path.Skip(1).SkipLast(1))
            {
                parent = (JsonObject)(parent[step] = parent[step] as JsonObject ?? []);
            }

            parent[path[^1]] = setting switch
            {
                { Items: { } items } => new JsonArray([.. items.Select(item => (JsonNode)item)]),
                _ when setting.Quoted || !typed => setting.Text,
                { Text: "true" or "false" } => setting.Text == "true",
                _ when decimal.TryParse(setting.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) => number,
                _ => setting.Text,
            };
        }

        return json;
    }
}

using System.Collections.Frozen;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Writing;

/// <summary>
/// Undoes what reading does: a column goes back under its field's name, a time into its field's format, and JSON text into an
/// object.
/// </summary>
internal sealed class FieldSpellings
{
    private static readonly FrozenDictionary<string, string> NamedFormats = new Dictionary<string, string>
    {
        ["year"] = "yyyy",
        ["year_month"] = "yyyy-MM",
        ["year_month_day"] = "yyyy-MM-dd",
        ["date"] = "yyyy-MM-dd",
        ["date_hour"] = "yyyy-MM-dd'T'HH",
        ["date_hour_minute"] = "yyyy-MM-dd'T'HH:mm",
        ["date_hour_minute_second"] = "yyyy-MM-dd'T'HH:mm:ss",
        ["date_hour_minute_second_millis"] = "yyyy-MM-dd'T'HH:mm:ss.SSS",
        ["date_hour_minute_second_fraction"] = "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
        ["date_time"] = "yyyy-MM-dd'T'HH:mm:ss.SSSSSS'Z'",
        ["date_time_no_millis"] = "yyyy-MM-dd'T'HH:mm:ss'Z'",
        ["basic_date"] = "yyyyMMdd",
        ["basic_date_time"] = "yyyyMMdd'T'HHmmss.SSS'Z'",
        ["basic_date_time_no_millis"] = "yyyyMMdd'T'HHmmss'Z'",
        ["ordinal_date"] = "yyyy-DDD",
        ["basic_ordinal_date"] = "yyyyDDD",
    }.ToFrozenDictionary();

    private readonly List<(string[] Parents, string Column, string Field)> _names = [];
    private readonly Dictionary<string, (string[] Keys, Func<string, JsonNode?> Respell)> _values = [];

    public FieldSpellings(IReadOnlyList<Column> columns, IndexMapping? mapping)
    {
        if (mapping is not null)
        {
            Collect(columns, [], mapping);
        }
    }

    public bool IsEmpty => _names.Count + _values.Count == 0;

    public void Apply(JsonObject document)
    {
        foreach (var (parents, column, field) in _names)
        {
            Visit(document, parents, node => Rename(node, column, field));
        }

        foreach (var (keys, respell) in _values.Values)
        {
            Visit(document, keys, node =>
            {
                if (node is JsonValue && respell(node.ToString()) is { } respelled)
                {
                    node.ReplaceWith(respelled);
                }
            });
        }
    }

    private static void Visit(JsonNode? node, ReadOnlySpan<string> keys, Action<JsonNode> visit)
    {
        switch (node)
        {
            case JsonArray elements:
                foreach (var element in elements.ToList())
                {
                    Visit(element, keys, visit);
                }

                break;
            case JsonObject fields when !keys.IsEmpty:
                Visit(fields[keys[0]], keys[1..], visit);
                break;
            case not null when keys.IsEmpty:
                visit(node);
                break;
        }
    }

    // An alias that contradicts its target stays, so that OpenSearch refuses the row.
    private static void Rename(JsonNode node, string column, string field)
    {
        if (node is not JsonObject fields || !fields.TryGetPropertyValue(column, out var value))
        {
            return;
        }

        if (fields[field] is null)
        {
            fields.Remove(column);
            fields[field] = value;
        }
        else if (value is null || JsonNode.DeepEquals(value, fields[field]))
        {
            fields.Remove(column);
        }
    }

    /// <summary>Where reading finds a column: in the mapping's case, and at an alias's target if that is beside it.</summary>
    private static string KeyOf(string column, string parent, IndexMapping mapping)
    {
        var path = MappedField.Join(parent, column);
        var prefix = path[..^column.Length];
        var spelled = mapping.Find(path) is not null ? path : mapping.Paths.FirstOrDefault(
            other => other.StartsWith(prefix, StringComparison.Ordinal) && other.Equals(path, StringComparison.OrdinalIgnoreCase),
            path);
        var target = mapping.Find(spelled)?.Path ?? spelled;
        var isBeside = target.StartsWith(prefix, StringComparison.Ordinal) && target.IndexOf('.', prefix.Length) < 0;
        return (isBeside ? target : spelled)[prefix.Length..];
    }

    private void Collect(IReadOnlyList<Column> columns, string[] parents, IndexMapping mapping)
    {
        foreach (var column in columns)
        {
            var key = KeyOf(column.Name, string.Join('.', parents), mapping);
            var isTaken = key.Equals(column.Name, StringComparison.OrdinalIgnoreCase) && columns.Any(other => other.Name == key);
            key = isTaken ? column.Name : key;
            if (key != column.Name)
            {
                _names.Add((parents, column.Name, key));
            }

            string[] keys = [.. parents, key];
            var path = string.Join('.', keys);
            var field = mapping.Find(path);
            var type = column.Type;
            while (type is ArrayType array)
            {
                type = array.Element;
            }

            if (type is StructType inner)
            {
                Collect(inner.Fields, keys, mapping);
            }
            else if (type.IsTime && field?.Dates is { } dates && PrintersOf(field.Parameter("format")) is [_, ..] printers)
            {
                _values[path] = (keys, text => AsTime(text, printers, dates));
            }
            else if (type == SqlType.String && field is not null && HoldsObjects(field.Type))
            {
                _values[path] = (keys, AsJson);
            }
        }
    }

    private static bool HoldsObjects(string type) => type.EndsWith("_range", StringComparison.Ordinal)
        || type is "object" or "nested" or "flat_object" or "flattened" or "geo_point" or "geo_shape"
            or "join" or "rank_features";

    private static JsonNode? AsJson(string text)
    {
        try
        {
            return text.AsSpan().TrimStart() is ['{' or '[', ..] ? JsonNode.Parse(text, null, DocumentActions.Parsing) : null;
        }
        catch (JsonException)
        {
            return null; // OpenSearch judges it as the text that it is.
        }
    }

    /// <summary>In the first of the field's formats that loses nothing, or else in its first.</summary>
    private static JsonNode? AsTime(string text, List<Func<long, JsonNode>> printers, DateFormats dates)
    {
        if (!TimeText.TryParseTimestamp(Encoding.UTF8.GetBytes(text), out var micros))
        {
            return null;
        }

        return printers.Select(print => print(micros)).FirstOrDefault(ReadsBack) ?? printers[0](micros);

        bool ReadsBack(JsonNode printed) =>
            dates.TryParse(Encoding.UTF8.GetBytes(printed.ToString()), out var read) && read == micros;
    }

    /// <summary>None if the field takes ISO 8601 as it is written.</summary>
    private static List<Func<long, JsonNode>> PrintersOf(string? formats) =>
        formats is null || formats.Contains("date_optional_time") || formats.Contains("iso8601")
            ? []
            : [.. formats.Split("||").Select(name => PrinterOf(name.Replace("strict_", ""))).OfType<Func<long, JsonNode>>()];

    private static Func<long, JsonNode>? PrinterOf(string format)
    {
        if (format.StartsWith("epoch_", StringComparison.Ordinal))
        {
            decimal unit = format switch { "epoch_second" => 1_000_000, "epoch_millis" => 1000, _ => 1 };
            return micros => JsonNode.Parse((micros / unit).ToString(CultureInfo.InvariantCulture))!;
        }

        try
        {
            var pattern = DatePattern.Compile(NamedFormats.GetValueOrDefault(format) ?? format.TrimStart('8').Replace('u', 'y'));
            return micros => pattern.Format(micros);
        }
        catch (FlintException)
        {
            return null;
        }
    }
}

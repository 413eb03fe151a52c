using System.Text.Json.Nodes;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Mappings;

/// <summary>The mapping of one field: what Flint generates for a type, and which other field types can hold its values.</summary>
internal static class FieldMapping
{
    private const string DateFormat = "strict_date";
    private const string TimestampFormat = "strict_date_optional_time_nanos";

    private static readonly string[] Texts = ["keyword", "text", "wildcard", "match_only_text", "search_as_you_type"];
    private static readonly string[] ParsedTexts =
        ["ip", "date", "date_nanos", "geo_point", "constant_keyword", "version", "completion"];
    private static readonly string[] Wholes = ["byte", "short", "integer", "long", "unsigned_long"];
    private static readonly string[] Fractions = ["half_float", "float", "double", "scaled_float", "knn_vector", "geo_point"];
    private static readonly string[] Objects = ["object", "nested", "flat_object", "geo_point", "geo_shape"];

    private static readonly SqlType[] Scalars =
    [
        SqlType.Boolean, SqlType.TinyInt, SqlType.SmallInt, SqlType.Int, SqlType.BigInt, SqlType.Float, SqlType.Double,
        SqlType.String, SqlType.Binary, SqlType.Date, SqlType.Timestamp, new MapType(SqlType.String, SqlType.String),
    ];

    /// <summary>For any type but arrays and structs. A map is one field however many keys it has.</summary>
    public static JsonObject For(SqlType type) => type switch
    {
        MapType => Typed("flat_object"),
        DecimalType => Typed("double"),
        _ => type.ToString() switch
        {
            "tinyint" => Typed("byte"),
            "smallint" => Typed("short"),
            "int" => Typed("integer"),
            "bigint" => Typed("long"),
            ("boolean" or "float" or "double") and var same => Typed(same),
            "binary" => new JsonObject { ["type"] = "binary", ["doc_values"] = true },
            "date" => new JsonObject { ["type"] = "date", ["format"] = DateFormat },
            "timestamp" or "timestamp_ntz" => new JsonObject { ["type"] = "date", ["format"] = TimestampFormat },
            _ => Typed("keyword"),
        },
    };

    public static string TypeOf(JsonObject field) => field["type"]?.ToString() ?? "object";

    /// <summary>Whether the field is as Flint generates it, with nothing from <c>index_mappings</c>.</summary>
    public static bool IsGenerated(JsonObject field) => Scalars.Any(type => JsonNode.DeepEquals(For(type), field));

    /// <summary>Whether another mapping takes the values of a generated field without changing what they mean.</summary>
    public static bool Accepts(JsonObject other, JsonObject generated)
    {
        var type = TypeOf(other);
        return other["enabled"]?.ToString() == "false" || TypeOf(generated) switch
        {
            "object" or "flat_object" => Objects.Contains(type),
            _ when Texts.Contains(type) => true,
            "keyword" => ParsedTexts.Contains(type),
            "date" => type is "date" or "date_nanos" && ReadsFormat(other["format"]?.ToString(), generated["format"]?.ToString()),
            "float" or "double" => Fractions.Contains(type),
            var whole when Wholes.Contains(whole) => Wholes.Contains(type) || Fractions.Contains(type) || type == "date",
            var same => type == same,
        };
    }

    private static bool ReadsFormat(string? formats, string? written) => formats is null || formats.Split("||").Any(format =>
        format.Contains("date_optional_time") || (written == DateFormat
            ? format is DateFormat or "date" or "yyyy-MM-dd" or "uuuu-MM-dd" or "strict_year_month_day" or "year_month_day"
            : format is "strict_date_time" or "date_time" || format.Contains("'T'HH:mm:ss.SSSSSS")));

    private static JsonObject Typed(string type) => new() { ["type"] = type };
}

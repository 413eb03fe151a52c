using System.Text.Json.Nodes;
using Flint.LocalStore.Fields;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Mappings;

/// <summary>The mapping types that hold values: the parameters of each, and the <see cref="DataType"/> that they make.</summary>
internal static class FieldTypes
{
    private static readonly string[] Common = ["type", "meta", "fields", "copy_to", "store", "index", "boost"];
    private static readonly string[] Exact = [.. Common, "doc_values", "null_value"];
    private static readonly string[] Tuning = ["norms", "index_options", "similarity", "eager_global_ordinals"];

    private static readonly string[] StoredOnly =
    [
        "geo_shape", "xy_point", "xy_shape", "integer_range", "long_range", "float_range", "double_range", "date_range",
        "ip_range", "knn_vector", "completion", "search_as_you_type", "token_count", "rank_feature", "rank_features", "join",
        "percolator",
    ];

    /// <summary>Refuses an unknown type, or a parameter that the type does not have.</summary>
    public static void Check(string name, string type, JsonObject definition)
    {
        if (StoredOnly.Contains(type))
        {
            return;
        }

        var parameters = Parameters(type)
            ?? throw StoreException.MapperParsing($"No handler for type [{type}] declared on field [{name}]");
        if (definition.Select(entry => entry.Key).Except(parameters).FirstOrDefault() is { } unknown)
        {
            throw StoreException.MapperParsing(
                $"parameter [{unknown}] on mapper [{name}] of type [{type}] is unknown, " +
                "or the embedded store does not implement it");
        }
    }

    public static DataType Create(string type, JsonObject definition, IndexSettings settings)
    {
        var coerces = definition.Flag("coerce") ?? true;
        return type switch
        {
            "byte" => new IntegerType(type, sbyte.MinValue, sbyte.MaxValue, coerces),
            "short" => new IntegerType(type, short.MinValue, short.MaxValue, coerces),
            "integer" => new IntegerType(type, int.MinValue, int.MaxValue, coerces),
            "long" => new IntegerType(type, long.MinValue, long.MaxValue, coerces),
            "unsigned_long" => new IntegerType(type, 0, ulong.MaxValue, coerces),
            "half_float" => new FloatingType(type, number => (double)(Half)number, coerces),
            "float" => new FloatingType(type, number => (float)number, coerces),
            "double" => new FloatingType(type, number => number, coerces),
            "scaled_float" => new FloatingType(type, Scaling(definition), coerces),
            "boolean" => new BooleanType(),
            "date" or "date_nanos" => new DateType(type, DateFormat.Of(definition.Text("format") ?? DateFormat.Default)),
            "keyword" or "wildcard" or "constant_keyword" => new KeywordType(
                type,
                definition.Integer("ignore_above") ?? long.MaxValue,
                definition.Text("normalizer") is { } normalizer ? TextAnalysis.Normalizer(normalizer, settings) : null),
            "text" or "match_only_text" => new TextType(type, TextAnalysis.Analyzer(definition.Text("analyzer"), settings)),
            "ip" => new IpType(),
            "flat_object" => new FlatObjectType(),
            "geo_point" => new GeoPointType(),
            "binary" => new BinaryType(definition.Flag("doc_values") == true || definition.Flag("store") == true),
            _ => new StoredOnlyType(type),
        };
    }

    /// <summary>The parameters that OpenSearch leaves out when it shows a mapping, with the values that it leaves out.</summary>
    public static IEnumerable<(string Parameter, string Value)> Defaults(string type) =>
    [
        ("index", "true"),
        ("store", "false"),
        ("coerce", "true"),
        ("doc_values", type is "binary" or "wildcard" ? "false" : "true"),
        ("format", DateFormat.Default),
    ];

    private static string[]? Parameters(string type) => type switch
    {
        "byte" or "short" or "integer" or "long" or "unsigned_long" or "half_float" or "float" or "double" =>
            [.. Exact, "coerce", "ignore_malformed"],
        "scaled_float" => [.. Exact, "coerce", "ignore_malformed", "scaling_factor"],
        "boolean" => Exact,
        "date" or "date_nanos" => [.. Exact, "format", "print_format", "ignore_malformed"],
        "keyword" or "wildcard" => [.. Exact, .. Tuning, "ignore_above", "normalizer"],
        "constant_keyword" => ["type", "meta", "value"],
        "text" or "match_only_text" => [.. Common, .. Tuning, "analyzer", "fielddata", "term_vector", "index_phrases"],
        "ip" => [.. Exact, "ignore_malformed"],
        "geo_point" => [.. Exact, "ignore_malformed", "ignore_z_value"],
        "binary" => ["type", "meta", "store", "doc_values"],
        "flat_object" => ["type"],
        "alias" => ["type", "path"],
        _ => null,
    };

    private static Func<double, double> Scaling(JsonObject definition) =>
        double.TryParse(definition.Text("scaling_factor"), out var factor) && factor > 0
            ? number => Math.Floor((number * factor) + 0.5) / factor
            : throw new FormatException("[scaling_factor] must be a positive number");
}

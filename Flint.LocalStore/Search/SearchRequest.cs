using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.LocalStore.Documents;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Search;

internal sealed record DocValueField(string Name, string? Format);

/// <summary>What a search asks for, from its body and its parameters.</summary>
internal sealed record SearchRequest
{
    public static readonly string[] QueryParameters = ["q", "df", "default_operator", "lenient", "analyze_wildcard"];

    private const int DefaultSize = 10;
    private const int DefaultTotalLimit = 10_000;

    public JsonNode? Query { get; init; }

    public int From { get; init; }

    public int Size { get; init; }

    public SortClause[] Sort { get; init; } = [];

    public JsonNode?[]? SearchAfter { get; init; }

    public Slice? Slice { get; init; }

    /// <summary>The count above which the total is given as a lower bound, or null for no total.</summary>
    public long? TotalLimit { get; init; } = long.MaxValue;

    public Aggregation[] Aggregations { get; init; } = [];

    public DocValueField[] DocValueFields { get; init; } = [];

    public SourceFilter Source { get; init; } = new(isWanted: false, [], []);

    public bool ShowsVersion { get; init; }

    public bool ShowsSequenceNumber { get; init; }

    public bool AllowsPartialResults { get; init; } = true;

    public static SearchRequest Parse(StoreRequest request, JsonObject body)
    {
        body.Allowing(
            "a search", "query", "from", "size", "sort", "search_after", "slice", "pit", "track_total_hits", "aggs",
            "aggregations", "docvalue_fields", "_source", "version", "seq_no_primary_term", "timeout");
        var search = new SearchRequest
        {
            Query = QueryOf(request, body),
            From = Count("from", request.Integer("from") ?? body.Integer("from") ?? 0),
            Size = Count("size", request.Integer("size") ?? body.Integer("size") ?? DefaultSize),
            Sort = [.. body["sort"].ToItems().Select(SortClause.Parse), .. SortClause.ParseParameter(request.Parameter("sort"))],
            SearchAfter = body["search_after"] is { } after ? [.. after.ToItems()] : null,
            Slice = body["slice"] is { } slice ? Slice.Parse(slice) : null,
            TotalLimit = TotalLimitOf(request, request.Parameter("track_total_hits") ?? body.Text("track_total_hits")),
            Aggregations = [.. (body["aggs"] ?? body["aggregations"]).ToObjectOrEmpty("aggs").Select(Aggregation.Parse)],
            DocValueFields = [.. body["docvalue_fields"].ToItems().Select(ParseDocValueField)],
            Source = SourceFilter.Of(request, body["_source"]),
            ShowsVersion = request.Flag("version") ?? body.Flag("version") ?? false,
            ShowsSequenceNumber = request.Flag("seq_no_primary_term") ?? body.Flag("seq_no_primary_term") ?? false,
            AllowsPartialResults = request.Flag("allow_partial_search_results") ?? true,
        };
        return search.SearchAfter is not { } keys || (keys.Length == search.Sort.Length && keys.Length > 0 && search.From == 0)
            ? search
            : throw StoreException.IllegalArgument("[search_after] needs one value for each field of [sort], and no [from]");
    }

    public static JsonNode? QueryOf(StoreRequest request, JsonObject body) => request.Parameter("q") is not { } text
        ? body["query"]
        : new JsonObject
        {
            ["query_string"] = new JsonObject
            {
                ["query"] = text,
                ["default_field"] = request.Parameter("df"),
                ["default_operator"] = request.Parameter("default_operator"),
                ["lenient"] = request.Flag("lenient"),
            },
        };

    private static int Count(string name, long value) =>
        value >= 0 ? int.CreateSaturating(value) : throw StoreException.IllegalArgument($"[{name}] parameter cannot be negative");

    private static long? TotalLimitOf(StoreRequest request, string? tracking) => tracking switch
    {
        null => request.Parameter("scroll") is null ? DefaultTotalLimit : long.MaxValue,
        "true" or "" => long.MaxValue,
        "false" or "-1" => null,
        _ => JsonShapes.ParseInteger(tracking, "track_total_hits"),
    };

    private static DocValueField ParseDocValueField(JsonNode? node)
    {
        if (node?.GetValueKind() == JsonValueKind.String)
        {
            return new DocValueField(node.ToText("field"), null);
        }

        var options = node.ToObject("docvalue_fields").Allowing("docvalue_fields", "field", "format");
        return new DocValueField(options["field"].ToText("field"), options.Text("format"));
    }
}

using System.Text.Json;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Scans;

/// <summary>The reply to a search that every shard answered.</summary>
internal sealed class SearchPage : IDisposable
{
    private readonly JsonDocument _document;
    private readonly Reply _reply;

    private SearchPage(JsonDocument document, Reply reply)
    {
        _document = document;
        _reply = reply;
        Hits = [.. Root.GetProperty("hits").GetProperty("hits").EnumerateArray()];
    }

    /// <summary>Valid until the page is disposed.</summary>
    public IReadOnlyList<JsonElement> Hits { get; }

    /// <summary>The exact number of matches, which the search must have asked for.</summary>
    public long Total => Root.GetProperty("hits").TryGetProperty("total", out var total)
        && total.ValueKind == JsonValueKind.Object && total.TryGetProperty("value", out var value)
        ? value.GetInt64()
        : throw _reply.Unexpected();

    private JsonElement Root => _document.RootElement;

    public static SearchPage Of(Reply reply, string resource)
    {
        if (reply.Status == 404)
        {
            throw Interrupted(resource, "its search context expired, a node was lost, or an index was deleted");
        }

        try
        {
            var body = reply.Require($"read '{resource}'").Body;
            var page = new SearchPage(JsonDocument.Parse(body, new JsonDocumentOptions { MaxDepth = 1024 }), reply);
            var shards = page.Root.GetProperty("_shards");
            var isWhole = !page.Root.GetProperty("timed_out").GetBoolean()
                && shards.GetProperty("failed").GetInt32() == 0
                && shards.GetProperty("successful").GetInt32() >= shards.GetProperty("total").GetInt32();
            return isWhole ? page : throw Interrupted(resource, "some shards did not answer");
        }
        catch (Exception fault) when (fault is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw reply.Unexpected();
        }
    }

    public static FlintException Interrupted(string resource, string cause) =>
        new(ErrorKind.Unavailable, "SCAN_INTERRUPTED", $"Reading '{resource}' was interrupted: {cause}. Try again.");

    public string? Text(string key) => Root.TryGetProperty(key, out var value) ? value.GetString() : null;

    /// <summary>Null if no document has the field.</summary>
    public double? Aggregate(string name) => Root.TryGetProperty("aggregations", out var all)
        && all.GetProperty(name).GetProperty("value") is { ValueKind: JsonValueKind.Number } value
        ? value.GetDouble()
        : null;

    public void Dispose() => _document.Dispose();
}

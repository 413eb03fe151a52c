using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;
using static Flint.OpenSearch.Client.OpenSearchClient;

namespace Flint.OpenSearch.Scans;

/// <param name="Source">The document as it was written, in UTF-8. It stays valid after the scan moves on.</param>
internal readonly record struct Hit(string Id, ReadOnlyMemory<byte> Source);

/// <summary>
/// Reads each document of an index exactly once, as of one moment, or fails. It never gives a part as the whole.
/// </summary>
internal sealed class IndexScan(OpenSearchClient client)
{
    private const string KeepAlive = "5m";

    private static readonly TimeSpan CloseTimeout = TimeSpan.FromSeconds(2);

    /// <summary>Null for all documents.</summary>
    public JsonObject? Query { get; init; }

    /// <param name="index">An index, or an alias of one.</param>
    public async IAsyncEnumerable<Hit> ReadAsync(string index, [EnumeratorCancellation] CancellationToken ct)
    {
        var path = $"/{Segment(index)}/_search/point_in_time?keep_alive={KeepAlive}&allow_partial_pit_creation=false";
        var reply = (await client.SendAsync(HttpMethod.Post, path, ct)).Require($"read '{index}'");
        var opened = reply.Json();
        var shards = client.Options.IsServerless ? 1 : (int?)opened["_shards"]?["total"] ?? 1;
        var cursor = new Cursor(index, shards, (string?)opened["pit_id"] ?? throw reply.Unexpected());
        try
        {
            // _doc orders the documents of one shard only, so each shard is paged on its own.
            // Serverless has no slices, and is paged whole in the order of _id.
            for (var shard = 0; shard < cursor.Shards; shard++)
            {
                cursor.After = null;
                while (await NextPageAsync(cursor, shard, ct) is { Count: > 0 } page)
                {
                    foreach (var hit in page)
                    {
                        yield return hit;
                    }
                }
            }
        }
        finally
        {
            await CloseAsync(cursor.PointInTime);
        }
    }

    private async Task<List<Hit>> NextPageAsync(Cursor cursor, int shard, CancellationToken ct)
    {
        var search = new JsonObject
        {
            ["pit"] = new JsonObject { ["id"] = cursor.PointInTime, ["keep_alive"] = KeepAlive },
            ["size"] = client.Options.ScanPageSize,
            ["sort"] = new JsonArray(client.Options.IsServerless ? "_id" : "_doc"),
            ["track_total_hits"] = false,
        };
        if (Query is not null)
        {
            search["query"] = Query.DeepClone();
        }

        if (cursor.Shards > 1)
        {
            search["slice"] = new JsonObject { ["id"] = shard, ["max"] = cursor.Shards };
        }

        if (cursor.After is { } after)
        {
            search["search_after"] = JsonNode.Parse(after);
        }

        var reply = await client.SendAsync(HttpMethod.Post, "/_search?allow_partial_search_results=false", search, ct);
        if (reply.Status == 404)
        {
            throw Interrupted(cursor, "it was replaced or deleted, or a node was lost");
        }

        try
        {
            return ReadPage(reply.Require($"read '{cursor.Index}'"), cursor);
        }
        catch (Exception fault) when (fault is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw reply.Unexpected();
        }
    }

    private static List<Hit> ReadPage(Reply reply, Cursor cursor)
    {
        using var document = JsonDocument.Parse(reply.Body, new JsonDocumentOptions { MaxDepth = 1024 });
        var page = document.RootElement;
        if (page.GetProperty("timed_out").GetBoolean() || page.GetProperty("_shards").GetProperty("failed").GetInt32() > 0)
        {
            throw Interrupted(cursor, "some shards did not answer");
        }

        if (page.TryGetProperty("pit_id", out var renewed))
        {
            cursor.PointInTime = renewed.GetString()!;
        }

        var hits = new List<Hit>();
        var last = default(JsonElement);
        foreach (var hit in page.GetProperty("hits").GetProperty("hits").EnumerateArray())
        {
            CheckSingleIndex(cursor, hit.GetProperty("_index"));
            hits.Add(new Hit(hit.GetProperty("_id").GetString()!, SourceOf(hit, reply.Body, cursor)));
            last = hit;
        }

        cursor.After = hits.Count == 0 ? null : last.GetProperty("sort").GetRawText();
        return hits;
    }

    private static ReadOnlyMemory<byte> SourceOf(JsonElement hit, byte[] body, Cursor cursor)
    {
        if (!hit.TryGetProperty("_source", out var source))
        {
            throw new FlintException(ErrorKind.Invalid, "SOURCE_DISABLED",
                $"'{cursor.Index}' cannot be read with SQL, because its mapping disables _source. "
                + "Search it in OpenSearch instead.");
        }

        var bytes = JsonMarshal.GetRawUtf8Value(source);
        return body.AsSpan().Overlaps(bytes, out var offset) ? body.AsMemory(offset, bytes.Length) : bytes.ToArray();
    }

    private static void CheckSingleIndex(Cursor cursor, JsonElement physicalName)
    {
        cursor.PhysicalName ??= physicalName.GetString();
        if (!physicalName.ValueEquals(cursor.PhysicalName))
        {
            throw new FlintException(ErrorKind.Conflict, "AMBIGUOUS_ALIAS",
                $"'{cursor.Index}' points at both '{cursor.PhysicalName}' and '{physicalName}'. "
                + "Remove the alias from one of them.");
        }
    }

    private static FlintException Interrupted(Cursor cursor, string cause) =>
        new(ErrorKind.Unavailable, "SCAN_INTERRUPTED", $"Reading '{cursor.Index}' was interrupted: {cause}. Try again.");

    private async Task CloseAsync(string pointInTime)
    {
        using var deadline = new CancellationTokenSource(CloseTimeout);
        try
        {
            var body = new JsonObject { ["pit_id"] = new JsonArray(pointInTime) };
            await client.SendAsync(HttpMethod.Delete, "/_search/point_in_time", body, deadline.Token);
        }
        catch (Exception fault) when (fault is FlintException or OperationCanceledException)
        {
            // It expires by itself, and this fault must not hide the scan's own result.
        }
    }

    private sealed class Cursor(string index, int shards, string pointInTime)
    {
        public string Index => index;

        public int Shards => shards;

        public string PointInTime { get; set; } = pointInTime;

        public string? PhysicalName { get; set; }

        /// <summary>The last hit's sort values, as JSON.</summary>
        public string? After { get; set; }
    }
}

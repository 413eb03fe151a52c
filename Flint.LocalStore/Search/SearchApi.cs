using System.Text.Json.Nodes;
using Flint.LocalStore.Documents;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Search;

/// <summary>Searches and counts, points in time and scrolls.</summary>
internal sealed class SearchApi(MetadataStore metadata, ShardSet shards, SearchContexts contexts, TimeProvider time)
{
    private static readonly string[] CountParameters = [.. SearchScope.Parameters, .. SearchRequest.QueryParameters];

    private static readonly string[] SearchParameters =
    [
        .. CountParameters, .. SourceFilter.Parameters, "from", "size", "sort", "scroll", "track_total_hits", "version",
        "seq_no_primary_term", "allow_partial_search_results", "request_cache",
    ];

    public void Map(Router routes)
    {
        routes.Map("GET POST", "/_search /{index}/_search", Search, SearchParameters);
        routes.Map("GET POST", "/_count /{index}/_count", Count, CountParameters);
        routes.Map(
            "POST",
            "/{index}/_search/point_in_time",
            OpenPointInTime,
            [.. SearchScope.Parameters, "keep_alive", "allow_partial_pit_creation"]);
        routes.Map("DELETE", "/_search/point_in_time", request => ClosePointsInTime(Ids(request, "pit_id")));
        routes.Map("DELETE", "/_search/point_in_time/_all", _ => ClosePointsInTime(null));
        routes.Map("GET POST", "/_search/scroll", ContinueScroll, "scroll", "scroll_id");
        routes.Map("DELETE", "/_search/scroll", request => CloseScrolls(Ids(request, "scroll_id")));
        routes.Map("DELETE", "/_search/scroll/_all", _ => CloseScrolls(null));
    }

    private static string[] Ids(StoreRequest request, string key) =>
        request.RequiredJson().Allowing("the request", key)[key].ToTexts(key) is { Length: > 0 } ids
            ? ids
            : throw StoreException.Validation($"[{key}] is missing");

    private static TimeSpan? KeepAlive(string? text) => text is null ? null : TimeValue.Parse(text, "keep_alive");

    private Reply Search(StoreRequest request)
    {
        var started = time.GetTimestamp();
        var body = request.OptionalJson();
        var search = SearchRequest.Parse(request, body);
        if (body["pit"] is { } pit)
        {
            return SearchPointInTime(request, search, pit.ToObject("pit").Allowing("pit", "id", "keep_alive"), started);
        }

        using var scope = SearchScope.Open(metadata.State, shards, request);
        return KeepAlive(request.Parameter("scroll")) is { } keepAlive
            ? StartScroll(scope, search, keepAlive, started)
            : Answer(new SearchRun(scope, search, SearchKind.Plain), started);
    }

    private Reply Count(StoreRequest request)
    {
        var body = request.OptionalJson().Allowing("a count", "query");
        var search = new SearchRequest { Query = SearchRequest.QueryOf(request, body) };
        using var scope = SearchScope.Open(metadata.State, shards, request);
        var run = new SearchRun(scope, search, SearchKind.Plain);
        return Reply.Of(new JsonObject { ["count"] = run.Total, ["_shards"] = run.ShardSummary() });
    }

    private Reply OpenPointInTime(StoreRequest request)
    {
        var keepAlive = KeepAlive(request.Parameter("keep_alive")) ?? throw StoreException.Validation("keep alive not specified");
        using var scope = SearchScope.Open(metadata.State, shards, request);
        return Reply.Of(new JsonObject
        {
            ["pit_id"] = contexts.Add(scope, keepAlive, cursor: null),
            ["_shards"] = SearchRun.ShardSummary(scope.Shards.Count),
            ["creation_time"] = time.GetUtcNow().ToUnixTimeMilliseconds(),
        });
    }

    private Reply SearchPointInTime(StoreRequest request, SearchRequest search, JsonObject pit, long started)
    {
        if (request.ParameterNames.Intersect([.. SearchScope.Parameters, "index", "scroll"]).FirstOrDefault() is { } conflicting)
        {
            throw StoreException.Validation($"[{conflicting}] cannot be used with point in time");
        }

        var id = pit["id"].ToText("id");
        using var scope = contexts.Borrow(id, isScroll: false, KeepAlive(pit.Text("keep_alive"))).Scope;
        CheckStillOpen(scope);
        return Answer(new SearchRun(scope, search, SearchKind.PointInTime), started, ("pit_id", id));
    }

    private Reply ClosePointsInTime(string[]? ids)
    {
        var closed = contexts.Close(isScroll: false, ids);
        var results = (ids ?? closed.Select(context => context.Id))
            .Select(id => new JsonObject { ["successful"] = true, ["pit_id"] = id });
        return Reply.Of(new JsonObject { ["pits"] = results.ToJsonArray() });
    }

    private Reply StartScroll(SearchScope scope, SearchRequest search, TimeSpan keepAlive, long started)
    {
        if (search is not { TotalLimit: long.MaxValue, From: 0, Size: > 0, SearchAfter: null })
        {
            throw StoreException.Validation(
                "disabling [track_total_hits], [from], [search_after] and a [size] of 0 are not allowed in a scroll context");
        }

        var run = new SearchRun(scope, search, SearchKind.Scroll);
        var cursor = new ScrollCursor(search with { Aggregations = [] }) { Last = run.Hits.LastOrDefault() };
        return Answer(run, started, ("_scroll_id", contexts.Add(scope, keepAlive, cursor)));
    }

    private Reply ContinueScroll(StoreRequest request)
    {
        var started = time.GetTimestamp();
        var body = request.OptionalJson().Allowing("a scroll", "scroll", "scroll_id");
        var id = body.Text("scroll_id") ?? request.Parameter("scroll_id")
            ?? throw StoreException.Validation("scrollId is missing");
        var borrowed = contexts.Borrow(id, isScroll: true, KeepAlive(body.Text("scroll") ?? request.Parameter("scroll")));
        using var scope = borrowed.Scope;
        CheckStillOpen(scope);
        var cursor = borrowed.Cursor!;
        lock (cursor.Gate)
        {
            var run = new SearchRun(scope, cursor.Request, SearchKind.Scroll, cursor.Last);
            cursor.Last = run.Hits.LastOrDefault() ?? cursor.Last;
            return Answer(run, started, ("_scroll_id", id));
        }
    }

    private Reply CloseScrolls(string[]? ids)
    {
        var freed = contexts.Close(isScroll: true, ids).Sum(context => context.Shards);
        return Reply.Of(new JsonObject { ["succeeded"] = true, ["num_freed"] = freed }, freed == 0 ? 404 : 200);
    }

    private void CheckStillOpen(SearchScope scope)
    {
        if (scope.Shards.Find(shard => metadata.State.Current(shard.Index).IsClosed) is { } closed)
        {
            throw StoreException.IndexClosed(closed.Index.Name);
        }
    }

    private Reply Answer(SearchRun run, long started, (string Key, string Id)? context = null) => Reply.Members(writer =>
    {
        if (context is var (key, id))
        {
            writer.WriteString(key, id);
        }

        SearchReply.Write(writer, run, time.GetElapsedTime(started));
    });
}

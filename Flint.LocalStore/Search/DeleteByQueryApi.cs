using System.Diagnostics;
using System.Text.Json.Nodes;
using Flint.LocalStore.Documents;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Search;

/// <summary>Deletes what a search finds, except the documents that have changed since they were refreshed.</summary>
internal sealed class DeleteByQueryApi(MetadataStore metadata, ShardSet shards, DocumentWriter documents)
{
    private const int BatchSize = 1000;
    private const int Conflict = 409;

    public void Map(Router routes) => routes.Map(
        "POST",
        "/{index}/_delete_by_query",
        Delete,
        [.. SearchScope.Parameters, .. SearchRequest.QueryParameters, "refresh", "conflicts"]);

    private static WriteOperation Deletion(ShardView shard, int entry)
    {
        var document = shard.Snapshot.Read(entry);
        return new WriteOperation(WriteKind.Delete)
        {
            Index = shard.Index.Name,
            Id = document.Id,
            Routing = document.Routing,
            IfSequenceNumber = document.SequenceNumber,
            IfPrimaryTerm = WriteItem.PrimaryTerm,
        };
    }

    private static JsonObject Describe(WriteItem failed) => new()
    {
        ["index"] = failed.IndexName,
        ["id"] = failed.Id,
        ["cause"] = failed.Failure!.ToCause(),
        ["status"] = failed.Status,
    };

    private Reply Delete(StoreRequest request)
    {
        var started = Stopwatch.GetTimestamp();
        var body = request.OptionalJson().Allowing("the request", "query", "conflicts");
        var query = SearchRequest.QueryOf(request, body) ?? throw StoreException.Validation("query is missing");
        var proceeds = (request.Parameter("conflicts") ?? body.Text("conflicts")) == "proceed";
        var refreshes = request.Flag("refresh") == true;
        using var scope = SearchScope.Open(metadata.State, shards, request);
        var search = new SearchRequest { Query = query, AllowsPartialResults = false };
        var total = new SearchRun(scope, search, SearchKind.Plain).Total;

        var (deleted, batches, conflicts) = (0, 0, 0);
        var failures = new List<WriteItem>();
        var deletions = scope.Shards.SelectMany(shard => shard.Match(query, slice: null).Entries(), Deletion);
        foreach (var batch in deletions.Chunk(BatchSize).TakeWhile(_ => failures.Count == 0))
        {
            var items = documents.Write([.. batch], refresh: false);
            batches++;
            deleted += items.Count(item => item.Failure is null);
            conflicts += items.Count(item => item.Status == Conflict);
            failures.AddRange(items.Where(item => item.Failure is not null && !(proceeds && item.Status == Conflict)));
        }

        if (refreshes && batches > 0)
        {
            scope.Shards.ForEach(shard => shards[shard.Index, shard.Number].Refresh());
        }

        var result = new JsonObject
        {
            ["took"] = (long)Stopwatch.GetElapsedTime(started).TotalMilliseconds,
            ["timed_out"] = false,
            ["total"] = total,
            ["deleted"] = deleted,
            ["batches"] = batches,
            ["version_conflicts"] = conflicts,
            ["noops"] = 0,
            ["retries"] = new JsonObject { ["bulk"] = 0, ["search"] = 0 },
            ["throttled_millis"] = 0,
            ["requests_per_second"] = -1,
            ["throttled_until_millis"] = 0,
            ["failures"] = failures.Select(Describe).ToJsonArray(),
        };
        return Reply.Of(result, failures.Select(item => item.Status).DefaultIfEmpty(200).Max());
    }
}

using System.Diagnostics;
using System.Text.Json;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Documents;

/// <summary>Bulk requests, and the requests that write one document.</summary>
internal sealed class WriteApi(DocumentWriter documents)
{
    private static readonly string[] BulkParameters = ["refresh", "routing", "pipeline", "require_alias"];
    private static readonly string[] Parameters = [.. BulkParameters, "version", "version_type", "if_seq_no", "if_primary_term"];
    private static readonly string[] ActionNames = [.. Enum.GetNames<WriteKind>().Select(name => name.ToLowerInvariant())];

    public void Map(Router routes)
    {
        routes.Map("POST PUT", "/_bulk /{index}/_bulk", Bulk, BulkParameters);
        routes.Map("POST PUT", "/{index}/_doc/{id}", Index, [.. Parameters, "op_type"]);
        routes.Map("POST", "/{index}/_doc", Index, [.. Parameters, "op_type"]);
        routes.Map("POST PUT", "/{index}/_create/{id}", request => WriteOne(WriteKind.Create, request), Parameters);
        routes.Map(
            "POST",
            "/{index}/_update/{id}",
            request => WriteOne(WriteKind.Update, request),
            [.. Parameters, "retry_on_conflict"]);
        routes.Map("DELETE", "/{index}/_doc/{id}", request => WriteOne(WriteKind.Delete, request), Parameters);
    }

    // wait_for is answered by refreshing at once.
    private static (bool Refreshes, bool IsForced) RefreshPolicy(StoreRequest request) =>
        request.Parameter("refresh") == "wait_for" ? (true, false)
        : request.Flag("refresh") == true ? (true, true)
        : (false, false);

    private static void WriteItem(Utf8JsonWriter writer, WriteItem item, bool forcedRefresh)
    {
        writer.WriteStartObject();
        writer.WriteStartObject(ActionNames[(int)item.Operation.Kind]);
        writer.WriteString("_index"u8, item.IndexName);
        writer.WriteString("_id"u8, item.Id);
        if (item.Failure is { } failure)
        {
            writer.WriteNode("error", failure.ToCause());
        }
        else
        {
            item.WriteOutcome(writer, forcedRefresh);
        }

        writer.WriteNumber("status"u8, item.Status);
        writer.WriteEndObject();
        writer.WriteEndObject();
    }

    private Reply Bulk(StoreRequest request)
    {
        var started = Stopwatch.GetTimestamp();
        var refresh = RefreshPolicy(request);
        var items = documents.Write(new BulkParser(request).Parse(), refresh.Refreshes);
        return Reply.Members(writer =>
        {
            writer.WriteNumber("took", (long)Stopwatch.GetElapsedTime(started).TotalMilliseconds);
            writer.WriteBoolean("errors", items.Exists(item => item.Failure is not null));
            writer.WriteStartArray("items");
            items.ForEach(item => WriteItem(writer, item, refresh.IsForced));
            writer.WriteEndArray();
        });
    }

    private Reply Index(StoreRequest request) => request.Parameter("op_type") switch
    {
        "create" => WriteOne(WriteKind.Create, request),
        null when request.Parameter("id") is null => WriteOne(WriteKind.Create, request),
        null or "index" => WriteOne(WriteKind.Index, request),
        var other => throw StoreException.IllegalArgument($"opType must be 'create' or 'index', found: [{other}]"),
    };

    private Reply WriteOne(WriteKind kind, StoreRequest request)
    {
        var operation = new WriteOperation(kind)
        {
            Index = request["index"],
            Id = request.Parameter("id"),
            Routing = request.Parameter("routing"),
            Pipeline = request.Parameter("pipeline"),
            RequiresAlias = request.Flag("require_alias") ?? false,
            Version = request.Integer("version"),
            VersionType = WriteOperation.ParseVersionType(request.Parameter("version_type")),
            IfSequenceNumber = request.Integer("if_seq_no"),
            IfPrimaryTerm = request.Integer("if_primary_term"),
        };
        var refresh = RefreshPolicy(request);
        var body = kind == WriteKind.Delete ? default : request.RequiredBody();
        var item = documents.Write([operation.Complete(body)], refresh.Refreshes)[0];
        if (item.Failure is { } failure)
        {
            throw failure;
        }

        return Reply.Members(
            writer =>
            {
                writer.WriteString("_index", item.IndexName);
                writer.WriteString("_id", item.Id);
                item.WriteOutcome(writer, refresh.IsForced);
            },
            item.Status);
    }
}

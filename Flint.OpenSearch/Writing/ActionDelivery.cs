using System.Text.Json.Nodes;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Client;

namespace Flint.OpenSearch.Writing;

/// <summary>
/// Brings one batch of actions to OpenSearch, so that each is tallied once. After a passing fault it can be run again, and goes
/// on with those that are not settled.
/// </summary>
/// <param name="parameters">Of the bulk request, each followed by an ampersand.</param>
/// <param name="shownAs">The target's name in errors.</param>
internal sealed class ActionDelivery(
    OpenSearchClient client,
    WriteOptions options,
    string parameters,
    string shownAs,
    List<DocumentAction> actions,
    WriteTally tally)
{
    private readonly HashSet<long> _perhapsApplied = [];
    private List<DocumentAction> _pending = actions;
    private int _mostAtOnce = actions.Count;

    public async Task RunAsync(CancellationToken ct)
    {
        var retry = client.Options.Retry;
        var retries = 0;
        while (_pending.Count > 0)
        {
            var before = _pending.Count;
            var cause = await SendAsync(_pending.GetRange(0, Math.Min(_mostAtOnce, before)), ct);
            client.Lanes.Of(index: null).Answered(cause);
            if (cause is null)
            {
                continue;
            }

            retries = _pending.Count < before ? 0 : retries;
            if (retries >= retry.BulkMaxRetries || !IsWorthRepeating(cause))
            {
                throw cause.ToException(client.Address, $"write to '{shownAs}'");
            }

            client.Measurements.NoteRetry();
            await Task.Delay(retry.Backoff(retry.BulkInitialBackoff, retries++), ct);
        }
    }

    /// <summary>Settles what it can. Gives the error that keeps any action pending.</summary>
    private async Task<ServerError?> SendAsync(List<DocumentAction> sent, CancellationToken ct)
    {
        // Until a reply says otherwise, anything sent may have been applied.
        var fresh = sent.Select(action => action.Row).Where(_perhapsApplied.Add).ToList();
        var reply = await client.BulkAsync(index: null, parameters, BodyOf(sent), ct);
        if (reply is { Repeated: false, Status: < 500 })
        {
            _perhapsApplied.ExceptWith(fresh);
        }

        if (reply.Status == 413)
        {
            _mostAtOnce = Math.Max(1, sent.Count / 2);
            if (sent is [var alone])
            {
                tally.Refuse(alone.Refuse($"Its {alone.Lines.Length} bytes exceed the server's request limit (status 413)"));
                _pending.RemoveAt(0);
            }

            return null;
        }

        reply.Require($"write to '{shownAs}'");
        try
        {
            var failures = BulkReply.Failures(reply, sent.Count, conflictsFail: true).ToDictionary();
            return Settle(sent, failures, await FindOwnCreationsAsync(sent, failures, ct));
        }
        catch
        {
            _perhapsApplied.UnionWith(fresh);
            throw;
        }
    }

    private ServerError? Settle(List<DocumentAction> sent, Dictionary<int, ServerError> failures, HashSet<int> ownCreations)
    {
        ServerError? cause = null;
        List<DocumentAction> again = [];
        HashSet<(string Index, string Id)> heldBack = [];
        foreach (var (place, action) in sent.Index())
        {
            var error = failures.GetValueOrDefault(place);
            if (error is not null && (IsWorthRepeating(error) || !BlamesDocument(error)))
            {
                cause = cause is null || IsWorthRepeating(cause) ? error : cause;
                again.Add(action);
                if (error.Status >= 500)
                {
                    _perhapsApplied.Add(action.Row);
                }

                if (action.Id is not null && options.LaterRowWins)
                {
                    heldBack.Add((action.Index, action.Id));
                }
            }
            else if (action.Id is not null && heldBack.Contains((action.Index, action.Id)))
            {
                // It is repeated after the earlier write to its id, which would otherwise win.
                again.Add(action);
            }
            else
            {
                Tally(action, ownCreations.Contains(place) ? null : error);
            }
        }

        _pending = [.. again, .. _pending.Skip(sent.Count)];
        return cause;
    }

    private void Tally(DocumentAction action, ServerError? error)
    {
        // Nobody else knows a generated id, so a conflict on it is with an earlier attempt.
        if (error is null || (error.Status == 409 && action.Id is null))
        {
            tally.CountWritten();
        }
        else if (error.Status == 409 && options.Version is not null)
        {
            tally.CountSuperseded();
        }
        else
        {
            var doubt = error.Status == 409 && options.Pipeline is not null && _perhapsApplied.Contains(action.Row)
                ? ". The request was repeated, so that document may be this row after the pipeline"
                : "";
            tally.Refuse(action.Refuse($"{error}{doubt}"));
        }
    }

    // A merge that lost a race loses nothing by being made again.
    private bool IsWorthRepeating(ServerError error) => client.Options.Retry.StatusCodes.Contains(error.Status)
        || error.AlreadyExists
        || (error.Status == 409 && options.Merges);

    private static bool BlamesDocument(ServerError error) =>
        !(error.Passing || error.Unauthorized || error.IndexMissing || error.RefusesIds);

    /// <summary>The places of the creations that conflict only with their own earlier attempt, whose reply was lost.</summary>
    private async Task<HashSet<int>> FindOwnCreationsAsync(
        List<DocumentAction> sent, Dictionary<int, ServerError> failures, CancellationToken ct)
    {
        HashSet<int> own = [];
        HashSet<(string Index, string? Id)> seen = [];
        foreach (var (place, action) in options.Operation == WriteOperation.Create ? sent.Index() : [])
        {
            if (seen.Add((action.Index, action.Id))
                && action.Id is not null
                && failures.GetValueOrDefault(place)?.Status == 409
                && _perhapsApplied.Contains(action.Row)
                && await IsStoredAsync(action, ct))
            {
                own.Add(place);
            }
        }

        return own;
    }

    private async Task<bool> IsStoredAsync(DocumentAction action, CancellationToken ct)
    {
        var wanted = new JsonObject { ["_index"] = action.Index, ["_id"] = action.Id };
        if (action.Routing is not null)
        {
            wanted["routing"] = action.Routing;
        }

        var reply = await client.SendAsync(HttpMethod.Post, "/_mget", new JsonObject { ["docs"] = new JsonArray(wanted) }, ct);
        return (reply.Succeeded || reply.Error.Passing) && JsonNode.DeepEquals(
            reply.Require($"read '{shownAs}'").Json()["docs"]?[0]?["_source"],
            JsonNode.Parse(action.Document, null, DocumentActions.Parsing));
    }

    private static byte[] BodyOf(List<DocumentAction> sent)
    {
        var body = GC.AllocateUninitializedArray<byte>(sent.Sum(action => action.Lines.Length));
        var length = 0;
        foreach (var action in sent)
        {
            action.Lines.CopyTo(body, length);
            length += action.Lines.Length;
        }

        return body;
    }
}

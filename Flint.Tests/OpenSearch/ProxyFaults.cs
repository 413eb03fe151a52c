using System.Text.Json.Nodes;

namespace Flint.Tests.OpenSearch;

/// <summary>One action of a bulk request. <paramref name="Lines"/> holds it and its document.</summary>
internal sealed record BulkAction(string Verb, string Id, string Lines)
{
    public static List<BulkAction> Parse(string body)
    {
        var actions = new List<BulkAction>();
        var lines = new Queue<string>(body.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        while (lines.TryDequeue(out var line))
        {
            var (verb, details) = JsonNode.Parse(line)!.AsObject().Single();
            actions.Add(
                new BulkAction(verb, (string)details!["_id"]!, verb == "delete" ? $"{line}\n" : $"{line}\n{lines.Dequeue()}\n"));
        }

        return actions;
    }
}

/// <summary>What a <see cref="FaultProxy"/> can do to a request.</summary>
internal static class ProxyFaults
{
    /// <summary>The connection breaks before OpenSearch sees the request.</summary>
    public static readonly Fault Reset = (_, _) => Task.FromResult<ProxiedReply?>(null);

    /// <summary>The connection breaks after the request was applied.</summary>
    public static readonly Fault LoseReply = async (request, forward) =>
    {
        await forward(request);
        return null;
    };

    /// <summary>Answers without passing the request on.</summary>
    public static Fault Status(int status, string body = "") => (_, _) => Task.FromResult<ProxiedReply?>(new(status, body));

    /// <summary>The request is applied, and a gateway reports a failure all the same.</summary>
    public static Fault StatusAfterApplying(int status) =>
        async (request, forward) => await forward(request) with { Status = status, Body = "" };

    /// <summary>The request arrives only after <paramref name="release"/>, even if its sender has given up by then.</summary>
    public static Fault HoldUntil(Task release, TaskCompletionSource? delivered = null) => async (request, forward) =>
    {
        await release;
        var reply = await forward(request);
        delivered?.TrySetResult();
        return reply;
    };

    /// <summary>Fails the items for which <paramref name="statusOf"/> gives a status, and applies the others.</summary>
    public static Fault Items(
        Func<BulkAction, int?> statusOf, string errorType = "injected_exception", string reason = "injected by the proxy") =>
        async (request, forward) =>
    {
        var actions = BulkAction.Parse(request.Body).Select(action => (Action: action, Status: statusOf(action))).ToList();
        var passed = string.Concat(actions.Where(item => item.Status is null).Select(item => item.Action.Lines));
        var reply = passed.Length == 0
            ? new ProxiedReply(200, """{"items":[]}""")
            : await forward(request with { Body = passed });
        if (reply.Status != 200)
        {
            return reply;
        }

        var answers = new Queue<JsonNode?>(JsonNode.Parse(reply.Body)!["items"]!.AsArray());
        var items = actions.Select(item => item.Status is null ? answers.Dequeue()!.DeepClone() : new JsonObject
        {
            [item.Action.Verb] = new JsonObject
            {
                ["status"] = item.Status,
                ["error"] = new JsonObject { ["type"] = errorType, ["reason"] = reason },
            },
        });
        return new ProxiedReply(200, new JsonObject { ["errors"] = true, ["items"] = new JsonArray([.. items]) }.ToJsonString());
    };

    /// <summary>One of the faults after which nothing may be lost or doubled.</summary>
    public static Fault Passing(Random random, ProxiedRequest request)
    {
        var itemRandom = new Random(random.Next());
        return random.Next(request.IsBulk ? 7 : 5) switch
        {
            0 => Reset,
            1 => LoseReply,
            2 => Status(429),
            3 => Status(503),
            4 => StatusAfterApplying(504),
            5 when BulkAction.Parse(request.Body).Count > 2 => Status(413),
            _ => Items(_ => itemRandom.Next(3) == 0 ? 429 : null),
        };
    }
}

using Flint.OpenSearch.Client;
using Flint.OpenSearch.Indexes;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Bulk;

/// <summary>
/// Writes bulk requests to a generation. When a write returns, each document is in effect or in the receipt as rejected.
/// When it throws, any part may have been applied; versions make it safe to write all of it again, in any order.
/// </summary>
internal sealed class BulkWriter(OpenSearchClient client)
{
    /// <summary>A circuit breaker that refuses this little refuses everything.</summary>
    private const int SmallRequestBytes = 256 << 10;

    // Deletes ignore require_alias, and alone they would recreate a deleted index. One update in the request prevents that.
    private static ReadOnlySpan<byte> Guard => "{\"update\":{\"_id\":\"flint-delete-guard\"}}\n{\"doc\":{}}\n"u8;

    public async Task<BulkReceipt> WriteAsync(Generation generation, BulkRequest request, CancellationToken ct)
    {
        var rejected = new List<RejectedDocument>(request.Unsendable);
        await DeliverAsync(generation, request, request.Items, rejected, ct);

        // Not after a fault: an abandoned send may still be reading the memory, which is then left to the garbage collector.
        request.Release();
        return new BulkReceipt(request.Count - rejected.Count, rejected);
    }

    private async Task DeliverAsync(
        Generation generation, BulkRequest request, ReadOnlyMemory<BulkItem> items, List<RejectedDocument> rejected,
        CancellationToken ct)
    {
        var retry = client.Options.Retry;
        var retries = 0;
        while (!items.IsEmpty)
        {
            var guarded = HasDelete(items.Span);
            var body = BodyOf(request, items.Span, guarded);
            var reply = await SendAsync(generation, body, ct);
            var mayShrink = items.Length > 1 && body.Length > SmallRequestBytes;
            if (reply.Status == 413 || (mayShrink && reply is { Succeeded: false, Error.TrippedBreaker: true }))
            {
                await SplitAsync(generation, request, items, rejected, ct);
                return;
            }

            if (!reply.Succeeded)
            {
                throw Fault(generation, reply.Error);
            }

            var failures = BulkReply.Failures(reply, items.Length + (guarded ? 1 : 0));
            var (again, cause) = Triage(generation, request, items.Span, failures, rejected);
            client.Lanes.Of(generation.WriteAlias).Answered(cause);
            if (cause is null)
            {
                return;
            }

            retries = again.Length < items.Length ? 0 : retries;
            if (retries >= retry.BulkMaxRetries)
            {
                throw Fault(generation, cause);
            }

            client.Measurements.NoteRetry();
            await Task.Delay(retry.Backoff(retry.BulkInitialBackoff, retries++), ct);
            items = again;
        }
    }

    private async Task<Reply> SendAsync(Generation generation, ReadOnlyMemory<byte> body, CancellationToken ct)
    {
        var reply = await client.BulkAsync(generation.WriteAlias, "require_alias=true&", body, ct);
        client.NoteWrite(generation.WriteAlias);
        return reply;
    }

    private async Task SplitAsync(
        Generation generation, BulkRequest request, ReadOnlyMemory<BulkItem> items, List<RejectedDocument> rejected,
        CancellationToken ct)
    {
        if (items.Length == 1)
        {
            var item = items.Span[0];
            rejected.Add(
                request.Reject(item, $"The document's {item.Length} bytes exceed the server's request limit (status 413)."));
            return;
        }

        await DeliverAsync(generation, request, items[..(items.Length / 2)], rejected, ct);
        await DeliverAsync(generation, request, items[(items.Length / 2)..], rejected, ct);
    }

    /// <summary>Rejects the documents that are at fault, and gives those worth sending again with one of their errors.</summary>
    private (BulkItem[] Again, ServerError? Cause) Triage(
        Generation generation,
        BulkRequest request,
        ReadOnlySpan<BulkItem> items,
        List<(int Place, ServerError Error)> failures,
        List<RejectedDocument> rejected)
    {
        var again = new List<BulkItem>();
        ServerError? cause = null;
        foreach (var (place, error) in failures)
        {
            if (place == items.Length)
            {
                continue; // The guard, which is meant to fail.
            }

            if (client.Options.Retry.StatusCodes.Contains(error.Status) || error.AlreadyExists)
            {
                again.Add(items[place]);
                cause = cause is { IsOverload: true } ? cause : error;
            }
            else if (error.Passing || error.Unauthorized || error.IndexMissing || error.RefusesIds)
            {
                throw Fault(generation, error);
            }
            else
            {
                rejected.Add(request.Reject(items[place], error.ToString()));
            }
        }

        return ([.. again], cause);
    }

    private FlintException Fault(Generation generation, ServerError error)
    {
        var fault = error.ToException(client.Address, $"write to '{generation.Alias}'");

        // The index was created with these credentials, so a refusal now is an operator's change, which a job waits out.
        return error.Unauthorized ? new FlintException(ErrorKind.Unavailable, fault.Code, fault.Message) : fault;
    }

    private static bool HasDelete(ReadOnlySpan<BulkItem> items)
    {
        foreach (var item in items)
        {
            if (item.IsDelete)
            {
                return true;
            }
        }

        return false;
    }

    private static ReadOnlyMemory<byte> BodyOf(BulkRequest request, ReadOnlySpan<BulkItem> items, bool guarded)
    {
        if (!guarded && items.Length == request.Items.Length)
        {
            return request.Body;
        }

        using var body = new MemoryStream();
        foreach (var item in items)
        {
            body.Write(request.Body.Span.Slice(item.Start, item.Length));
        }

        body.Write(guarded ? Guard : []);
        return body.GetBuffer().AsMemory(0, (int)body.Length);
    }
}

using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;

namespace Flint.OpenSearch.Writing;

/// <summary>Runs a step that is safe to repeat, and waits out its passing faults for as long as the caller likes.</summary>
internal delegate Task Persistence(Func<Task> step, CancellationToken ct);

/// <summary>Turns the documents of one write into bulk requests, of which a bounded number is under way.</summary>
internal sealed class DocumentPump(
    OpenSearchClient client, WriteOptions options, FieldSelection selection, TargetIndexes targets, Persistence persist)
{
    private readonly Dictionary<string, FieldSpellings> _indices = [];
    private readonly Queue<Task> _underWay = [];
    private List<DocumentAction> _batch = [];
    private long _batchBytes;

    public WriteTally Tally { get; } = new();

    /// <summary>Those that were written to.</summary>
    public IEnumerable<string> Indices => _indices.Keys;

    public required IndexPattern Target { get; init; }

    /// <summary>The target's name in errors.</summary>
    public required string ShownAs { get; init; }

    /// <summary>Whether the documents are known to be JSON objects on one line each.</summary>
    public bool AreRows { get; init; }

    public bool RequiresAlias { get; init; }

    public bool StopsAtRefusal { get; init; }

    /// <summary>When this ends, by a fault too, no request is under way.</summary>
    public async Task RunAsync(IAsyncEnumerable<ReadOnlyMemory<byte>> documents, CancellationToken ct)
    {
        using var actions = new DocumentActions(options, selection);
        using var abort = CancellationTokenSource.CreateLinkedTokenSource(ct);
        try
        {
            var isPlain = Target.IsFixed && (await PrepareAsync(Target.Text, ct)).IsEmpty && AreRows && actions.IsPlain;
            long row = 0;
            await foreach (var document in documents.WithCancellation(ct))
            {
                row++;
                var action = isPlain
                    ? actions.Plain(row, Target.Text, document.Span)
                    : await ReadAsync(actions, row, document, ct);
                if (action is not null && Add(action))
                {
                    await SendBatchAsync(abort.Token);
                }

                if (StopsAtRefusal && Tally.Refused > 0)
                {
                    break;
                }
            }

            await SendBatchAsync(abort.Token);
            await AwaitRequestsAsync(leaving: 0);
        }
        finally
        {
            await abort.CancelAsync();
            await Task.WhenAll(_underWay).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Null if the document is refused.</summary>
    private async ValueTask<DocumentAction?> ReadAsync(
        DocumentActions actions, long row, ReadOnlyMemory<byte> text, CancellationToken ct)
    {
        try
        {
            var document = JsonNode.Parse(text.Span, null, DocumentActions.Parsing) as JsonObject
                ?? throw new UnfitDocumentException("It is not a JSON object");
            var index = Target.IndexOf(document);
            return actions.For(row, index, document, await PrepareAsync(index, ct));
        }
        catch (Exception fault) when (fault is UnfitDocumentException or JsonException or InvalidOperationException)
        {
            var reason = fault is UnfitDocumentException ? fault.Message : $"It is not valid JSON: {fault.Message}";
            Tally.Refuse(new RefusedDocument(row, null, Encoding.UTF8.GetString(text.Span), reason));
            return null;
        }
    }

    private async ValueTask<FieldSpellings> PrepareAsync(string index, CancellationToken ct)
    {
        if (!_indices.ContainsKey(index))
        {
            await persist(async () => _indices[index] = await targets.PrepareAsync(index, !RequiresAlias, ct), ct);
        }

        return _indices[index];
    }

    /// <summary>Whether the batch is now full.</summary>
    private bool Add(DocumentAction action)
    {
        _batch.Add(action);
        _batchBytes += action.Lines.Length;
        return _batchBytes >= client.Options.BatchBytes || _batch.Count >= client.Options.BatchCount;
    }

    private async Task SendBatchAsync(CancellationToken ct)
    {
        // Of two rows with one id the later must win, so their requests must not overtake each other.
        var isOrdered = _batch.Exists(action => action.Id is not null);
        await AwaitRequestsAsync(leaving: isOrdered ? 0 : client.Options.MaxBulksInFlight - 1);

        var parameters = (RequiresAlias ? "require_alias=true&" : "")
            + (options.Pipeline is null ? "" : $"pipeline={Uri.EscapeDataString(options.Pipeline)}&");
        var delivery = new ActionDelivery(client, options, parameters, ShownAs, _batch, Tally);
        _underWay.Enqueue(persist(() => delivery.RunAsync(ct), ct));
        (_batch, _batchBytes) = ([], 0);
    }

    private async Task AwaitRequestsAsync(int leaving)
    {
        while (_underWay.Count > leaving)
        {
            await _underWay.Dequeue();
        }
    }
}

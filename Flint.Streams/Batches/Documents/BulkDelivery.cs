using System.Text;
using System.Threading.Channels;
using Akka.Streams.Dsl;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Indexes;
using Flint.Streams.Runtime;

namespace Flint.Streams.Batches.Documents;

/// <summary>
/// The graph from a batch's evaluation to OpenSearch. It holds one request being filled, one waiting and those in flight,
/// so a slow cluster slows the evaluation, and through it the readers.
/// </summary>
/// <param name="acknowledged">Called for each finished request.</param>
internal sealed class BulkDelivery(
    FlintRuntime runtime, Func<BulkRequest, CancellationToken, Task<BulkReceipt>> write, Action acknowledged) : IDocumentTarget
{
    private readonly Queue<RejectedDocument> _rejected = [];
    private readonly HashSet<long> _rejectedOrigins = [];

    public BulkDelivery(FlintRuntime runtime, Generation generation, Action acknowledged)
        : this(runtime, (request, token) => WriteAsync(runtime, generation, request, token), acknowledged)
    {
    }

    public long Written { get; private set; }

    public long RejectedCount { get; private set; }

    public long RejectedRows => _rejectedOrigins.Count(origin => origin != RowKey.None);

    /// <summary>The last of them, as many as dead letters are kept.</summary>
    public IEnumerable<RejectedDocument> Rejected => _rejected;

    public async Task<T> ReceiveAsync<T>(Func<IDocumentSink, CancellationToken, T> evaluate, CancellationToken cancellation)
    {
        (Written, RejectedCount) = (0, 0);
        _rejected.Clear();
        _rejectedOrigins.Clear();

        using var abort = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var requests = Channel.CreateBounded<BulkRequest>(1);
        var evaluation = EngineThread.RunAsync(() => Produce(evaluate, requests.Writer, abort.Token));
        try
        {
            // A failed request travels as an element: a failing stage would log what the job reports in its own words.
            await ChannelSource.FromReader(requests.Reader)
                .SelectAsyncUnordered(runtime.Options.OpenSearch.MaxBulksInFlight, request => SendAsync(request, abort.Token))
                .TakeWhile(Tally, inclusive: true)
                .RunWith(Sink.LastOrDefault<Settled<BulkReceipt>>(), runtime.Materializer)
                .ThrowIfFailedAsync();
        }
        catch
        {
            await abort.CancelAsync();
            await Settled.OfAsync(evaluation);
            throw;
        }

        return await evaluation;
    }

    // A group whose new value is refused must not go on showing its old one. Nothing precedes the first version.
    private static async Task<BulkReceipt> WriteAsync(
        FlintRuntime runtime, Generation generation, BulkRequest request, CancellationToken cancellation)
    {
        var writer = new BulkWriter(runtime.OpenSearch);
        var receipt = await writer.WriteAsync(generation, request, cancellation);
        var outdated = new BulkBuilder(runtime.Options.OpenSearch);
        foreach (var group in receipt.Rejected.Where(document => document is { Tag: RowKey.None, Version: > 1 }))
        {
            outdated.DeleteBefore(Encoding.UTF8.GetBytes(group.Id), group.Version);
        }

        if (outdated.Count > 0)
        {
            await writer.WriteAsync(generation, outdated.Take(), cancellation);
        }

        return receipt;
    }

    private T Produce<T>(
        Func<IDocumentSink, CancellationToken, T> evaluate, ChannelWriter<BulkRequest> requests, CancellationToken cancellation)
    {
        try
        {
            var sink = new RequestFiller(new BulkBuilder(runtime.Options.OpenSearch), requests, cancellation);
            var result = evaluate(sink, cancellation);
            sink.Flush();
            return result;
        }
        finally
        {
            requests.Complete();
        }
    }

    private Task<Settled<BulkReceipt>> SendAsync(BulkRequest request, CancellationToken cancellation) =>
        Settled.OfAsync(write(request, cancellation));

    private bool Tally(Settled<BulkReceipt> reply)
    {
        if (reply.Value is not { } receipt)
        {
            return false;
        }

        Written += receipt.Written;
        RejectedCount += receipt.Rejected.Count;
        foreach (var document in receipt.Rejected)
        {
            _rejectedOrigins.Add(document.Tag);
            _rejected.Enqueue(document);
            if (_rejected.Count > runtime.Options.DeadLetterRetention)
            {
                _rejected.Dequeue();
            }
        }

        acknowledged();
        return true;
    }

    private sealed class RequestFiller(BulkBuilder builder, ChannelWriter<BulkRequest> requests, CancellationToken cancellation)
        : IDocumentSink
    {
        public void Write(ReadOnlySpan<byte> id, long version, ReadOnlySpan<byte> document, long origin)
        {
            builder.Index(id, version, document, origin);
            FlushIfFull();
        }

        public void Delete(ReadOnlySpan<byte> id, long version, long origin)
        {
            builder.Delete(id, version);
            FlushIfFull();
        }

        public void Flush()
        {
            if (builder.Count > 0)
            {
                requests.WriteAsync(builder.Take(), cancellation).AsTask().GetAwaiter().GetResult();
            }
        }

        private void FlushIfFull()
        {
            if (builder.IsFull)
            {
                Flush();
            }
        }
    }
}

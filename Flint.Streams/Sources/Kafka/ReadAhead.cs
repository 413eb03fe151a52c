using Flint.Checkpoint.Input;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// Guesses that the batches of a backlog will be opened in order, and fetches them early. Records are handed over only for
/// exactly the ranges that they were fetched for, so a wrong guess costs time and nothing else.
/// </summary>
internal sealed class ReadAhead(Func<IReadOnlyList<IReadOnlyList<InputRange>>, BatchFetcher> startFetching) : IDisposable
{
    private volatile IReadOnlyList<IReadOnlyList<InputRange>> _backlog = [];
    private BatchFetcher? _waiting;

    public void Expect(IReadOnlyList<IReadOnlyList<InputRange>> backlog)
    {
        _backlog = backlog;
        Keep(null);
    }

    public async Task<KafkaRecords> FetchAsync(IReadOnlyList<InputRange> ranges, CancellationToken cancellation)
    {
        if (Interlocked.Exchange(ref _waiting, null) is { } earlier)
        {
            if (!earlier.Offers(ranges))
            {
                earlier.Dispose();
            }
            else if (await TakeAsync(earlier, cancellation) is { } ready)
            {
                return ready;
            }
        }

        var following = _backlog.SkipWhile(batch => !batch.SequenceEqual(ranges)).Skip(1);
        return (await TakeAsync(startFetching([ranges, .. following]), cancellation))!;
    }

    public void Dispose() => Expect([]);

    /// <summary>Keeps the fetcher if it has more to give, and otherwise ends it.</summary>
    private async Task<KafkaRecords?> TakeAsync(BatchFetcher fetcher, CancellationToken cancellation)
    {
        KafkaRecords? records = null;
        try
        {
            return records = await fetcher.TakeAsync(cancellation);
        }
        catch
        {
            // The fault may lie in a later batch, and must not keep an open plan from being run again.
            _backlog = [];
            throw;
        }
        finally
        {
            if (records is not null && fetcher.HasMore)
            {
                Keep(fetcher);
            }
            else
            {
                fetcher.Dispose();
            }
        }
    }

    private void Keep(BatchFetcher? fetcher) => Interlocked.Exchange(ref _waiting, fetcher)?.Dispose();
}

using System.Threading.Channels;
using Confluent.Kafka;
using Flint.Checkpoint.Input;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// Fetches a series of batches on a thread of its own. While one is evaluated, the next is completed, and the one after that
/// takes the records of partitions that run ahead.
/// </summary>
internal sealed class BatchFetcher : IDisposable
{
    /// <summary>A job that has failed or been paused takes no more batches, and must not keep them for ever.</summary>
    private static readonly TimeSpan KeepUntaken = TimeSpan.FromMinutes(1);

    private readonly IReadOnlyList<IReadOnlyList<InputRange>> _batches;
    private readonly Func<IReadOnlyList<InputRange>, KafkaRecords> _newRecords;
    private readonly Channel<KafkaRecords> _fetched = Channel.CreateUnbounded<KafkaRecords>();
    private readonly SemaphoreSlim _taken = new(0);
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _fetching;
    private int _next;

    /// <param name="patience">How long the brokers may be silent.</param>
    public BatchFetcher(
        KafkaConnection connection,
        IReadOnlyList<IReadOnlyList<InputRange>> batches,
        Func<IReadOnlyList<InputRange>, KafkaRecords> newRecords,
        TimeSpan patience)
    {
        _batches = batches;
        _newRecords = newRecords;
        _fetching = connection.ConsumeAsync(consumer => Fetch(consumer, patience));
        _fetching.ContinueWith(_ => _fetched.Writer.Complete(), TaskScheduler.Default);
    }

    public bool HasMore => _next < _batches.Count;

    /// <summary>A fault that nobody was waiting for may have passed since, so it only ends the offer.</summary>
    public bool Offers(IReadOnlyList<InputRange> ranges) =>
        HasMore && !_fetching.IsFaulted && _batches[_next].SequenceEqual(ranges);

    /// <summary>The next batch, or null if it has been given up. The first never is.</summary>
    public async Task<KafkaRecords?> TakeAsync(CancellationToken cancellation)
    {
        if (!await _fetched.Reader.WaitToReadAsync(cancellation) || !_fetched.Reader.TryRead(out var records))
        {
            // Throws what ended it, if anything did.
            await _fetching.WaitAsync(cancellation);
            return null;
        }

        _next++;
        _taken.Release();
        return records;
    }

    public void Dispose()
    {
        _stop.Cancel();
        _fetching.ContinueWith(
            _ =>
            {
                DropUntaken();
                _taken.Dispose();
                _stop.Dispose();
            },
            TaskScheduler.Default);
    }

    private void Fetch(IConsumer<byte[]?, ArraySegment<byte>> consumer, TimeSpan patience)
    {
        using var ranges = new RangeConsumer(consumer, patience);
        var begun = new Queue<(KafkaRecords Records, RangeConsumer.Order Order)>();
        try
        {
            for (var batch = 0; batch < _batches.Count; batch++)
            {
                foreach (var upcoming in _batches.Take(batch + 2).Skip(batch + begun.Count))
                {
                    var records = _newRecords(upcoming);
                    begun.Enqueue((records, ranges.Add(upcoming, records.Add)));
                }

                ranges.Finish(begun.Peek().Order, _stop.Token);
                _fetched.Writer.TryWrite(begun.Dequeue().Records);
                if (begun.Count > 0 && !_taken.Wait(batch == 0 ? Timeout.InfiniteTimeSpan : KeepUntaken, _stop.Token))
                {
                    DropUntaken();
                    return;
                }
            }
        }
        finally
        {
            foreach (var (records, _) in begun)
            {
                records.Dispose();
            }
        }
    }

    private void DropUntaken()
    {
        while (_fetched.Reader.TryRead(out var records))
        {
            records.Dispose();
        }
    }
}

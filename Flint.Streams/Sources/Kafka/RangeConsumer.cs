using Confluent.Kafka;
using Flint.Checkpoint.Input;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// Fetches exactly the records of the batches that it is given. The client fetches far ahead of what is consumed, and throws
/// that away when it leaves a partition. So a partition stays assigned for as long as one range follows on from another.
/// </summary>
/// <param name="patience">How long the brokers may be silent.</param>
internal sealed class RangeConsumer(IConsumer<byte[]?, ArraySegment<byte>> consumer, TimeSpan patience) : IDisposable
{
    private static readonly TimeSpan PollSlice = TimeSpan.FromMilliseconds(100);

    /// <summary>The partitions that are assigned.</summary>
    private readonly Dictionary<(string Topic, int Partition), Lane> _lanes = [];

    /// <summary>Records come in long runs from one partition.</summary>
    private Lane? _lastLane;

    /// <param name="take">Gets each record with the index of its range, during this batch's turn or an earlier one's.</param>
    public Order Add(IReadOnlyList<InputRange> ranges, Action<int, ConsumeResult<byte[]?, ArraySegment<byte>>> take)
    {
        var order = new Order(take);
        var starts = new List<TopicPartitionOffset>();
        foreach (var (index, range) in ranges.Index().Where(range => range.Item.Start < range.Item.End))
        {
            var partition = PartitionSpan.PartitionNamed(range.Name);
            if (!_lanes.TryGetValue((partition.Topic, partition.Partition), out var lane))
            {
                _lanes[(partition.Topic, partition.Partition)] = lane = new(partition);
                starts.Add(new(partition, range.Start));
            }

            lane.Stretches.Enqueue(new(order, index, range.Start, range.End));
            order.Unfinished++;
        }

        if (starts.Count > 0)
        {
            consumer.IncrementalAssign(starts);
        }

        return order;
    }

    /// <summary>Polls until the batch has all its records.</summary>
    public void Finish(Order order, CancellationToken cancellation)
    {
        while (order.Unfinished > 0)
        {
            // A poll that may wait reads the clock several times, even if a record is there.
            cancellation.ThrowIfCancellationRequested();
            var record = consumer.Consume(millisecondsTimeout: 0) ?? Await(cancellation);
            if (LaneOf(record) is { } lane)
            {
                Deliver(record, lane);
            }
        }
    }

    public void Dispose() => consumer.Unassign();

    private Lane? LaneOf(ConsumeResult<byte[]?, ArraySegment<byte>> record) =>
        _lastLane?.Partition is { } last && last.Partition == record.Partition && last.Topic == record.Topic
            ? _lastLane
            : _lastLane = _lanes.GetValueOrDefault((record.Topic, record.Partition));

    private void Deliver(ConsumeResult<byte[]?, ArraySegment<byte>> record, Lane lane)
    {
        // Compaction and transactions leave offsets without records, so a range also ends at anything beyond it.
        var offset = record.Offset.Value;
        if (AdvanceTo(offset, lane) && !record.IsPartitionEOF)
        {
            var stretch = lane.Stretches.Peek();
            stretch.Order.Take(stretch.Index, record);
            AdvanceTo(offset + 1, lane);
        }
    }

    /// <summary>Ends the ranges that lie before an offset. False if the consumer has left the partition or jumped.</summary>
    private bool AdvanceTo(long offset, Lane lane)
    {
        while (lane.Stretches.Peek().End <= offset)
        {
            var ended = lane.Stretches.Dequeue();
            ended.Order.Unfinished--;
            if (!lane.Stretches.TryPeek(out var next))
            {
                consumer.IncrementalUnassign([lane.Partition]);
                _lanes.Remove((lane.Partition.Topic, lane.Partition.Partition));
                _lastLane = null;
                return false;
            }

            if (next.Start != ended.End)
            {
                consumer.IncrementalUnassign([lane.Partition]);
                consumer.IncrementalAssign([new TopicPartitionOffset(lane.Partition, next.Start)]);
                return false;
            }
        }

        return true;
    }

    private ConsumeResult<byte[]?, ArraySegment<byte>> Await(CancellationToken cancellation)
    {
        for (var silence = TimeSpan.Zero; silence < patience; silence += PollSlice)
        {
            cancellation.ThrowIfCancellationRequested();
            if (consumer.Consume(PollSlice) is { } record)
            {
                return record;
            }
        }

        throw new KafkaException(new Error(ErrorCode.Local_TimedOut, $"No record came for {patience.TotalSeconds} seconds"));
    }

    /// <summary>A batch that is being fetched.</summary>
    public sealed class Order(Action<int, ConsumeResult<byte[]?, ArraySegment<byte>>> take)
    {
        public Action<int, ConsumeResult<byte[]?, ArraySegment<byte>>> Take => take;

        /// <summary>How many of its ranges may still get records.</summary>
        public int Unfinished { get; set; }
    }

    private sealed record Stretch(Order Order, int Index, long Start, long End);

    /// <summary>What is still wanted of one partition, in order. The consumer stands within the first stretch.</summary>
    private sealed record Lane(TopicPartition Partition)
    {
        public Queue<Stretch> Stretches { get; } = [];
    }
}

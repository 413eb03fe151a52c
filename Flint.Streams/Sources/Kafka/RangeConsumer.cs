using System.Diagnostics;
using Confluent.Kafka;
using Flint.Checkpoint.Input;

namespace Flint.Streams.Sources.Kafka;

/// <summary>Fetches exactly the records of some ranges.</summary>
internal static class RangeConsumer
{
    private static readonly TimeSpan PollSlice = TimeSpan.FromMilliseconds(100);

    /// <param name="take">Gets each record with the index of its range.</param>
    /// <param name="patience">How long the brokers may be silent.</param>
    public static void Read(
        IConsumer<byte[]?, byte[]?> consumer,
        IReadOnlyList<InputRange> ranges,
        Action<int, ConsumeResult<byte[]?, byte[]?>> take,
        TimeSpan patience,
        CancellationToken cancellation)
    {
        // A consumer reads a partition at one place, so further ranges of it wait for a later round.
        var waiting = ranges.Index().Where(range => range.Item.Start < range.Item.End).ToList();
        while (waiting.Count > 0)
        {
            var round = waiting
                .DistinctBy(range => range.Item.Name)
                .ToDictionary(range => PartitionSpan.PartitionNamed(range.Item.Name));
            waiting.RemoveAll(round.ContainsValue);
            consumer.IncrementalAssign(round.Select(range => new TopicPartitionOffset(range.Key, range.Value.Item.Start)));
            try
            {
                while (round.Count > 0)
                {
                    var record = Next(consumer, patience, cancellation);
                    if (round.TryGetValue(record.TopicPartition, out var range) && Take(record, range.Index, range.Item.End))
                    {
                        round.Remove(record.TopicPartition);
                        consumer.IncrementalUnassign([record.TopicPartition]);
                    }
                }
            }
            finally
            {
                consumer.Unassign();
            }
        }

        // Compaction and transactions leave offsets without records, so a range also ends at anything beyond it.
        bool Take(ConsumeResult<byte[]?, byte[]?> record, int index, long end)
        {
            if (record.IsPartitionEOF || record.Offset.Value >= end)
            {
                return record.Offset.Value >= end;
            }

            take(index, record);
            return record.Offset.Value == end - 1;
        }
    }

    private static ConsumeResult<byte[]?, byte[]?> Next(
        IConsumer<byte[]?, byte[]?> consumer, TimeSpan patience, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(started) < patience)
        {
            cancellation.ThrowIfCancellationRequested();
            if (consumer.Consume(PollSlice) is { } record)
            {
                return record;
            }
        }

        throw new KafkaException(new Error(ErrorCode.Local_TimedOut, $"No record came for {patience.TotalSeconds} seconds"));
    }
}

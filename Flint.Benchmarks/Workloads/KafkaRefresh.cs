using System.Diagnostics;
using System.Text;
using Confluent.Kafka;
using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Measuring;
using Flint.Benchmarks.Servers;

namespace Flint.Benchmarks.Workloads;

/// <summary>The windows view over topics with a record for each row. The baseline is a consumer that only counts.</summary>
internal static class KafkaRefresh
{
    /// <summary>The library's brokers keep the last 5 MB of a partition. This many records are about 4 MB.</summary>
    private const int RowsPerPartition = 15_000;

    private const int RowsPerFlush = 50_000;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    public static async Task<Figure[]> RunAsync(Testbed testbed)
    {
        var folder = testbed.Logs.Write(testbed.Folders, LogFormat.Json);
        var expected = Baseline.OfQuery(WindowedView.Windows.Totals(LogFormat.Json.ScanOf(folder))).Expected;
        var prefix = $"logs-{Guid.NewGuid():N}";
        var topics = Enumerable.Range(0, (int)(testbed.Logs.Rows / RowsPerPartition / LocalKafka.Partitions) + 1)
            .Select(topic => $"{prefix}-{topic}")
            .ToList();
        var partitions = topics
            .SelectMany(_ => Enumerable.Range(0, LocalKafka.Partitions), (topic, number) => new TopicPartition(topic, number))
            .ToList();

        using var kafka = new LocalKafka();
        topics.ForEach(kafka.PrepareTopic);
        Produce(kafka.Producer, partitions, folder);

        var refresh = Refresh.OfView(
            $"({AccessLog.Columns}) USING kafka " +
            $"OPTIONS (kafka.bootstrap.servers '{kafka.Servers}', subscribePattern '{prefix}-.*', startingOffsets 'earliest')",
            WindowedView.Windows.Create("logs", "incremental_refresh = true"),
            () => Task.FromResult(new Baseline(Count(kafka.Servers, partitions, testbed.Logs.Rows), expected)));
        var cost = await refresh.MeasureAsync(testbed);
        return [Figure.Count("partitions", partitions.Count), .. cost.Against(Workload.SourceRatio)];
    }

    /// <summary>Deals the rows out in turn, but sends them by partition, so that they fill record batches.</summary>
    private static void Produce(IProducer<byte[], byte[]> producer, List<TopicPartition> partitions, string folder)
    {
        foreach (var chunk in Directory.GetFiles(folder).Order().SelectMany(File.ReadLines).Chunk(RowsPerFlush))
        {
            foreach (var (row, line) in chunk.Index().OrderBy(line => line.Index % partitions.Count))
            {
                producer.Produce(partitions[row % partitions.Count], new() { Value = Encoding.UTF8.GetBytes(line) });
            }

            producer.Flush();
        }
    }

    private static TimeSpan Count(string servers, List<TopicPartition> partitions, long rows)
    {
        var settings = new ConsumerConfig
        {
            BootstrapServers = servers,
            GroupId = "counting",
            EnableAutoCommit = false,
            EnableAutoOffsetStore = false,

            // With the defaults, a consumer rests for a second whenever its queue is full, and copies fields that nobody reads.
            FetchQueueBackoffMs = 10,
            ConsumeResultFields = "none",
        };
        using var consumer = new ConsumerBuilder<Ignore, Ignore>(settings).SetLogHandler((_, _) => { }).Build();
        using (var admin = new DependentAdminClientBuilder(consumer.Handle).Build())
        {
            admin.GetMetadata(Patience);
        }

        var start = Stopwatch.GetTimestamp();
        consumer.Assign(partitions.Select(partition => new TopicPartitionOffset(partition, 0)));
        for (long counted = 0; counted < rows; counted++)
        {
            _ = consumer.Consume(Patience) ?? throw new BenchmarkException($"The topics hold {counted} of {rows} records.");
        }

        return Stopwatch.GetElapsedTime(start);
    }
}

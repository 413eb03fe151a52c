using System.Reflection;
using Confluent.Kafka;
using Flint.Checkpoint.Input;
using Flint.Sql.Errors;
using Flint.Streams.Sources.Kafka;
using FsCheck.Xunit;

namespace Flint.Tests.Sources;

public sealed class KafkaReadAheadTests : IDisposable
{
    private const int Partitions = 4;

    private readonly SourceBench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task A_batch_has_its_own_records_whether_it_is_opened_in_turn_again_or_out_of_turn()
    {
        using var kafka = new KafkaBroker();
        int[] backlogs = [40, 3, 0, 17];
        await Task.WhenAll(backlogs.SelectMany((count, partition) =>
            Enumerable.Range(0, count).Select(offset => kafka.SendAsync(Value(partition, offset), partition))));
        var reader = await ReaderAsync(kafka, "maxOffsetsPerTrigger=6");
        var batches = (await reader.DiscoverAsync()).Batches;

        foreach (var batch in (int[])[0, 1, 2, 2, 3, 4, 7, 8, 9, 0, 5, 6])
        {
            Assert.Equal(IdsOf(batches[batch]), await ReadAsync(reader, batches[batch]));
        }
    }

    [Fact]
    public async Task Records_that_were_fetched_ahead_and_have_expired_since_are_a_loss_like_any_other()
    {
        using var kafka = new KafkaBroker(ownCluster: true);
        await Task.WhenAll(Enumerable.Range(0, 3).Select(offset => kafka.SendAsync(Value(0, offset))));
        var reader = await ReaderAsync(kafka, "maxOffsetsPerTrigger=1");
        var batches = (await reader.DiscoverAsync()).Batches;
        await ReadAsync(reader, batches[0]);
        await kafka.OverflowAsync();

        Assert.Equal("INPUT_LOST", (await Assert.ThrowsAsync<FlintException>(() => ReadAsync(reader, batches[1]))).Code);
    }

    [Fact]
    public async Task After_a_fault_a_batch_is_fetched_without_those_that_follow()
    {
        var closed = new KafkaConnection(new Dictionary<string, string>());
        closed.Dispose();
        var asked = new List<int>();
        using var readAhead = new ReadAhead(batches =>
        {
            asked.Add(batches.Count);
            return new BatchFetcher(closed, batches, newRecords: null, TimeSpan.Zero);
        });
        InputRange[][] backlog = [[Range(0, 0, 5)], [Range(1, 0, 5)]];
        readAhead.Expect(backlog);

        await Assert.ThrowsAsync<ObjectDisposedException>(() => readAhead.FetchAsync(backlog[0], default));
        await Assert.ThrowsAsync<ObjectDisposedException>(() => readAhead.FetchAsync(backlog[0], default));
        Assert.Equal([2, 1], asked);
    }

    // The test broker neither compacts nor writes the markers of transactions.
    [Property(Replay = "1,3", MaxTest = 300)]
    public void Each_range_gets_exactly_its_records_wherever_offsets_are_missing_and_however_partitions_take_turns(int seed)
    {
        var random = new Random(seed);
        var ends = new long[Partitions];
        var batches = Enumerable.Range(0, 6).Select(_ => Enumerable.Range(0, Partitions).Select(NextRange).ToList()).ToList();
        var topic = CompactedTopic.Of(ends, random);
        using var consumer = new RangeConsumer((IConsumer<byte[], ArraySegment<byte>>)topic, TimeSpan.FromSeconds(1));
        var taken = batches.SelectMany(batch => batch).Distinct().ToDictionary(range => range, _ => new List<long>());

        var order = Add(batches[0]);
        foreach (var (number, batch) in batches.Index())
        {
            var next = Add(batches.ElementAtOrDefault(number + 1) ?? []);
            consumer.Finish(order, default);
            Assert.All(batch.Index(), range => Assert.Equal(topic.Offsets(range.Index, range.Item), taken[range.Item]));
            order = next;
        }

        InputRange NextRange(int partition)
        {
            var start = ends[partition] + (random.Next(5) == 0 ? 2 : 0);
            return Range(partition, start, ends[partition] = start + random.Next(5));
        }

        RangeConsumer.Order Add(List<InputRange> batch) =>
            consumer.Add(batch, (range, record) => taken[batch[range]].Add(record.Offset));
    }

    private static string Value(int partition, long offset) => $$"""{"id":"{{partition}}@{{offset}}"}""";

    private static InputRange Range(int partition, long start, long end) =>
        new("", $"t-{partition}", start, end, "", end - start);

    private static IEnumerable<string> IdsOf(IEnumerable<InputRange> batch) =>
        from range in batch
        from offset in Enumerable.Range((int)range.Start, (int)range.Positions)
        select $"{range.Name[^1]}@{offset}";

    private static async Task<List<string>> ReadAsync(TableReader reader, IReadOnlyList<InputRange> batch)
    {
        using var input = await reader.Source.OpenAsync(batch, 0, default);
        return reader.Scan(input.Input).ConvertAll(found => found.Row);
    }

    private Task<TableReader> ReaderAsync(KafkaBroker kafka, params string[] options) =>
        _bench.ReaderAsync(SourceBench.Declare("kafka", null, "id STRING", kafka.TableOptions), options);

    /// <summary>A consumer of partitions that lack a third of their offsets. Those assigned take random turns.</summary>
    public class CompactedTopic : DispatchProxy
    {
        private readonly Dictionary<int, long> _positions = [];
        private List<long>[] _records;
        private long[] _ends;
        private Random _random;

        internal static CompactedTopic Of(long[] ends, Random random)
        {
            var topic = (CompactedTopic)Create<IConsumer<byte[], ArraySegment<byte>>, CompactedTopic>();
            topic._records =
                [.. ends.Select(end => Enumerable.Range(0, (int)end).Where(Survives).Select(long (n) => n).ToList())];
            (topic._ends, topic._random) = (ends, random);
            return topic;

            bool Survives(int offset) => random.Next(3) > 0;
        }

        internal List<long> Offsets(int partition, InputRange range) =>
            _records[partition].FindAll(offset => offset >= range.Start && offset < range.End);

        protected override object Invoke(MethodInfo targetMethod, object[] args)
        {
            switch (args)
            {
                case [IEnumerable<TopicPartitionOffset> starts]:
                    starts.ToList().ForEach(start => _positions.Add(start.Partition, start.Offset));
                    break;
                case [IEnumerable<TopicPartition> left]:
                    Assert.All(left, partition => Assert.True(_positions.Remove(partition.Partition)));
                    break;
                case [TimeSpan or int]:
                    return Consume(_positions.Keys.ElementAt(_random.Next(_positions.Count)));
            }

            return null;
        }

        private ConsumeResult<byte[], ArraySegment<byte>> Consume(int partition)
        {
            var offset = _records[partition].FirstOrDefault(held => held >= _positions[partition], _ends[partition]);
            _positions[partition] = offset + 1;
            return new() { Topic = "t", Partition = partition, Offset = offset, IsPartitionEOF = offset == _ends[partition] };
        }
    }
}

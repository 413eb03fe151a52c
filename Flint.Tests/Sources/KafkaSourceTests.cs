using Confluent.Kafka;
using Flint.Checkpoint.Input;
using Flint.Sql.Errors;
using Flint.Streams.Sources;
using Flint.Streams.Sources.Kafka;
using FsCheck;
using FsCheck.Xunit;

namespace Flint.Tests.Sources;

public sealed class KafkaSourceTests : IDisposable
{
    private readonly SourceBench _bench = new();
    private readonly KafkaBroker _kafka = new();

    public void Dispose()
    {
        _bench.Dispose();
        _kafka.Dispose();
    }

    [Fact]
    public async Task Latest_is_fixed_at_the_start_so_a_restart_before_any_input_loses_nothing()
    {
        await _kafka.SendAsync("""{"id":1}""");
        var reader = await ReaderAsync(_kafka, "startingOffsets=latest");
        await _kafka.SendAsync("""{"id":2}""");
        reader.Restart();

        Assert.Equal(["2"], await reader.ReadAsync());
        Assert.Equal(["1", "2"], await reader.QueryAsync());
    }

    [Fact]
    public async Task Offsets_can_be_given_for_each_partition()
    {
        await SendIdsAsync(5);
        var reader = await ReaderAsync(_kafka,
            $$$"""startingOffsets={"{{{_kafka.Topic}}}":{"0":2}}""", $$$"""endingOffsets={"{{{_kafka.Topic}}}":{"0":4}}""");

        Assert.Equal(["2", "3"], await reader.QueryAsync());
        Assert.Equal(["2", "3", "4"], await reader.ReadAsync());
    }

    [Fact]
    public async Task A_planned_range_gives_the_same_records_after_more_have_come()
    {
        await SendIdsAsync(5);
        var reader = await ReaderAsync(_kafka, "maxOffsetsPerTrigger=2");
        var planned = await reader.DiscoverAsync();
        await _kafka.SendAsync("""{"id":5}""");
        reader.Restart();

        Assert.Equal([2, 2, 1], planned.Batches.Select(batch => batch.Sum(range => range.Positions)));
        Assert.Equal(["0", "1", "2", "3", "4"], await reader.ReadAsync(planned));
        Assert.Equal(["5"], await reader.ReadAsync());
    }

    [Fact]
    public async Task A_new_topic_that_matches_the_pattern_is_read_from_its_start()
    {
        var reader = await _bench.ReaderAsync(SourceBench.Declare(
            "kafka", null, "id INT", $"kafka.bootstrap.servers={_kafka.Servers}", $"subscribePattern={_kafka.Topic}-.*"));
        await _kafka.SendAsync("""{"id":1}""");
        await _kafka.SendRecordAsync(new() { Value = """{"id":2}"""u8.ToArray() }, topic: $"{_kafka.Topic}-new");

        Assert.Equal(["2"], await reader.ReadAsync(DiscoveryMode.Manual));
    }

    [Fact]
    public async Task A_silent_partition_is_active_only_for_a_while()
    {
        await _kafka.SendAsync("""{"id":1}""", partition: 1);
        var reader = await ReaderAsync(_kafka, "partitionIdleTimeout=1 hour");
        await reader.ReadAsync();
        Assert.Equal(4, reader.Backlog.ActivePartitions.Count);

        _bench.Settle();
        await _kafka.SendAsync("""{"id":2}""");
        await reader.ReadAsync();
        Assert.Equal($"{_kafka.Topic}-0", reader.Progress.Cursors[Assert.Single(reader.Backlog.ActivePartitions)].Name);
    }

    [Fact]
    public async Task Progress_shows_in_a_consumer_group()
    {
        await SendIdsAsync(3);
        var reader = await ReaderAsync(_kafka, $"kafka.group.id={_kafka.Topic}");
        await reader.ReadAsync();
        await reader.Source.CommittedAsync(reader.Progress, default);

        using var lagTool = new ConsumerBuilder<Ignore, Ignore>(
            new ConsumerConfig { BootstrapServers = _kafka.Servers, GroupId = _kafka.Topic }).Build();
        var patience = TimeSpan.FromMinutes(1);
        Assert.True(SpinWait.SpinUntil(() => lagTool.Committed([new(_kafka.Topic, 0)], patience)[0].Offset == 3, patience));
    }

    [Fact]
    public async Task Records_of_transactions_are_read_to_the_end()
    {
        await SendIdsAsync(1);
        var patience = TimeSpan.FromMinutes(1);
        using var producer = new ProducerBuilder<Null, string>(
            new ProducerConfig { BootstrapServers = _kafka.Servers, TransactionalId = _kafka.Topic }).Build();
        producer.InitTransactions(patience);
        producer.BeginTransaction();
        producer.Produce(new TopicPartition(_kafka.Topic, 0), new() { Value = """{"id":1}""" });
        producer.CommitTransaction(patience);

        Assert.Equal(["0", "1"], await (await ReaderAsync(_kafka)).ReadAsync());
    }

    [Fact]
    public async Task Expired_offsets_fail_the_job_and_are_named()
    {
        using var kafka = new KafkaBroker(ownCluster: true);
        await kafka.SendAsync("""{"id":1}""");
        var reader = await ReaderAsync(kafka);
        var planned = await reader.DiscoverAsync();
        await kafka.OverflowAsync();

        var discovering = await Assert.ThrowsAsync<FlintException>(() => reader.DiscoverAsync());
        Assert.Matches($@"Offsets 0 to \d+ of {kafka.Topic}-0 expired.*failOnDataLoss", discovering.Message);
        Assert.Equal("INPUT_LOST", (await Assert.ThrowsAsync<FlintException>(() => reader.ReadAsync(planned))).Code);
    }

    [Fact]
    public async Task Without_failOnDataLoss_the_rest_is_read_and_the_gap_stays_in_the_status()
    {
        using var kafka = new KafkaBroker(ownCluster: true);
        await kafka.SendAsync("""{"id":1}""");
        var reader = await ReaderAsync(kafka, "failOnDataLoss=false");
        await kafka.OverflowAsync();
        await kafka.SendAsync("""{"id":2}""");
        Assert.Equal(["NULL", "2"], (await reader.ReadAsync()).Distinct());

        reader.Restart();
        Assert.Empty(await reader.ReadAsync());
        Assert.Matches($@"Offsets 0 to \d+ of {kafka.Topic}-0 expired", reader.Notices);
    }

    [Fact]
    public async Task A_recreated_topic_is_named_and_its_records_get_new_positions()
    {
        await SendIdsAsync(3);
        var before = await ReaderAsync(_kafka);
        await before.ReadAsync();

        using var recreated = new KafkaBroker(ownCluster: true) { Topic = _kafka.Topic };
        await recreated.SendAsync("""{"id":7}""");
        await recreated.SendAsync("""{"id":8}""");
        var strict = await ReaderAsync(recreated);
        var lenient = await ReaderAsync(recreated, "failOnDataLoss=false");
        strict.Progress = lenient.Progress = before.Progress;

        Assert.Contains("was recreated", (await Assert.ThrowsAsync<FlintException>(() => strict.ReadAsync())).Message);
        Assert.Equal(["7", "8"], await lenient.ReadAsync());
        Assert.DoesNotContain(
            lenient.Backlog.Ranges.Single(range => range.Positions > 0).Incarnation, before.Progress.Cursors.Keys);
        Assert.Empty(await lenient.ReadAsync());
        Assert.Contains("was recreated", lenient.Notices);
    }

    [Fact]
    public void A_recreated_topic_that_is_already_longer_is_known_by_its_id()
    {
        var read = KafkaDiscovery.Range("first", "logs-0", 0, 3, new PartitionMark("old"));
        var discovery = new KafkaDiscovery(
            InputProgress.None.After([read], []), failOnDataLoss: false, TimeSpan.MaxValue, DateTimeOffset.UtcNow);
        discovery.Compare([new(new("logs", 0), "new", Low: 0, High: 5)]);

        Assert.Equal(
            [(true, 3, 3), (false, 0, 5)],
            discovery.Ranges.Select(range => (range.Incarnation == "first", range.Start, range.End)));
        Assert.Contains("was recreated", Assert.Single(discovery.Notices));
    }

    [Fact]
    public async Task Brokers_that_are_away_are_a_passing_fault()
    {
        var kafka = new KafkaBroker(ownCluster: true);
        kafka.Dispose();

        var error = await Assert.ThrowsAsync<FlintException>(() => ReaderAsync(kafka, "kafkaConsumer.pollTimeoutMs=500"));
        Assert.Equal(ErrorKind.Unavailable, error.Kind);
        Assert.Contains(kafka.Servers, error.Message);
    }

    [Fact]
    public async Task A_failed_handshake_is_named_instead_of_the_timeout_that_follows_from_it()
    {
        using var plaintext = new KafkaBroker(ownCluster: true);
        var error = await Assert.ThrowsAsync<FlintException>(
            () => ReaderAsync(plaintext, "kafka.security.protocol=SSL", "kafkaConsumer.pollTimeoutMs=3000"));
        Assert.Contains("SSL", error.Message);
    }

    [Property(Replay = "1,3")]
    public void Batches_cover_each_partition_exactly_and_respect_the_limit(NonNegativeInt[] backlogs, PositiveInt limit)
    {
        var ranges = backlogs
            .Select((unread, index) => new InputRange($"{index}", "", 10, 10 + unread.Get, "", unread.Get))
            .ToList();
        var batches = KafkaDiscovery.Cut(ranges, limit.Get).ToList();

        Assert.All(batches, batch => Assert.InRange(batch.Sum(range => range.End - range.Start), 0, limit.Get));
        Assert.All(ranges, whole => Assert.Equal(whole.End, batches.SelectMany(batch => batch)
            .Where(part => part.Incarnation == whole.Incarnation)
            .Aggregate(whole.Start, (reached, part) => part.Start == reached ? part.End : -1)));
    }

    private async Task SendIdsAsync(int count)
    {
        for (var id = 0; id < count; id++)
        {
            await _kafka.SendAsync($$"""{"id":{{id}}}""");
        }
    }

    private Task<TableReader> ReaderAsync(KafkaBroker kafka, params string[] options) =>
        _bench.ReaderAsync(SourceBench.Declare("kafka", null, "id INT", kafka.TableOptions), options);
}

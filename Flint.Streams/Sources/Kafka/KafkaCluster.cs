using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace Flint.Streams.Sources.Kafka;

/// <summary>The offsets that a partition holds now.</summary>
/// <param name="TopicId">Changes when the topic is created again. Empty if the brokers do not tell.</param>
/// <param name="High">Just past the last record that can be read, which leaves out open transactions.</param>
internal sealed record PartitionSpan(TopicPartition Partition, string TopicId, long Low, long High)
{
    public string Name { get; } = $"{Partition.Topic}-{Partition.Partition.Value}";

    public static TopicPartition PartitionNamed(string name) =>
        new(name[..name.LastIndexOf('-')], int.Parse(name.AsSpan(name.LastIndexOf('-') + 1)));
}

/// <summary>Asks the brokers what there is to read.</summary>
internal sealed class KafkaCluster(KafkaConnection connection, KafkaTable table, TimeProvider time)
{
    private static readonly TimeSpan ControllerPatience = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan ControllerRetry = TimeSpan.FromMinutes(1);

    private DateTimeOffset _askControllerFrom;

    /// <summary>The partitions that the table subscribes to. A topic that does not exist has none.</summary>
    public Task<List<TopicPartition>> PartitionsAsync(CancellationToken cancellation) =>
        connection.AdministerAsync(admin => KafkaConnection.OnThread(() => PartitionsIn(TopicsOf(admin))), cancellation);

    /// <param name="hadIds">The brokers have told topics' ids before, so their silence now is a fault.</param>
    public Task<IReadOnlyList<PartitionSpan>> SpansAsync(
        List<TopicPartition> partitions, bool hadIds, CancellationToken cancellation) =>
        connection.AdministerAsync<IReadOnlyList<PartitionSpan>>(async admin =>
        {
            var lows = await ListOffsetsAsync(admin, [.. partitions.Select(partition => (partition, OffsetSpec.Earliest()))]);
            var highs = await ListOffsetsAsync(admin, [.. partitions.Select(partition => (partition, OffsetSpec.Latest()))]);
            var ids = await TopicIdsAsync(admin, [.. partitions.Select(partition => partition.Topic).Distinct()], hadIds);
            return partitions.ConvertAll(found =>
                new PartitionSpan(found, ids.GetValueOrDefault(found.Topic, ""), lows[found], highs[found]));
        }, cancellation);

    /// <summary>The first offset at or after each time, or -1.</summary>
    public Task<Dictionary<TopicPartition, long>> OffsetsAtAsync(
        IReadOnlyList<(TopicPartition Partition, long Time)> times, CancellationToken cancellation) => connection.AdministerAsync(
        admin => ListOffsetsAsync(admin, [.. times.Select(asked => (asked.Partition, OffsetSpec.ForTimestamp(asked.Time)))]),
        cancellation);

    private static TopicPartition Of(TopicMetadata topic, int partition) => new(topic.Topic, partition);

    private IEnumerable<TopicMetadata> TopicsOf(IAdminClient admin) => table.Subscription.Pattern is { } pattern
        ? admin.GetMetadata(table.Timeout).Topics.Where(topic => !topic.Topic.StartsWith("__", StringComparison.Ordinal))
            .Where(topic => pattern.IsMatch(topic.Topic))
        : table.Subscription.Topics.SelectMany(topic => admin.GetMetadata(topic, table.Timeout).Topics);

    private List<TopicPartition> PartitionsIn(IEnumerable<TopicMetadata> topics) =>
    [
        .. topics.Where(topic => topic.Error.Code != ErrorCode.UnknownTopicOrPart)
            .OrderBy(topic => topic.Topic, StringComparer.Ordinal)
            .Select(topic => topic.Error.IsError ? throw new KafkaException(topic.Error) : topic)
            .SelectMany(topic => topic.Partitions.Select(one => one.PartitionId).Order(), Of)
            .Where(table.Subscription.Includes),
    ];

    /// <summary>The client asks the controller for these, which some servers that speak Kafka's protocol do not have.</summary>
    private async Task<Dictionary<string, string>> TopicIdsAsync(IAdminClient admin, List<string> topics, bool hadIds)
    {
        if (topics.Count == 0 || (!hadIds && time.GetUtcNow() < _askControllerFrom))
        {
            return [];
        }

        try
        {
            var options = new DescribeTopicsOptions { RequestTimeout = hadIds ? table.Timeout : ControllerPatience };
            var described = await admin.DescribeTopicsAsync(TopicCollection.OfTopicNames(topics), options);

            // Brokers before 2.8 give zero.
            return described.TopicDescriptions
                .Where(topic => topic.TopicId is { } id && (id.MostSignificantBits.Value | id.LeastSignificantBits.Value) != 0)
                .ToDictionary(topic => topic.Name, topic => topic.TopicId.ToString());
        }
        catch (KafkaException) when (!hadIds)
        {
            _askControllerFrom = time.GetUtcNow() + ControllerRetry;
            return [];
        }
    }

    private async Task<Dictionary<TopicPartition, long>> ListOffsetsAsync(
        IAdminClient admin, IReadOnlyList<(TopicPartition Partition, OffsetSpec Spec)> asked)
    {
        if (asked.Count == 0)
        {
            return [];
        }

        var isolation = "read_uncommitted".Equals(table.Options.Text("kafka.isolation.level"), StringComparison.OrdinalIgnoreCase)
            ? IsolationLevel.ReadUncommitted
            : IsolationLevel.ReadCommitted;
        var answer = await admin.ListOffsetsAsync(
            asked.Select(one => new TopicPartitionOffsetSpec { TopicPartition = one.Partition, OffsetSpec = one.Spec }),
            new() { RequestTimeout = table.Timeout, IsolationLevel = isolation });
        return answer.ResultInfos.Select(info => info.TopicPartitionOffsetError)
            .ToDictionary(found => found.TopicPartition, found => found.Offset.Value);
    }
}

using System.Text.Json;
using Confluent.Kafka;

namespace Flint.Streams.Sources.Kafka;

/// <summary>Where reading starts or ends, from Spark's <c>starting…</c> or <c>ending…</c> options.</summary>
internal sealed class OffsetBound
{
    private const long Latest = -1;
    private const long Earliest = -2;

    private readonly long? _time;
    private readonly Dictionary<string, Dictionary<int, long>?> _times;
    private readonly Dictionary<string, Dictionary<int, long>?> _offsets = [];
    private readonly long? _everywhere;

    /// <param name="side"><c>starting</c> or <c>ending</c>.</param>
    public OffsetBound(OptionReader options, string side)
    {
        _time = options.Count($"{side}Timestamp");
        _times = ByPartition(options, $"{side}OffsetsByTimestamp", least: 0, """JSON such as {"logs":{"0":1709251200000}}""");
        _everywhere = options.Text($"{side}Offsets")?.Trim().ToLowerInvariant() switch
        {
            "earliest" => Earliest,
            "latest" => Latest,
            _ => null,
        };
        if (_everywhere is null)
        {
            _offsets = ByPartition(
                options, $"{side}Offsets", Earliest, """earliest, latest or JSON such as {"logs":{"0":42,"1":-2}}""");
        }
    }

    /// <summary>Whether no option names a place, or one says "latest" of all partitions.</summary>
    public bool IsLatestOrAbsent => _time is null && _times.Count == 0 && _offsets.Count == 0 && _everywhere is null or Latest;

    /// <summary>The offset of each partition. One that the options do not mention gets <paramref name="otherwise"/>.</summary>
    public async Task<long[]> ResolveAsync(
        KafkaCluster cluster,
        IReadOnlyList<PartitionSpan> spans,
        Func<PartitionSpan, long> otherwise,
        CancellationToken cancellation)
    {
        var times = spans
            .Select(span => (span.Partition, Time: _time ?? Find(_times, span.Partition)))
            .Where(asked => asked.Time is not null);
        var atTimes = await cluster.OffsetsAtAsync(
            [.. times.Select(asked => (asked.Partition, asked.Time!.Value))], cancellation);
        return [.. spans.Select(Resolve)];

        // Kafka answers "latest" for a time after a partition's last record.
        long Resolve(PartitionSpan span) =>
            (atTimes.TryGetValue(span.Partition, out var found) ? found : Find(_offsets, span.Partition) ?? _everywhere) switch
            {
                null => otherwise(span),
                Latest => span.High,
                Earliest => span.Low,
                { } offset => offset,
            };
    }

    private static long? Find(Dictionary<string, Dictionary<int, long>?> values, TopicPartition partition) =>
        values.GetValueOrDefault(partition.Topic)?.TryGetValue(partition.Partition, out var value) == true ? value : null;

    private static Dictionary<string, Dictionary<int, long>?> ByPartition(
        OptionReader options, string name, long least, string expected)
    {
        try
        {
            var values = JsonSerializer.Deserialize<Dictionary<string, Dictionary<int, long>?>>(options.Text(name) ?? "{}");
            return values?.Values.All(topic => topic?.Values.All(value => value >= least) == true) == true
                ? values
                : throw options.Refuse(name, expected);
        }
        catch (JsonException)
        {
            throw options.Refuse(name, expected);
        }
    }
}

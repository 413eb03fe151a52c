using System.Text;
using Confluent.Kafka;
using Flint.Benchmarks.Servers;

namespace Flint.Tests.Sources;

/// <summary>
/// The Kafka at FLINT_TEST_KAFKA, or else the client library's own broker on loopback. A topic is created by its first record.
/// </summary>
internal sealed class KafkaBroker : IDisposable
{
    private readonly LocalKafka _kafka;

    /// <param name="ownCluster">
    /// For tests that rely on how the library's broker behaves: four partitions, and a short log.
    /// </param>
    public KafkaBroker(bool ownCluster = false)
    {
        _kafka = new(ownCluster);
        _kafka.PrepareTopic(Topic);
    }

    public string Servers => _kafka.Servers;

    public string Topic { get; init; } = $"logs-{Guid.NewGuid():N}";

    /// <summary>The options of a table that reads the topic from its start.</summary>
    public string[] TableOptions => [$"kafka.bootstrap.servers={Servers}", $"subscribe={Topic}", "startingOffsets=earliest"];

    public Task SendAsync(string value, int partition = 0, string? key = null) =>
        SendRecordAsync(new Message<byte[], byte[]> { Key = Bytes(key), Value = Bytes(value) }, partition);

    public Task SendRecordAsync(Message<byte[], byte[]> message, int partition = 0, string? topic = null) =>
        _kafka.Producer.ProduceAsync(new TopicPartition(topic ?? Topic, partition), message);

    /// <summary>Sends so much that the library's broker drops a partition's oldest records.</summary>
    public async Task OverflowAsync()
    {
        for (var record = 0; record < 12; record++)
        {
            await SendAsync($$"""{"id":null,"padding":"{{new string('x', 500_000)}}"}""");
        }
    }

    public void Dispose() => _kafka.Dispose();

    private static byte[] Bytes(string text) => text is null ? null : Encoding.UTF8.GetBytes(text);
}

using Confluent.Kafka;

namespace Flint.Benchmarks.Servers;

/// <summary>The Kafka at FLINT_TEST_KAFKA, or else the client library's own brokers on loopback. Tests use it too.</summary>
internal sealed class LocalKafka : IDisposable
{
    /// <summary>What the library's brokers give every topic.</summary>
    public const int Partitions = 4;

    private readonly bool _isOutside;

    /// <param name="ownCluster">Uses the library's brokers in any case.</param>
    public LocalKafka(bool ownCluster = false)
    {
        var outside = ownCluster ? null : Environment.GetEnvironmentVariable("FLINT_TEST_KAFKA");
        _isOutside = outside is not null;
        var settings = new Dictionary<string, string>
        {
            [_isOutside ? "bootstrap.servers" : "test.mock.num.brokers"] = outside ?? "3",
        };
        Producer = new ProducerBuilder<byte[], byte[]>(settings).SetLogHandler((_, _) => { }).Build();
        using var admin = new DependentAdminClientBuilder(Producer.Handle).Build();
        Servers = string.Join(
            ',', admin.GetMetadata(TimeSpan.FromMinutes(1)).Brokers.Select(broker => $"{broker.Host}:{broker.Port}"));
    }

    public IProducer<byte[], byte[]> Producer { get; }

    public string Servers { get; }

    /// <summary>The library's brokers create a topic only at its first record.</summary>
    public void PrepareTopic(string topic)
    {
        if (_isOutside)
        {
            using var admin = new DependentAdminClientBuilder(Producer.Handle).Build();
            admin.CreateTopicsAsync([new() { Name = topic, NumPartitions = Partitions }]).GetAwaiter().GetResult();
        }
    }

    public void Dispose() => Producer.Dispose();
}

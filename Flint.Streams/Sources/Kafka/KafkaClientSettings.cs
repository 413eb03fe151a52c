using System.Text.RegularExpressions;
using Confluent.Kafka;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// Turns a table's <c>kafka.*</c> options, written for librdkafka or for the Java client, into a client's settings.
/// </summary>
internal static partial class KafkaClientSettings
{
    private const string Prefix = "kafka.";

    private const string NoJavaStores =
        "Java's key stores are not read. Export the certificates (keytool -exportcert -rfc) and give kafka.ssl.ca.location, " +
        "and for a client's key kafka.ssl.certificate.location and kafka.ssl.key.location.";

    private static readonly Dictionary<string, string> JavaNames = new()
    {
        ["fetch.max.wait.ms"] = "fetch.wait.max.ms",
        ["request.timeout.ms"] = "socket.timeout.ms",
        ["receive.buffer.bytes"] = "socket.receive.buffer.bytes",
        ["send.buffer.bytes"] = "socket.send.buffer.bytes",
        ["ssl.truststore.location"] = "ssl.ca.location",
        ["ssl.truststore.certificates"] = "ssl.ca.pem",
        ["ssl.keystore.certificate.chain"] = "ssl.certificate.pem",
        ["ssl.keystore.key"] = "ssl.key.pem",
    };

    private static readonly string[] JavaOnly =
    [
        "max.poll.records", "default.api.timeout.ms", "ssl.protocol", "ssl.enabled.protocols", "ssl.keystore.type",
        "ssl.truststore.type", "ssl.truststore.password", "sasl.jaas.config",
    ];

    private static readonly Dictionary<string, string> Fixed = new()
    {
        ["enable.auto.commit"] = "false",
        ["enable.auto.offset.store"] = "false",
        ["enable.partition.eof"] = "true",
        ["auto.offset.reset"] = "error",
        ["allow.auto.create.topics"] = "false",
    };

    /// <summary>Whoever may create a table must not be able to run programs or load libraries.</summary>
    private static readonly string[] RunCode =
        ["plugin.library.paths", "sasl.kerberos.kinit.cmd", "ssl.engine.location", "ssl.providers", "test.mock.num.brokers"];

    public static Dictionary<string, string> From(OptionReader options, string consumerName)
    {
        var settings = new Dictionary<string, string>
        {
            ["client.id"] = "flint",
            ["group.id"] = options.Text("groupIdPrefix") is { } prefix ? $"{prefix}-{consumerName}" : consumerName,

            // Partitions are fetched only while a known range is read, so there is nothing to wait for.
            ["fetch.wait.max.ms"] = "20",
            ["fetch.queue.backoff.ms"] = "10",
            ["queued.max.messages.kbytes"] = "16384",
        };
        foreach (var (option, value) in options.StartingWith(Prefix))
        {
            var name = option[Prefix.Length..].ToLowerInvariant();
            Check(name, value);
            if (!JavaOnly.Contains(name))
            {
                settings[JavaNames.GetValueOrDefault(name, name)] = value;
            }
        }

        if (string.IsNullOrWhiteSpace(settings.GetValueOrDefault("bootstrap.servers")))
        {
            throw OptionReader.Invalid("A Kafka table needs its brokers, as in OPTIONS (kafka.bootstrap.servers 'host:9092').");
        }

        AddJavaSecurity(options, settings);
        return settings.Concat(Fixed).ToDictionary();
    }

    /// <summary>Spares the client copying the headers of every record.</summary>
    public static Dictionary<string, string> WithoutHeaders(Dictionary<string, string> settings) =>
        new(settings) { ["dotnet.consumer.consume.result.fields"] = "topic,timestamp" };

    /// <summary>Has the client check the settings, without letting it connect.</summary>
    public static void Validate(IReadOnlyDictionary<string, string> settings) =>
        Build(new(settings.Where(setting => setting.Key is not ("bootstrap.servers" or "metadata.broker.list")))).Dispose();

    public static IConsumer<byte[]?, ArraySegment<byte>> Build(ConsumerBuilder<byte[]?, ArraySegment<byte>> builder)
    {
        try
        {
            // Faults reach users as errors of the job. Left alone, the client would also print them.
            return builder.SetValueDeserializer(new LentValues()).SetLogHandler((_, _) => { }).Build();
        }
        catch (Exception fault) when (fault is ArgumentException or InvalidOperationException or KafkaException)
        {
            throw OptionReader.Invalid(
                $"The Kafka client refuses the kafka.* options: {fault.Message}. It takes librdkafka's settings.");
        }
    }

    private static void Check(string name, string value)
    {
        var problem = name switch
        {
            _ when Fixed.ContainsKey(name) || name.EndsWith(".deserializer", StringComparison.Ordinal) =>
                "Flint keeps its own offsets and decodes values itself. Use startingOffsets and format.",
            _ when RunCode.Contains(name) || name.Contains('\0') => "it would run code that the statement chooses. Remove it.",
            _ when name.StartsWith("sasl.kerberos.", StringComparison.Ordinal) && !PlainWord().IsMatch(value) =>
                "it goes into a command line, so it may hold only letters, digits and @ / . _ -",
            "ssl.truststore.type" when !value.Equals("PEM", StringComparison.OrdinalIgnoreCase) => NoJavaStores,
            "ssl.truststore.location" or "ssl.keystore.location"
                when value.EndsWith(".jks", StringComparison.OrdinalIgnoreCase) =>
                NoJavaStores,
            _ => null,
        };
        if (problem is not null)
        {
            throw OptionReader.Invalid($"The option {Prefix}{name} cannot be used: {problem}");
        }
    }

    private static void AddJavaSecurity(OptionReader options, Dictionary<string, string> settings)
    {
        if (settings.GetValueOrDefault("ssl.endpoint.identification.algorithm") == "")
        {
            settings["ssl.endpoint.identification.algorithm"] = "none";
        }

        if (options.Text($"{Prefix}sasl.jaas.config") is not { } jaas)
        {
            return;
        }

        var logins = JaasLogin().Matches(jaas);
        if (logins.Count != 2)
        {
            throw OptionReader.Invalid(
                "Of kafka.sasl.jaas.config, only a username and a password are understood. For Kerberos or OAuth, use " +
                "librdkafka's kafka.sasl.kerberos.* or kafka.sasl.oauthbearer.* settings.");
        }

        foreach (Match login in logins)
        {
            settings[$"sasl.{login.Groups["name"].Value}"] = Escaped().Replace(login.Groups["value"].Value, "$1");
        }
    }

    [GeneratedRegex("""\b(?<name>username|password)\s*=\s*(?:(["'])(?<value>(?:(?!\1)[^\\]|\\.)*)\1|(?<value>[^\s;]+))""")]
    private static partial Regex JaasLogin();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escaped();

    [GeneratedRegex(@"\A[\w/][\w@/.-]*\z")]
    private static partial Regex PlainWord();
}

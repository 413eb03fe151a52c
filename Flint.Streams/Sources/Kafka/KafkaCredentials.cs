namespace Flint.Streams.Sources.Kafka;

/// <summary>Keeps credentials that a statement did not give from an address that it names.</summary>
internal static class KafkaCredentials
{
    private const string Kerberos = "GSSAPI";

    private static readonly string[] BrokerAddresses =
        ["kafka.bootstrap.servers", "kafka.metadata.broker.list", "kafka.sasl.oauthbearer.token.endpoint.url"];

    private static readonly string[] BrokerCredentials = ["kafka.sasl.", "kafka.ssl.key", "kafka.ssl.certificate."];

    private static readonly string[] RegistryAddresses =
        [AvroRegistry.UrlOption, "schema.registry.bearer.auth.token.endpoint.url"];

    private static readonly string[] RegistryCredentials =
        ["schema.registry.basic.", "schema.registry.bearer.", "schema.registry.ssl.key"];

    /// <summary>An index's options are laid over its table's, and would take the table's credentials along.</summary>
    public static void RefuseRedirection(OptionReader table, OptionReader extra)
    {
        Check(BrokerAddresses, BrokerCredentials);
        Check(RegistryAddresses, RegistryCredentials);
        RefuseTokenFetching(extra);
        if (!UsesKerberos(table) || Array.Exists(BrokerAddresses, name => extra.Text(name) is not null))
        {
            RefuseKerberos(new OptionReader(table.All, extra.All));
        }

        void Check(string[] addresses, string[] credentials)
        {
            if (credentials.Any(prefix => table.StartingWith(prefix).Any())
                && Array.Find(addresses, name => extra.Text(name) is { } address && address != table.Text(name)) is { } option)
            {
                throw OptionReader.Invalid(
                    $"The option {option} cannot stand in extra_options, as it would send the table's credentials elsewhere. " +
                    "Create a table for that address.");
            }
        }
    }

    /// <summary>The clients can log in with the identity of the machine that they run on.</summary>
    public static void RefuseMachineIdentity(OptionReader options)
    {
        RefuseTokenFetching(options);
        RefuseKerberos(options);
    }

    // It is the clients' default mechanism.
    private static bool UsesKerberos(OptionReader options) =>
        options.Text("kafka.security.protocol")?.StartsWith("sasl", StringComparison.OrdinalIgnoreCase) == true
        && (options.Text("kafka.sasl.mechanism") ?? options.Text("kafka.sasl.mechanisms") ?? Kerberos)
            .Equals(Kerberos, StringComparison.OrdinalIgnoreCase);

    private static void RefuseKerberos(OptionReader options)
    {
        if (UsesKerberos(options))
        {
            throw OptionReader.Invalid(
                "Kerberos logs in as the service's machine, so it belongs to a table in the configuration. " +
                "For another way to log in, set kafka.sasl.mechanism.");
        }
    }

    private static void RefuseTokenFetching(OptionReader options)
    {
        var fetching = options.All.FirstOrDefault(option =>
            option.Key.Equals("kafka.sasl.oauthbearer.metadata.authentication.type", StringComparison.OrdinalIgnoreCase)
                ? !option.Value.Equals("none", StringComparison.OrdinalIgnoreCase)
                : option.Key.EndsWith(".credentials.source", StringComparison.OrdinalIgnoreCase)
                    && option.Value.Contains("IMDS", StringComparison.OrdinalIgnoreCase));
        if (fetching.Key is { } name)
        {
            throw OptionReader.Invalid(
                $"The option {name} logs in as the service's machine, so it belongs to a table in the configuration.");
        }
    }
}

namespace Flint.Streams.Sources.Kafka;

/// <summary>Keeps credentials that a statement did not give from an address that it names.</summary>
internal static class KafkaCredentials
{
    private const string Kerberos = "GSSAPI";

    private static readonly string[] BrokerAddresses =
        ["kafka.bootstrap.servers", "kafka.metadata.broker.list", "kafka.sasl.oauthbearer.token.endpoint.url"];

    private static readonly string[] MechanismNames = ["kafka.sasl.mechanism", "kafka.sasl.mechanisms"];

    private static readonly string[] BrokerCredentials = ["kafka.sasl.", "kafka.ssl.key", "kafka.ssl.certificate."];

    private static readonly string[] RegistryAddresses =
        [AvroRegistry.UrlOption, "schema.registry.bearer.auth.token.endpoint.url"];

    private static readonly string[] RegistryCredentials =
        ["schema.registry.basic.", "schema.registry.bearer.", "schema.registry.ssl.key"];

    /// <summary>An index's options are laid over its table's, and would take the table's credentials along.</summary>
    /// <param name="isRemote">Whether a caller of the API named the table's brokers.</param>
    public static void RefuseRedirection(OptionReader table, OptionReader extra, bool isRemote)
    {
        Check(BrokerAddresses, BrokerCredentials);
        Check(RegistryAddresses, RegistryCredentials);
        RefuseTokenFetching(extra);
        if (isRemote || Array.Exists(BrokerAddresses, IsChanged))
        {
            RefuseKerberos(new OptionReader(table.All, extra.All));
        }

        bool IsChanged(string option) => extra.Text(option) is { } value && value != table.Text(option);

        void Check(string[] addresses, string[] credentials)
        {
            if (credentials.Any(prefix => table.StartingWith(prefix).Any())
                && Array.Find(addresses, IsChanged) is { } option)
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

    // It is the default mechanism. The client trims values, and takes whichever of the two names it meets last.
    private static bool UsesKerberos(OptionReader options)
    {
        var mechanisms = MechanismNames.Select(name => options.Text(name)).OfType<string>().DefaultIfEmpty(Kerberos);
        return options.Text("kafka.security.protocol")?.Contains("sasl", StringComparison.OrdinalIgnoreCase) == true
            && mechanisms.Any(mechanism => mechanism.Contains(Kerberos, StringComparison.OrdinalIgnoreCase));
    }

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

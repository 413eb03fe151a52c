namespace Flint.Streams;

/// <summary>Makes a service one node of a cluster. The nodes find each other through the journal that they share.</summary>
public sealed record ClusterOptions
{
    /// <summary>The name or address at which the other nodes reach this one.</summary>
    public string Host { get; init; } = "127.0.0.1";

    /// <summary>0 takes a free one.</summary>
    public int Port { get; init; } = 8471;

    /// <summary>The address to listen on, if it is not <see cref="Host"/>.</summary>
    public string? BindHost { get; init; }

    /// <summary>Needed on any interface but loopback, unless <see cref="AllowUnauthenticated"/> is set.</summary>
    public ClusterTlsOptions? Tls { get; init; }

    /// <summary>Lets whoever can reach the port join the cluster, and so read and change all that Flint can.</summary>
    public bool AllowUnauthenticated { get; init; }

    /// <summary>How long a node may be silent before it is suspected. Its jobs move after about three times as long.</summary>
    public TimeSpan FailureTimeout { get; init; } = TimeSpan.FromSeconds(5);
}

/// <summary>Mutual TLS between nodes. Each property but the passwords is the path of a PEM, PKCS #12 or JKS file.</summary>
public sealed record ClusterTlsOptions
{
    public required string Certificate { get; init; }

    /// <summary>For a PEM key in a file of its own.</summary>
    public string? Key { get; init; }

    public string? CertificatePassword { get; init; }

    /// <summary>Whoever holds a certificate from one of these authorities is taken for a node.</summary>
    public required string CaCertificate { get; init; }

    public string? CaCertificatePassword { get; init; }

    /// <summary>Leaves out the passwords.</summary>
    public override string ToString() => Certificate;
}

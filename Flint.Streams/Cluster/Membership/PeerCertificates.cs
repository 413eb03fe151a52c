using System.Security.Cryptography.X509Certificates;
using Akka.Remote.Transport.DotNetty;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;
using Microsoft.Extensions.Logging;

namespace Flint.Streams.Cluster.Membership;

/// <summary>Mutual TLS: both ends of each connection show a certificate that comes from the cluster's own authority.</summary>
internal sealed class PeerCertificates
{
    private readonly X509ChainPolicy _trust;
    private readonly X509Certificate2 _own;

    /// <exception cref="FlintException">A file cannot be used, or the other nodes would refuse this one.</exception>
    public PeerCertificates(ClusterTlsOptions options)
    {
        _trust = Certificates.TrustOnly(options.CaCertificate, options.CaCertificatePassword);
        _trust.DisableCertificateDownloads = true;
        _own = Certificates.Identity(options.Certificate, options.Key, options.CertificatePassword).TargetCertificate;
        if (FindFlaw(_own) is { } flaw)
        {
            throw new FlintException(ErrorKind.Invalid, "INVALID_CERTIFICATE",
                $"The other nodes would refuse '{options.Certificate}': {flaw} "
                + $"Give one that is valid now and comes from an authority in '{options.CaCertificate}'.");
        }
    }

    public DotNettySslSetup Setup(ILogger log) => new(
        _own,
        suppressValidation: false,
        requireMutualAuthentication: true,
        (certificate, _, peer, _, _) =>
        {
            var flaw = certificate is null ? "It showed no certificate." : FindFlaw(certificate);
            if (flaw is not null)
            {
                ClusterLog.RefusedPeer(log, peer, flaw);
            }

            return flaw is null;
        });

    private string? FindFlaw(X509Certificate2 certificate)
    {
        using var chain = new X509Chain { ChainPolicy = _trust.Clone() };
        return chain.Build(certificate)
            ? null
            : $"The certificate of {certificate.Subject} is not trusted "
                + $"({string.Join(", ", chain.ChainStatus.Select(status => status.StatusInformation.Trim()))}).";
    }
}

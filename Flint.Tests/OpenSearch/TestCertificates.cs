using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Flint.Tests.OpenSearch;

internal static class TestCertificates
{
    public static X509Certificate2 Authority(string name) =>
        Request(name, NewKey(), isAuthority: true).CreateSelfSigned(InDays(-2), InDays(2));

    public static X509Certificate2 Issue(X509Certificate2 authority, string name, IPAddress address)
    {
        var key = NewKey();
        var request = Request(name, key, isAuthority: false);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(address);
        request.CertificateExtensions.Add(names.Build());
        return request.Create(authority, InDays(-1), InDays(1), Guid.NewGuid().ToByteArray()).CopyWithPrivateKey(key);
    }

    private static CertificateRequest Request(string name, ECDsa key, bool isAuthority) =>
        new($"CN={name}", key, HashAlgorithmName.SHA256)
        {
            CertificateExtensions = { new X509BasicConstraintsExtension(isAuthority, false, 0, critical: true) },
        };

    private static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);

    private static DateTimeOffset InDays(int days) => DateTimeOffset.UtcNow.AddDays(days);
}

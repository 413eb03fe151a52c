using System.Diagnostics.CodeAnalysis;
using System.Formats.Asn1;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Client;

/// <summary>Reads the files that TLS needs. Each is PEM, PKCS #12 or JKS, whatever its name.</summary>
internal static class Certificates
{
    /// <summary>The path of a file that may be written as a <c>file:</c> address, as Java's key stores are.</summary>
    [return: NotNullIfNotNull(nameof(location))]
    public static string? PathOf(string? location) =>
        location?.StartsWith("file:", StringComparison.Ordinal) == true && Uri.TryCreate(location, UriKind.Absolute, out var url)
            ? url.LocalPath
            : location;

    /// <summary>Replaces the system's authorities. The server's name is checked all the same.</summary>
    public static X509ChainPolicy TrustOnly(string path, string? password) => Explained(path, () =>
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        policy.CustomTrustStore.AddRange(Read(path, password));
        return policy;
    });

    /// <summary>A client certificate, with any others in its file as its chain.</summary>
    /// <param name="keyPath">Null if the key is in the certificate's file.</param>
    public static SslStreamCertificateContext Identity(string path, string? keyPath, string? password) => Explained(path, () =>
    {
        var chain = Read(path, password);
        var own = chain.FirstOrDefault(certificate => certificate.HasPrivateKey) ?? WithKey(chain[0], keyPath ?? path, password);
        return SslStreamCertificateContext.Create(own, chain, offline: true);
    });

    private static X509Certificate2Collection Read(string path, string? password)
    {
        var bytes = File.ReadAllBytes(path);
        X509Certificate2Collection certificates = [];
        if (IsPkcs12(bytes))
        {
            certificates = X509CertificateLoader.LoadPkcs12Collection(bytes, password);
        }
        else
        {
            certificates.ImportFromPem(PemOf(bytes, password));
        }

        return certificates.Count > 0
            ? certificates
            : throw Invalid($"'{path}' holds no certificate. Give a PEM, PKCS #12 or JKS file.");
    }

    private static string PemOf(byte[] bytes, string? password) =>
        bytes.AsSpan().StartsWith(JavaKeyStore.Mark) ? new JavaKeyStore(bytes).ToPem(password) : Encoding.UTF8.GetString(bytes);

    // An ASN.1 sequence with a long length, which no text begins with.
    private static bool IsPkcs12(byte[] bytes) => bytes is [0x30, >= 0x80, ..];

    private static X509Certificate2 WithKey(X509Certificate2 certificate, string keyPath, string? password)
    {
        var key = PemOf(File.ReadAllBytes(keyPath), password);
        if (!key.Contains("PRIVATE KEY-----", StringComparison.Ordinal))
        {
            throw Invalid($"'{keyPath}' holds no private key. Give the key as a PEM file, or its store's password.");
        }

        using var loaded = key.Contains("ENCRYPTED PRIVATE KEY-----", StringComparison.Ordinal)
            ? X509Certificate2.CreateFromEncryptedPem(certificate.ExportCertificatePem(), key, password)
            : X509Certificate2.CreateFromPem(certificate.ExportCertificatePem(), key);

        // Windows cannot use a key for TLS that came straight from PEM.
        return X509CertificateLoader.LoadPkcs12(loaded.Export(X509ContentType.Pkcs12), password: null);
    }

    private static T Explained<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or CryptographicException
            or ArgumentException or AsnContentException)
        {
            throw Invalid($"Cannot read '{path}': {fault.Message}", fault);
        }
    }

    private static FlintException Invalid(string message, Exception? cause = null) =>
        new(ErrorKind.Invalid, "INVALID_CERTIFICATE", message, cause);
}

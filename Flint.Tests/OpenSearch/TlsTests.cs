using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Flint.OpenSearch;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;
using Flint.Tests.Hosting;

namespace Flint.Tests.OpenSearch;

public sealed class TlsTests(SearchServer server) : ProxiedTest(server), IDisposable
{
    private const string Password = "open sesame";

    private static readonly X509Certificate2 Authority = Issue("authority", null);

    private readonly Workspace _files = new();

    private string AuthorityFile => _files.Write("ca.pem", Authority.ExportCertificatePem());

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task A_server_needs_the_configured_authority_and_its_own_name()
    {
        await using var right = await FaultProxy.StartAsync(Direct.Options.Url, Issue("node", IPAddress.Loopback));
        await using var misnamed = await FaultProxy.StartAsync(Direct.Options.Url, Issue("node", IPAddress.IPv6Loopback));
        var store = WriteBytes("trust.p12", new X509Certificate2Collection(Authority).Export(X509ContentType.Pkcs12, Password));

        await IdentifyAsync(new() { Url = right.Url, CaCertificate = AuthorityFile });
        await IdentifyAsync(new() { Url = right.Url, CaCertificate = store, CaCertificatePassword = Password });
        await IdentifyAsync(new() { Url = misnamed.Url, VerifyCertificate = false });
        Assert.Contains("authority is trusted", await RefusalAsync(new() { Url = right.Url }));
        Assert.Contains("another host name", await RefusalAsync(new() { Url = misnamed.Url, CaCertificate = AuthorityFile }));
        Assert.Equal((2, 1), (right.Requests.Count, misnamed.Requests.Count));
    }

    [Fact]
    public async Task A_client_certificate_is_read_from_any_of_its_forms()
    {
        var own = Issue("flint", IPAddress.Loopback);
        await using var secure = await FaultProxy.StartAsync(Direct.Options.Url, Issue("node", IPAddress.Loopback), client: own);
        var key = own.GetECDsaPrivateKey();
        var cipher = new PbeParameters(PbeEncryptionAlgorithm.Aes128Cbc, HashAlgorithmName.SHA256, 1);
        var trusting = new OpenSearchOptions { Url = secure.Url, CaCertificate = AuthorityFile };
        var locked = trusting with { ClientCertificatePassword = Password };

        await IdentifyAsync(trusting with
        {
            ClientCertificate = _files.Write("both.pem", $"{key.ExportPkcs8PrivateKeyPem()}\n{own.ExportCertificatePem()}"),
        });
        await IdentifyAsync(locked with
        {
            ClientCertificate = _files.Write("own.pem", own.ExportCertificatePem()),
            ClientKey = _files.Write("key.pem", key.ExportEncryptedPkcs8PrivateKeyPem(Password, cipher)),
        });
        await IdentifyAsync(
            locked with { ClientCertificate = WriteBytes("own.p12", own.Export(X509ContentType.Pkcs12, Password)) });

        Assert.Contains("client certificate", await RefusalAsync(trusting));
        Assert.Equal(3, secure.Requests.Count);
    }

    [Fact]
    public async Task A_file_that_cannot_be_used_is_named_with_the_remedy()
    {
        var options = new OpenSearchOptions { Url = Proxy.Url, ClientCertificatePassword = "not the password" };
        var store = WriteBytes("own.p12", Authority.Export(X509ContentType.Pkcs12, Password));
        var java = WriteBytes("own.jks", File.ReadAllBytes(KeyStore("trust.jks"))[..100]);

        Assert.Contains("holds no private key", await RefusalAsync(options with { ClientCertificate = AuthorityFile }));
        Assert.Contains("ends too soon", await RefusalAsync(options with { ClientCertificate = java }));
        Assert.Contains("may be incorrect", await RefusalAsync(options with { ClientCertificate = KeyStore("identity.jks") }));
        Assert.Matches("own.p12.*password may be incorrect", await RefusalAsync(options with { ClientCertificate = store }));
    }

    // Java's keytool made these stores, around one self-signed certificate that protects nothing.
    [Theory]
    [InlineData("trust.jks", null)]
    [InlineData("trust.jks", Password)]
    [InlineData("trust.p12", Password)]
    public async Task Javas_key_stores_are_read(string trustStore, string? password)
    {
        var own = Certificates.Identity(KeyStore("identity.jks"), null, Password).TargetCertificate;
        await using var secure = await FaultProxy.StartAsync(Direct.Options.Url, own, client: own);

        await IdentifyAsync(new()
        {
            Url = secure.Url,
            CaCertificate = KeyStore(trustStore),
            CaCertificatePassword = password,
            ClientCertificate = KeyStore("identity.jks"),
            ClientCertificatePassword = Password,
        });

        Assert.Single(secure.Requests);
    }

    private static string KeyStore(string name) => Path.Combine(AppContext.BaseDirectory, "Recordings", "KeyStores", name);

    /// <param name="address">Null for the authority itself.</param>
    private static X509Certificate2 Issue(string name, IPAddress address)
    {
        var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(address is null, false, 0, critical: true));
        var now = DateTimeOffset.UtcNow;
        if (address is null)
        {
            return request.CreateSelfSigned(now.AddDays(-2), now.AddDays(2));
        }

        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(address);
        request.CertificateExtensions.Add(names.Build());
        return request.Create(Authority, now.AddDays(-1), now.AddDays(1), Guid.NewGuid().ToByteArray()).CopyWithPrivateKey(key);
    }

    private string WriteBytes(string name, byte[] bytes)
    {
        var path = Path.Combine(_files.Root, name);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    private async Task IdentifyAsync(OpenSearchOptions options) =>
        Assert.StartsWith("opensearch ", await Connect(quick => options with { Retry = quick.Retry }).IdentifyAsync(default));

    private async Task<string> RefusalAsync(OpenSearchOptions options) =>
        (await Assert.ThrowsAsync<FlintException>(() => IdentifyAsync(options))).Message;
}

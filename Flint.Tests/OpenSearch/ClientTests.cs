using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Flint.Sql.Errors;

namespace Flint.Tests.OpenSearch;

public sealed class ClientTests(SearchServer server) : ProxiedTest(server)
{
    [Fact]
    public async Task Credentials_headers_compression_and_the_path_prefix_are_sent()
    {
        var generation = await CreateAsync();
        Proxy.Choose = _ => async (request, forward) => await forward(request with { Target = request.Target["/es".Length..] });
        var client = Connect(options => options with
        {
            Url = new Uri(Proxy.Url, "/es/"),
            Username = "flint",
            Password = "pä:ss",
            Compression = true,
            Headers = new Dictionary<string, string> { ["X-Tenant"] = "ops" },
        });

        await WriteAsync(client, generation, Numbered(1));

        var sent = Proxy.Requests.Last();
        Assert.StartsWith($"/es/{generation.WriteAlias}/_bulk?", sent.Target);
        Assert.Equal("Basic ZmxpbnQ6cMOkOnNz", sent.Headers["Authorization"]);
        Assert.Equal(("ops", "gzip"), (sent.Headers["X-Tenant"], sent.Headers["Content-Encoding"]));
        Assert.Single(await DocumentsAsync(generation.PhysicalName));
    }

    [Fact]
    public async Task A_password_in_the_address_is_used_and_never_shown()
    {
        Proxy.Choose = _ => ProxyFaults.Status(401, "Unauthorized");
        var client = Connect(options => options with { Url = new Uri($"http://ops:s%40cret@{Proxy.Url.Authority}") });

        var fault = await Assert.ThrowsAsync<FlintException>(() => client.IdentifyAsync(default));

        Assert.Equal("Basic b3BzOnNAY3JldA==", Assert.Single(Proxy.Requests).Headers["Authorization"]);
        Assert.Equal("OPENSEARCH_UNAUTHORIZED", fault.Code);
        Assert.DoesNotContain("cret", $"{fault} {client.Options}");
    }

    [Theory]
    [InlineData(502, 2, 3)]
    [InlineData(502, 0, 1)]
    [InlineData(507, 2, 1)]
    public async Task The_retry_keys_say_how_often_a_request_is_tried(int status, int retries, int attempts)
    {
        Proxy.Choose = _ => ProxyFaults.Status(status);
        var client = Connect(options => options with { Retry = options.Retry with { MaxRetries = retries } });

        var fault = await Assert.ThrowsAsync<FlintException>(() => client.IdentifyAsync(default));

        Assert.Equal((ErrorKind.Unavailable, attempts), (fault.Kind, Proxy.Requests.Count));
    }

    [Fact]
    public async Task A_server_is_trusted_only_through_the_configured_authority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=flint-test", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        await using var secure = await FaultProxy.StartAsync(Direct.Options.Url!, certificate);
        var pem = Path.GetTempFileName();
        await File.WriteAllTextAsync(pem, certificate.ExportCertificatePem());
        var trusting = Connect(options => options with { Url = secure.Url, CaCertificate = pem });
        File.Delete(pem);

        var fault = await Assert.ThrowsAsync<FlintException>(
            () => Connect(options => options with { Url = secure.Url }).IdentifyAsync(default));

        Assert.Contains("authority is trusted", fault.Message);
        Assert.StartsWith("opensearch ", await trusting.IdentifyAsync(default));
    }
}

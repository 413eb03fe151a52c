using System.Collections.Concurrent;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Amazon.Runtime.Internal.Auth;
using Amazon.Util;
using Flint.OpenSearch;
using Flint.OpenSearch.Aws;
using Flint.Sql.Errors;
using Flint.Tests.Sources;
using Microsoft.AspNetCore.Http;

namespace Flint.Tests.OpenSearch;

public sealed class SigningTests(SearchServer server) : ProxiedTest(server)
{
    public const string Secret = "secret/key";

    private static readonly SigV4Options Keys = new() { Region = "eu-west-1", AccessKey = "AKIDEXAMPLE", SecretKey = Secret };

    // The signatures are those of botocore 1.43.
    [Theory]
    [InlineData("GET", "/", "", null, "es", "35b2fbf271ef0c560316926831127d228cf172b37270b9c027d21ded43be325f")]
    [InlineData("POST", ":9200/es/logs/_bulk?require_alias=true&filter_path=errors,items.*.status", "é\n", "to/ken+=", "es",
        "90bcbbecbfe2862b918cf64678819577318205402ee32e2d3c40479457d6c817")]
    [InlineData("GET", "/a%2520b,caf%C3%A9-*/_mapping?b=x%20y&a-b=2&a=1&pretty", "", "to/ken+=", "aoss",
        "7498dce8bac749c2a75adc82ea2410b683a019e82e4f5148671aaa7a35be165d")]
    [InlineData("PUT", "/.log/_doc/YQ%2B%2F%3D", "{}", null, "aoss",
        "9deb5d84fcc2860fddbd2c957533b4ee0e2c3821274f56a637bda149a4685b4f")]
    public void A_signature_equals_that_of_another_implementation(
        string method, string target, string body, string? token, string service, string signature)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), "https://search.example.com" + target);
        var time = new DateTimeOffset(2024, 5, 1, 12, 0, 0, TimeSpan.FromHours(2));

        new SignatureV4("eu-west-1", service)
            .Sign(request, Encoding.UTF8.GetBytes(body), new("AKIDEXAMPLE", Secret, token), time);

        Assert.EndsWith($"Signature={signature}", request.Headers.NonValidated["Authorization"].ToString());
    }

    [Fact]
    public async Task Each_attempt_is_signed_over_the_bytes_that_it_sends()
    {
        var generation = await CreateAsync();
        var refused = new HashSet<string>();
        var half = ProxyFaults.Items(action => action.Id is "d1" or "d3" && refused.Add(action.Id) ? 429 : null);
        Proxy.Choose = request => IsSigned(request, "es") ? half : ProxyFaults.Status(403);

        await WriteAsync(Connect(options => options with { Signing = Keys, Compression = true }), generation, Numbered(4));

        Assert.Equal(2, Proxy.Requests.Count(request => request.IsBulk));
        Assert.Equal(4, (await DocumentsAsync(generation.PhysicalName)).Length);
    }

    [Fact]
    public async Task A_role_is_assumed_once_and_again_when_its_credentials_expire()
    {
        var calls = new ConcurrentQueue<string>();
        await using var sts = await FakeWebService.StartAsync(async request =>
        {
            var form = await request.ReadFormAsync();
            calls.Enqueue($"{form["RoleArn"]} {form["ExternalId"]}");
            return Results.Text($"""
                <AssumeRoleResponse xmlns="https://sts.amazonaws.com/doc/2011-06-15/"><AssumeRoleResult><Credentials>
                <AccessKeyId>ASIA{calls.Count}</AccessKeyId><SecretAccessKey>{Secret}</SecretAccessKey>
                <SessionToken>token-{calls.Count}</SessionToken><Expiration>{DateTime.UtcNow.AddHours(1):O}</Expiration>
                </Credentials></AssumeRoleResult></AssumeRoleResponse>
                """, "text/xml");
        });
        var valid = "token-1";
        var expired = ProxyFaults.Status(403, """{"message":"The security token included in the request is expired"}""");
        Proxy.Choose = request => IsSigned(request, "es") && request.Headers["x-amz-security-token"] == valid ? null : expired;
        var role = Keys with { RoleArn = "arn:aws:iam::123456789012:role/flint", ExternalId = "ops", StsEndpoint = sts.Url };
        var client = Connect(options => options with { Signing = role });

        await client.IdentifyAsync(default);
        await client.IdentifyAsync(default);
        valid = "token-2";
        await client.IdentifyAsync(default);

        Assert.Equal([$"{role.RoleArn} ops", $"{role.RoleArn} ops"], calls);
    }

    [Fact]
    public async Task A_role_that_cannot_be_assumed_is_named()
    {
        const string Denied = "<ErrorResponse><Error><Code>AccessDenied</Code><Message>No</Message></Error></ErrorResponse>";
        await using var sts = await FakeWebService.StartAsync(_ => Task.FromResult(Results.Text(Denied, "text/xml", null, 403)));
        var role = Keys with { RoleArn = "arn:aws:iam::123456789012:role/other", StsEndpoint = sts.Url };

        var fault = await Assert.ThrowsAsync<FlintException>(
            () => Connect(options => options with { Signing = role }).IdentifyAsync(default));

        Assert.StartsWith($"Cannot assume the role {role.RoleArn}", fault.Message);
        Assert.Empty(Proxy.Requests);
    }

    [Fact]
    public async Task A_refusal_that_quotes_the_session_token_does_not_show_it()
    {
        Proxy.Choose = request => ProxyFaults.Status(403, $$"""{"message":"Bad: {{request.Headers["x-amz-security-token"]}}"}""");
        var client = Connect(options => options with { Signing = Keys with { SessionToken = "hush" + new string('h', 400) } });

        var fault = await Assert.ThrowsAsync<FlintException>(() => client.IdentifyAsync(default));

        Assert.Contains("Bad: ***", fault.Message);
        Assert.DoesNotMatch("hush|secret", $"{fault} {client.Options} {client.Options.Signing}");
    }

    /// <summary>Checks a request as it arrived, with the signer of the AWS SDK.</summary>
    internal static bool IsSigned(ProxiedRequest request, string service)
    {
        var hash = Convert.ToHexStringLower(SHA256.HashData(request.Bytes));
        if (request.Headers.GetValueOrDefault("x-amz-content-sha256") != hash)
        {
            return false;
        }

        var authorization = request.Headers["Authorization"];
        var names = authorization.Split("SignedHeaders=")[1].Split(',')[0];
        var target = request.Target.Split('?');
        var canonical = string.Join(
            '\n',
            request.Method,
            string.Join('/', target[0].Split('/').Select(segment => AWSSDKUtils.UrlEncode(segment, path: false))),
            target.ElementAtOrDefault(1) ?? "",
            string.Concat(names.Split(';').Select(name => $"{name}:{request.Headers[name]}\n")),
            names,
            hash);
        var time = DateTime.ParseExact(
            request.Headers["x-amz-date"], "yyyyMMdd'T'HHmmssK", CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal);
        var accessKey = authorization.Split("Credential=")[1].Split('/')[0];
        return authorization
            == AWS4Signer.ComputeSignature(accessKey, Secret, "eu-west-1", time, service, names, canonical)
                .ForAuthorizationHeader;
    }
}

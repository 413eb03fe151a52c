using Amazon.Runtime;
using Amazon.SecurityToken;
using Amazon.SecurityToken.Model;

namespace Flint.OpenSearch.Aws;

/// <summary>A role's credentials, renewed before they expire. The SDK's own class cannot be pointed at MinIO's STS.</summary>
internal sealed class AssumedRole(AWSCredentials caller, string roleArn, string? externalId, Action<ClientConfig> aim)
    : RefreshingAWSCredentials
{
    protected override CredentialsRefreshState GenerateNewCredentials() => GenerateNewCredentialsAsync().GetAwaiter().GetResult();

    protected override async Task<CredentialsRefreshState> GenerateNewCredentialsAsync()
    {
        PreemptExpiryTime = TimeSpan.FromMinutes(10);
        var config = new AmazonSecurityTokenServiceConfig();
        aim(config);
        using var sts = new AmazonSecurityTokenServiceClient(caller, config);
        var request = new AssumeRoleRequest { RoleArn = roleArn, RoleSessionName = "flint", ExternalId = externalId };
        var role = (await sts.AssumeRoleAsync(request).ConfigureAwait(false)).Credentials;
        return new(new(role.AccessKeyId, role.SecretAccessKey, role.SessionToken), role.Expiration!.Value.ToUniversalTime());
    }
}

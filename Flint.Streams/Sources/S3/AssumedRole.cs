using Amazon.Runtime;
using Amazon.SecurityToken;
using Amazon.SecurityToken.Model;

namespace Flint.Streams.Sources.S3;

/// <summary>A role's credentials, renewed before they expire. The SDK's own class cannot be pointed at MinIO's STS.</summary>
internal sealed class AssumedRole(AWSCredentials caller, S3Options options, Action<ClientConfig> aim) : RefreshingAWSCredentials
{
    protected override CredentialsRefreshState GenerateNewCredentials() => GenerateNewCredentialsAsync().GetAwaiter().GetResult();

    protected override async Task<CredentialsRefreshState> GenerateNewCredentialsAsync()
    {
        PreemptExpiryTime = TimeSpan.FromMinutes(10);
        var config = new AmazonSecurityTokenServiceConfig();
        aim(config);
        using var sts = new AmazonSecurityTokenServiceClient(caller, config);
        var request = new AssumeRoleRequest
        {
            RoleArn = options.RoleArn,
            RoleSessionName = "flint",
            ExternalId = options.ExternalId,
        };
        var role = (await sts.AssumeRoleAsync(request).ConfigureAwait(false)).Credentials;
        return new(new(role.AccessKeyId, role.SecretAccessKey, role.SessionToken), role.Expiration!.Value.ToUniversalTime());
    }
}

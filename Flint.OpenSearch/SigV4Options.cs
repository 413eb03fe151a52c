using System.Text;

namespace Flint.OpenSearch;

/// <summary>Signs requests for Amazon OpenSearch Service or Serverless.</summary>
public sealed record SigV4Options
{
    public const string DomainService = "es";
    public const string ServerlessService = "aoss";

    /// <summary>By default the region in an Amazon host name, or else that of the variable <c>AWS_REGION</c>.</summary>
    public string? Region { get; init; }

    /// <summary>By default <c>aoss</c> for a Serverless collection, and otherwise <c>es</c>.</summary>
    public string? Service { get; init; }

    /// <summary>Without keys, the <c>AWSCredentials</c> registered as a service are used, or else AWS's default chain.</summary>
    public string? AccessKey { get; init; }

    public string? SecretKey { get; init; }

    public string? SessionToken { get; init; }

    /// <summary>A role to assume with those credentials. It is assumed again before it expires.</summary>
    public string? RoleArn { get; init; }

    public string? ExternalId { get; init; }

    /// <summary>Where the role is assumed. By default AWS, in the region.</summary>
    public Uri? StsEndpoint { get; init; }

    // Options end up in logs, and credentials must not.
    private bool PrintMembers(StringBuilder text)
    {
        text.Append("Region = ").Append(Region);
        return true;
    }
}

using Amazon;
using Amazon.Runtime;
using Amazon.Runtime.Credentials;
using Amazon.SecurityToken;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Aws;

/// <summary>Signs each attempt at a request with the credentials of that moment. They are first looked for then.</summary>
internal sealed class RequestSigner : IDisposable
{
    private readonly Lock _gate = new();
    private readonly SigV4Options _options;
    private readonly AWSCredentials? _given;
    private readonly SignatureV4 _signature;
    private readonly string _region;
    private AWSCredentials? _credentials;

    /// <param name="provided">Credentials from dependency injection. Keys in the options come first.</param>
    public RequestSigner(OpenSearchOptions options, AWSCredentials? provided)
    {
        _options = options.Signing!;
        _given = AwsKeys.Read("SigV4", _options.AccessKey, _options.SecretKey, _options.SessionToken) ?? provided;
        _region = _options.Region
            ?? (options.Url?.Host.Split('.') is [.., var region, "es" or "aoss", "amazonaws", "com"] ? region : null)
            ?? Environment.GetEnvironmentVariable("AWS_REGION")
            ?? throw new FlintException(ErrorKind.Invalid, "INVALID_OPTION", "SigV4 needs a region, such as us-east-1. Set one.");
        var service = options.IsServerless ? SigV4Options.ServerlessService : SigV4Options.DomainService;
        _signature = new SignatureV4(_region, _options.Service ?? service);
    }

    /// <returns>The session token that the request now carries, if any.</returns>
    public async Task<string?> SignAsync(HttpRequestMessage request, ReadOnlyMemory<byte> body, CancellationToken ct)
    {
        ImmutableCredentials keys;
        try
        {
            keys = await Credentials().GetCredentialsAsync().WaitAsync(ct);
        }
        catch (Exception fault) when (!ct.IsCancellationRequested && fault is AmazonClientException or AmazonServiceException
            or HttpRequestException or IOException or TimeoutException or OperationCanceledException)
        {
            var subject = _options.RoleArn is { } role ? $"assume the role {role}" : "get AWS credentials";
            throw new FlintException(ErrorKind.Unavailable, "AWS_CREDENTIALS_UNAVAILABLE",
                $"Cannot {subject} for OpenSearch: {fault.Message.TrimEnd().TrimEnd('.')}. "
                + "Check the keys, or the role of this machine and what it may assume.", fault);
        }

        _signature.Sign(request, body.Span, keys, DateTimeOffset.UtcNow);
        return keys.Token;
    }

    /// <summary>Drops credentials that the server calls expired. False if another attempt would fare no better.</summary>
    public bool TryRenew(Reply reply)
    {
        if (reply.Status == 403 && reply.Body.AsSpan().IndexOf("expired"u8) >= 0
            && Credentials() is RefreshingAWSCredentials stale)
        {
            stale.ClearCredentials();
            return true;
        }

        return false;
    }

    public void Dispose()
    {
        if (_options.RoleArn is not null)
        {
            (_credentials as AssumedRole)?.Dispose();
        }
    }

    private AWSCredentials Credentials()
    {
        lock (_gate)
        {
            if (_credentials is null)
            {
                var caller = _given
                    ?? DefaultAWSCredentialsIdentityResolver.GetCredentials(new AmazonSecurityTokenServiceConfig());
                _credentials = _options.RoleArn is { } role ? new AssumedRole(caller, role, _options.ExternalId, Aim) : caller;
            }

            return _credentials;
        }
    }

    private void Aim(ClientConfig sts)
    {
        if (_options.StsEndpoint is { } endpoint)
        {
            sts.ServiceURL = endpoint.ToString();
            sts.AuthenticationRegion = _region;
        }
        else
        {
            sts.RegionEndpoint = RegionEndpoint.GetBySystemName(_region);
        }
    }
}

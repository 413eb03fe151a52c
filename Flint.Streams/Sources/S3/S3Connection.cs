using System.Net;
using Amazon;
using Amazon.Runtime;
using Amazon.Runtime.Credentials;
using Amazon.S3;
using Flint.OpenSearch.Aws;
using Flint.Sql.Errors;

namespace Flint.Streams.Sources.S3;

/// <summary>
/// The process's S3 client, made at first use. Its faults come out as errors that name the location and the remedy.
/// </summary>
/// <param name="provided">Credentials from dependency injection. Keys in the options come first.</param>
internal sealed class S3Connection(S3Options options, AWSCredentials? provided) : IDisposable
{
    private readonly Lock _gate = new();
    private AmazonS3Client? _client;
    private AssumedRole? _role;

    public int Parallelism => Math.Max(1, options.ParallelDownloads);

    private AmazonS3Client Client
    {
        get
        {
            lock (_gate)
            {
                return _client ??= Connect();
            }
        }
    }

    public async Task<T> CallAsync<T>(S3Location location, Func<IAmazonS3, Task<T>> request, CancellationToken cancellation)
    {
        try
        {
            return await request(Client);
        }
        catch (Exception fault) when (!cancellation.IsCancellationRequested && fault is AmazonServiceException
            or AmazonClientException or HttpRequestException or IOException or TimeoutException or OperationCanceledException)
        {
            throw Explain(location, fault);
        }
    }

    public void Dispose()
    {
        _client?.Dispose();
        _role?.Dispose();
    }

    private static FlintException Explain(S3Location location, Exception fault)
    {
        var (kind, code, remedy) = fault switch
        {
            AmazonServiceException { ErrorCode: "ExpiredToken" or "RequestTimeout" or "RequestTimeTooSkewed" or "Throttling" } =>
                (ErrorKind.Unavailable, "S3_UNAVAILABLE", "If this lasts, check the credentials' lifetime and the clock."),
            AmazonServiceException { ErrorCode: "NoSuchBucket" } =>
                (ErrorKind.NotFound, "S3_BUCKET_NOT_FOUND", "Check the bucket's name and the endpoint."),
            AmazonServiceException { ErrorCode: "NoSuchKey" or "PreconditionFailed" or "InvalidRange" } =>
                (ErrorKind.Failed, ITableSource.InputLost, "It was removed or overwritten: put it back, or rebuild the index."),
            AmazonServiceException { ErrorCode: "PermanentRedirect" or "AuthorizationHeaderMalformed" } =>
                (ErrorKind.Failed, "S3_WRONG_REGION", "Set the S3 region to the bucket's."),
            AmazonServiceException { StatusCode: HttpStatusCode.Forbidden or HttpStatusCode.Unauthorized } =>
                (ErrorKind.Forbidden, "S3_ACCESS_DENIED", "Check the credentials, the role and the bucket's policy."),
            AmazonServiceException { StatusCode: >= HttpStatusCode.BadRequest and < HttpStatusCode.TooManyRequests } =>
                (ErrorKind.Failed, "S3_REFUSED", "Check the location and the S3 settings."),
            _ => (ErrorKind.Unavailable, "S3_UNAVAILABLE", "Check the endpoint, the network and the credentials."),
        };
        return new(kind, code, $"S3 failed for '{location}': {fault.Message.TrimEnd().TrimEnd('.')}. {remedy}", fault);
    }

    private AmazonS3Client Connect()
    {
        var config = new AmazonS3Config
        {
            ForcePathStyle = options.PathStyle ?? options.Endpoint is not null,
            MaxErrorRetry = 2,
            Timeout = TimeSpan.FromMinutes(2),

            // Many servers that speak S3 do not know the newer checksums.
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };
        Aim(config, options.Endpoint);

        var credentials = AwsKeys.Read("S3", options.AccessKey, options.SecretKey, options.SessionToken)
            ?? provided
            ?? DefaultAWSCredentialsIdentityResolver.GetCredentials(config);
        if (options.RoleArn is not null)
        {
            _role = new AssumedRole(
                credentials, options.RoleArn, options.ExternalId, sts => Aim(sts, options.StsEndpoint ?? options.Endpoint));
        }

        return new(_role ?? credentials, config);
    }

    private void Aim(ClientConfig config, Uri? endpoint)
    {
        var region = options.Region ?? Environment.GetEnvironmentVariable("AWS_REGION");
        if (endpoint is null)
        {
            config.RegionEndpoint = region is null
                ? FallbackRegionFactory.GetRegionEndpoint() ?? RegionEndpoint.USEast1
                : RegionEndpoint.GetBySystemName(region);
        }
        else
        {
            config.ServiceURL = endpoint.ToString();
            config.AuthenticationRegion = region ?? RegionEndpoint.USEast1.SystemName;
        }
    }
}

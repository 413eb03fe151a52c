using Amazon.Runtime;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Aws;

internal static class AwsKeys
{
    /// <summary>The credentials that configured keys stand for, or null if there are none.</summary>
    /// <param name="owner">What they are for, such as <c>S3</c>.</param>
    public static AWSCredentials? Read(string owner, string? accessKey, string? secretKey, string? sessionToken) =>
        (accessKey, secretKey, sessionToken) switch
        {
            (null, null, _) => null,
            (null, _, _) or (_, null, _) => throw new FlintException(ErrorKind.Invalid, "INVALID_OPTION",
                $"{owner} has only one of its access key and its secret key. Give both, or neither."),
            (_, _, null) => new BasicAWSCredentials(accessKey, secretKey),
            _ => new SessionAWSCredentials(accessKey, secretKey, sessionToken),
        };
}

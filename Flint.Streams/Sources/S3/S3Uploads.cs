using Amazon.S3;
using Amazon.S3.Model;

namespace Flint.Streams.Sources.S3;

/// <summary>
/// Uploads files with plain bodies. The SDK's transfer utility always signs in chunks, and some servers store that framing as if
/// it were content.
/// </summary>
internal static class S3Uploads
{
    private const long PartBytes = 32 << 20;
    private const int MostParts = 10_000;

    public static Task UploadAsync(this S3Connection s3, string path, S3Location target, CancellationToken cancellation) =>
        s3.CallAsync<object>(target, async client => new FileInfo(path).Length <= PartBytes
            ? await client.PutObjectAsync(
                new() { BucketName = target.Bucket, Key = target.Key, FilePath = path, UseChunkEncoding = false }, cancellation)
            : await UploadInPartsAsync(client, path, target, cancellation), cancellation);

    private static async Task<CompleteMultipartUploadResponse> UploadInPartsAsync(
        IAmazonS3 client, string path, S3Location target, CancellationToken cancellation)
    {
        var length = new FileInfo(path).Length;
        var partBytes = Math.Max(PartBytes, (length / MostParts) + 1);
        var upload = (await client.InitiateMultipartUploadAsync(target.Bucket, target.Key, cancellation)).UploadId;
        try
        {
            var parts = new List<PartETag>();
            for (long offset = 0; offset < length; offset += partBytes)
            {
                var part = new UploadPartRequest
                {
                    BucketName = target.Bucket,
                    Key = target.Key,
                    UploadId = upload,
                    PartNumber = parts.Count + 1,
                    FilePath = path,
                    FilePosition = offset,
                    PartSize = Math.Min(partBytes, length - offset),
                    UseChunkEncoding = false,
                };
                parts.Add(new(parts.Count + 1, (await client.UploadPartAsync(part, cancellation)).ETag));
            }

            return await client.CompleteMultipartUploadAsync(
                new() { BucketName = target.Bucket, Key = target.Key, UploadId = upload, PartETags = parts }, cancellation);
        }
        catch
        {
            // Parts that are left behind are billed. If this fails too, the first fault is the one to report.
            using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(5));
            Task aborting = client.AbortMultipartUploadAsync(target.Bucket, target.Key, upload, patience.Token);
            await aborting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }
}

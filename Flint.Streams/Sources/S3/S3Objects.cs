using System.Buffers;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using Amazon.S3;
using Amazon.S3.Model;
using Microsoft.Win32.SafeHandles;

namespace Flint.Streams.Sources.S3;

/// <summary>One upload of an object. Reading it fails once another has taken its place.</summary>
internal sealed record ObjectVersion(S3Location Location, string ETag, long Size);

/// <summary>The requests that Flint makes of S3.</summary>
internal static class S3Objects
{
    private const int PartBytes = 8 << 20;

    /// <summary>A response that stalls is given up after this long. The client's own timeout ends with the headers.</summary>
    private static readonly TimeSpan PartDeadline = TimeSpan.FromMinutes(5);

    /// <param name="delimiter">Null lists everything below the prefix, without folders.</param>
    public static async IAsyncEnumerable<ListObjectsV2Response> ListAsync(
        this S3Connection s3, S3Location prefix, string? delimiter, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var request = new ListObjectsV2Request { BucketName = prefix.Bucket, Prefix = prefix.Key, Delimiter = delimiter };
        do
        {
            var page = await s3.CallAsync(prefix, client => client.ListObjectsV2Async(request, cancellation), cancellation);
            page.S3Objects ??= [];
            page.CommonPrefixes ??= [];
            yield return page;
            request.ContinuationToken = page.IsTruncated == true ? page.NextContinuationToken : null;
        }
        while (request.ContinuationToken is not null);
    }

    /// <summary>Null if no object has exactly this key.</summary>
    public static async Task<S3Object?> FindAsync(this S3Connection s3, S3Location location, CancellationToken cancellation)
    {
        var request = new ListObjectsV2Request { BucketName = location.Bucket, Prefix = location.Key, MaxKeys = 1 };
        var page = await s3.CallAsync(location, client => client.ListObjectsV2Async(request, cancellation), cancellation);
        return page.S3Objects?.Find(found => found.Key == location.Key);
    }

    public static Task ReadAsync(
        this S3Connection s3, ObjectVersion version, long offset, Memory<byte> into, CancellationToken cancellation) =>
        s3.CallAsync(version.Location, async client =>
        {
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            deadline.CancelAfter(PartDeadline);
            var request = new GetObjectRequest
            {
                BucketName = version.Location.Bucket,
                Key = version.Location.Key,
                EtagToMatch = version.ETag,
                ByteRange = new(offset, offset + into.Length - 1),
            };
            using var response = await client.GetObjectAsync(request, deadline.Token);

            // Not every server that speaks S3 honours If-Match.
            if (response.ETag is { } tag && tag.Trim('"') != version.ETag.Trim('"'))
            {
                throw new AmazonS3Exception("The object has another ETag") { ErrorCode = "PreconditionFailed" };
            }

            await response.ResponseStream.ReadExactlyAsync(into, deadline.Token);
            return into.Length;
        }, cancellation);

    /// <summary>Fails as reading them would, if one of the objects is gone or replaced. None may be empty.</summary>
    public static Task RequireAsync(this S3Connection s3, IEnumerable<ObjectVersion> objects, CancellationToken cancellation) =>
        Parallel.ForEachAsync(
            objects,
            new ParallelOptions { MaxDegreeOfParallelism = s3.Parallelism, CancellationToken = cancellation },
            async (version, token) => await s3.ReadAsync(version, 0, new byte[1], token));

    /// <summary>Copies objects to local files, in parts, several at a time.</summary>
    public static Task DownloadAsync(
        this S3Connection s3, IEnumerable<(ObjectVersion Version, string Path)> objects, CancellationToken cancellation)
    {
        var limit = new ParallelOptions { MaxDegreeOfParallelism = s3.Parallelism, CancellationToken = cancellation };
        var parts = objects.SelectMany(download => PartsOf(download.Version), (download, part) => (download, part));
        return Parallel.ForEachAsync(parts, limit, async (next, token) =>
        {
            var ((version, path), (offset, length)) = next;
            using var buffer = MemoryPool<byte>.Shared.Rent(length);
            await s3.ReadAsync(version, offset, buffer.Memory[..length], token);
            using var file = OpenShared(path);
            await RandomAccess.WriteAsync(file, buffer.Memory[..length], offset, token);
        });
    }

    /// <summary>Whether an object begins with an earlier upload. It can be told only if that one's ETag is its MD5.</summary>
    public static async Task<bool> ExtendsAsync(
        this S3Connection s3, ObjectVersion current, ObjectVersion earlier, CancellationToken cancellation)
    {
        var digest = earlier.ETag.Trim('"');
        if (current.Size < earlier.Size || digest.Length != 2 * MD5.HashSizeInBytes)
        {
            return false;
        }

        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.MD5);
        var buffer = new byte[Math.Min(PartBytes, earlier.Size)];
        foreach (var (offset, length) in PartsOf(earlier))
        {
            await s3.ReadAsync(current, offset, buffer.AsMemory(0, length), cancellation);
            hash.AppendData(buffer, 0, length);
        }

        return Convert.ToHexString(hash.GetHashAndReset()).Equals(digest, StringComparison.OrdinalIgnoreCase);
    }

    public static Task DeleteAsync(this S3Connection s3, S3Location target, CancellationToken cancellation) =>
        s3.CallAsync(target, client => client.DeleteObjectAsync(target.Bucket, target.Key, cancellation), cancellation);

    private static SafeFileHandle OpenShared(string path) =>
        File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite);

    private static IEnumerable<(long Offset, int Length)> PartsOf(ObjectVersion version)
    {
        for (long offset = 0; offset < version.Size; offset += PartBytes)
        {
            yield return (offset, (int)Math.Min(PartBytes, version.Size - offset));
        }
    }
}

using System.Text;
using Flint.Benchmarks.Servers;
using Flint.Streams.Sources;

namespace Flint.Tests.Sources;

/// <summary>The S3 server that tests share. Using it skips the test if there is none.</summary>
public sealed class S3Server : IAsyncLifetime
{
    private LocalS3 _server;

    public S3Options Options => Server.Options;

    private LocalS3 Server
    {
        get
        {
            Skip.If(_server is null, LocalS3.Absence);
            return _server;
        }
    }

    public async Task InitializeAsync() => _server = await LocalS3.StartAsync();

    public Task<string> NewBucketAsync() => Server.NewBucketAsync();

    public Task PutAsync(string bucket, string key, string text) => PutAsync(bucket, key, Encoding.UTF8.GetBytes(text));

    public Task PutAsync(string bucket, string key, byte[] bytes) => Server.PutAsync(bucket, key, bytes);

    public async Task<List<string>> KeysAsync(string bucket, string prefix)
    {
        var page = await Server.Client.ListObjectsV2Async(new() { BucketName = bucket, Prefix = prefix });
        return page.S3Objects?.ConvertAll(found => found.Key) ?? [];
    }

    public Task DeleteAsync(string bucket, string key) => Server.Client.DeleteObjectAsync(bucket, key);

    public Task DisposeAsync() => _server?.DisposeAsync().AsTask() ?? Task.CompletedTask;
}

[CollectionDefinition(nameof(S3Server))]
public sealed class SharedS3Server : ICollectionFixture<S3Server>;

using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using Flint.Streams.Sources;

namespace Flint.Tests.Sources;

/// <summary>The S3 server at FLINT_TEST_S3_URL, or else a moto_server or s3rver started on loopback.</summary>
public sealed class S3Server : IAsyncLifetime, IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("flint-s3-").FullName;
    private Process _process;
    private S3Options _options;
    private AmazonS3Client _client;

    /// <summary>Skips the test if there is no server.</summary>
    public S3Options Options
    {
        get
        {
            Skip.If(_options is null, "No S3 server: set FLINT_TEST_S3_URL, or install moto_server or s3rver.");
            return _options;
        }
    }

    public async Task InitializeAsync()
    {
        Environment.SetEnvironmentVariable("AWS_EC2_METADATA_DISABLED", "true");
        if ((Environment.GetEnvironmentVariable("FLINT_TEST_S3_URL") ?? await StartAsync()) is not { } url)
        {
            return;
        }

        // s3rver knows only these keys, and moto takes any.
        _options = new()
        {
            Endpoint = new(url),
            AccessKey = Environment.GetEnvironmentVariable("FLINT_TEST_S3_ACCESS_KEY") ?? "S3RVER",
            SecretKey = Environment.GetEnvironmentVariable("FLINT_TEST_S3_SECRET_KEY") ?? "S3RVER",
        };
        _client = new(_options.AccessKey, _options.SecretKey, new AmazonS3Config
        {
            ServiceURL = url,
            AuthenticationRegion = "us-east-1",
            ForcePathStyle = true,
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
        });
    }

    public async Task<string> NewBucketAsync()
    {
        _ = Options;
        var name = $"flint-{Guid.NewGuid():N}";
        await _client.PutBucketAsync(name);
        return name;
    }

    public Task PutAsync(string bucket, string key, string text) => PutAsync(bucket, key, Encoding.UTF8.GetBytes(text));

    public Task PutAsync(string bucket, string key, byte[] bytes) => _client.PutObjectAsync(
        new PutObjectRequest { BucketName = bucket, Key = key, InputStream = new MemoryStream(bytes), UseChunkEncoding = false });

    public async Task<List<string>> KeysAsync(string bucket, string prefix)
    {
        var page = await _client.ListObjectsV2Async(new() { BucketName = bucket, Prefix = prefix });
        return page.S3Objects?.ConvertAll(found => found.Key) ?? [];
    }

    public Task DeleteAsync(string bucket, string key) => _client.DeleteObjectAsync(bucket, key);

    public void Dispose() => _client?.Dispose();

    public async Task DisposeAsync()
    {
        if (_process is not null)
        {
            _process.Kill(entireProcessTree: true);
            await _process.WaitForExitAsync();
            _process.Dispose();
        }

        Directory.Delete(_folder, recursive: true);
    }

    private static string Installed(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Select(folder => Path.Join(folder, program)).FirstOrDefault(File.Exists);

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private async Task<string> StartAsync()
    {
        var port = FreePort();
        ProcessStartInfo start = (Installed("moto_server"), Installed("s3rver")) switch
        {
            ({ } moto, _) => new(moto, ["-H", "127.0.0.1", "-p", $"{port}"]),
            (_, { } s3rver) => new(s3rver, ["-a", "127.0.0.1", "-p", $"{port}", "-d", _folder, "--silent"])
            {
                // Its page tokens use a cipher that newer versions of Node have retired.
                Environment = { ["NODE_OPTIONS"] = "--openssl-legacy-provider" },
            },
            _ => null,
        };
        if (start is null)
        {
            return null;
        }

        start.RedirectStandardOutput = start.RedirectStandardError = true;
        _process = Process.Start(start);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (true)
        {
            try
            {
                using var probe = new TcpClient();
                await probe.ConnectAsync(IPAddress.Loopback, port, deadline.Token);
                return $"http://127.0.0.1:{port}";
            }
            catch (SocketException) when (!_process.HasExited)
            {
                await Task.Delay(100, deadline.Token);
            }
        }
    }
}

[CollectionDefinition(nameof(S3Server))]
public sealed class SharedS3Server : ICollectionFixture<S3Server>;

using System.Diagnostics;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using Flint.Streams.Sources;

namespace Flint.Benchmarks.Servers;

/// <summary>The S3 server at FLINT_TEST_S3_URL, or else a minio or moto_server started on loopback. Tests use it too.</summary>
internal sealed class LocalS3 : IAsyncDisposable
{
    public const string Absence = "No S3 server: set FLINT_TEST_S3_URL, or install minio or moto_server.";

    private const string Key = "flint-tests";

    private readonly Process? _process;
    private readonly string? _folder;

    private LocalS3(string url, Process? process = null, string? folder = null)
    {
        _process = process;
        _folder = folder;
        Options = new()
        {
            Endpoint = new(url),
            AccessKey = Environment.GetEnvironmentVariable("FLINT_TEST_S3_ACCESS_KEY") ?? Key,
            SecretKey = Environment.GetEnvironmentVariable("FLINT_TEST_S3_SECRET_KEY") ?? Key,
        };
        Client = new(Options.AccessKey, Options.SecretKey, new AmazonS3Config
        {
            ServiceURL = url,
            AuthenticationRegion = "us-east-1",
            ForcePathStyle = true,
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        });
    }

    public S3Options Options { get; }

    public AmazonS3Client Client { get; }

    /// <summary>Null if there is no server.</summary>
    public static async Task<LocalS3?> StartAsync()
    {
        Environment.SetEnvironmentVariable("AWS_EC2_METADATA_DISABLED", "true");
        if (Environment.GetEnvironmentVariable("FLINT_TEST_S3_URL") is { } outside)
        {
            return new(outside);
        }

        var port = SparePort.Find();
        var folder = Path.Join(Path.GetTempPath(), $"flint-s3-{Guid.NewGuid():N}");
        if (InstalledServer(port, folder) is not { } start)
        {
            return null;
        }

        Directory.CreateDirectory(folder);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        var process = Process.Start(start)!;
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        var server = new LocalS3($"http://127.0.0.1:{port}", process, folder);
        await server.UntilReadyAsync();
        return server;
    }

    public async Task<string> NewBucketAsync()
    {
        var name = $"flint-{Guid.NewGuid():N}";
        await Client.PutBucketAsync(name);
        return name;
    }

    public Task PutAsync(string bucket, string key, byte[] bytes) => Client.PutObjectAsync(
        new PutObjectRequest { BucketName = bucket, Key = key, InputStream = new MemoryStream(bytes), UseChunkEncoding = false });

    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        if (_process is not null)
        {
            _process.Kill(entireProcessTree: true);
            await _process.WaitForExitAsync();
            _process.Dispose();
            Directory.Delete(_folder!, recursive: true);
        }
    }

    private static ProcessStartInfo? InstalledServer(int port, string folder) =>
        (Installed("minio"), Installed("moto_server")) switch
        {
            ({ } minio, _) => new(minio, ["server", "--quiet", "--address", $"127.0.0.1:{port}", folder])
            {
                Environment =
                {
                    ["MINIO_ROOT_USER"] = Key,
                    ["MINIO_ROOT_PASSWORD"] = Key,
                    ["MINIO_BROWSER"] = "off",
                    ["MINIO_UPDATE"] = "off",
                },
            },
            (_, { } moto) => new(moto, ["-H", "127.0.0.1", "-p", $"{port}"]),
            _ => null,
        };

    private static string? Installed(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Select(folder => Path.Join(folder, program)).FirstOrDefault(File.Exists);

    // MinIO listens before it serves.
    private async Task UntilReadyAsync()
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (true)
        {
            try
            {
                await Client.ListBucketsAsync(deadline.Token);
                return;
            }
            catch (Exception fault) when (fault is HttpRequestException or AmazonServiceException && !_process!.HasExited)
            {
                await Task.Delay(100, deadline.Token);
            }
        }
    }
}

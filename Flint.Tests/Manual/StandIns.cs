using System.Text.RegularExpressions;
using Flint.Host.Hosting;
using Flint.LocalStore;
using Flint.Streams.Sources;
using Flint.Tests.Sources;

namespace Flint.Tests.Manual;

/// <summary>The servers and the folder that a page's examples get in place of those that they name.</summary>
internal sealed class StandIns : IAsyncDisposable
{
    public const string Service = "127.0.0.1:8470";

    private readonly ScratchDirectory _folder = new("manual");
    private readonly Dictionary<string, string> _addresses = [];
    private LocalStoreServer _store;
    private KafkaBroker _kafka;
    private S3Server _s3;

    /// <summary>Stands for <c>/data</c>, and starts as a copy of the samples.</summary>
    public string Files => Path.Combine(_folder.Path, "files");

    public Uri OpenSearch => _store.Url;

    public S3Options S3 => _s3?.Options ?? new S3Options();

    /// <summary>Starts the servers that the text names.</summary>
    public async Task StartAsync(string examples)
    {
        Repository.Copy("config/samples", Files);
        _store = await LocalStoreServer.StartAsync(Path.Combine(_folder.Path, "store"), port: 0);
        _addresses["https://search:9200"] = _addresses["http://127.0.0.1:9270"] = $"http://{OpenSearch.Authority}";
        if (examples.Contains("broker:9092"))
        {
            _kafka = new KafkaBroker(ownCluster: true);
            await _kafka.SendRecordAsync(new() { Key = "1"u8.ToArray(), Value = """{"id":1}"""u8.ToArray() }, topic: "orders");
            _addresses["broker:9092"] = _kafka.Servers;
        }

        if (examples.Contains("s3://bucket"))
        {
            _s3 = new S3Server();
            await _s3.InitializeAsync();
            _addresses["s3://bucket"] = $"s3://{await _s3.NewBucketAsync()}";
        }
    }

    public void UseService(string url) => _addresses[$"http://{Service}"] = url.TrimEnd('/');

    /// <summary>The addresses in the text for which nothing stands in.</summary>
    public IEnumerable<string> Outside(string text) =>
        Regex.Matches(Regex.Replace(text, KnownAddresses(), ""), @"\w+://[\w\[$][^\s'""/]*|[\w.-]+:\d{4,5}\b")
            .Select(match => match.Value);

    /// <summary>Refuses text that would reach anything but the test's own servers.</summary>
    public string Apply(string text)
    {
        Assert.True(!Outside(text).Any(), $"Nothing stands in for {string.Join(", ", Outside(text))}.");
        var redirected = Regex.Replace(text, KnownAddresses(), match => _addresses[match.Value]);
        return Regex.Replace(redirected, @"(?<=['""\s=])/data\b", _ => Files.Replace('\\', '/'));
    }

    public async ValueTask DisposeAsync()
    {
        _kafka?.Dispose();
        if (_s3 is not null)
        {
            await _s3.DisposeAsync();
        }

        if (_store is not null)
        {
            await _store.DisposeAsync();
        }

        _folder.Dispose();
    }

    private string KnownAddresses() => $@"(?:{string.Join('|', _addresses.Keys.Select(Regex.Escape))})(?![\w.-])";
}

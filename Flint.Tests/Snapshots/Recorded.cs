using System.Formats.Tar;
using System.IO.Compression;
using System.Text.Json.Nodes;
using Flint.Tests.OpenSearch;

namespace Flint.Tests.Snapshots;

internal sealed record Exchange(string Method, string Path, JsonNode Body, int Status, JsonNode Response);

internal static class Recorded
{
    public static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, "Recordings", "Snapshots", name);

    public static JsonArray Read(string name) => JsonNode.Parse(File.ReadAllText(PathOf(name))).AsArray();

    public static List<Exchange> Transcript(string name) =>
    [
        .. Read(name + ".json").Select(
            step =>
                new Exchange((string)step["method"], (string)step["path"], step["body"], (int)step["status"], step["response"])),
    ];

    public static string Unpack(string archive, string root)
    {
        var folder = Directory.CreateDirectory(Path.Combine(root, archive)).FullName;
        using var content = new GZipStream(File.OpenRead(PathOf(archive + ".tar.gz")), CompressionMode.Decompress);
        TarFile.ExtractToDirectory(content, folder, overwriteFiles: true);
        return folder;
    }

    /// <summary>A server that gives these replies in order, and refuses a request with another method or path.</summary>
    public static async Task<FaultProxy> ReplayAsync(IEnumerable<Exchange> transcript)
    {
        var server = await FaultProxy.StartAsync(new Uri("http://127.0.0.1"));
        var steps = new Queue<Exchange>(transcript);
        server.Choose = request =>
        {
            var reply = steps.TryPeek(out var step) && (step.Method, step.Path) == (request.Method, request.Target)
                ? new ProxiedReply(steps.Dequeue().Status, step.Response.ToJsonString())
                : new ProxiedReply(400, $"{request.Method} {request.Target} came in place of {step?.Method} {step?.Path}");
            return (_, _) => Task.FromResult(reply);
        };
        return server;
    }

    public static void AssertSame(JsonNode expected, JsonNode actual) =>
        Assert.True(
            JsonNode.DeepEquals(expected, actual), $"Expected {expected?.ToJsonString()}\nbut got {actual?.ToJsonString()}");

    public static void AssertHeard(IReadOnlyList<Exchange> transcript, FaultProxy server)
    {
        Assert.Equal(
            transcript.Select(step => (step.Method, step.Path)), server.Requests.Select(sent => (sent.Method, sent.Target)));
        foreach (var (step, sent) in transcript.Zip(server.Requests).Where(pair => !pair.Second.IsBulk))
        {
            AssertSame(step.Body, sent.Body.Length == 0 ? null : JsonNode.Parse(sent.Body));
        }
    }
}

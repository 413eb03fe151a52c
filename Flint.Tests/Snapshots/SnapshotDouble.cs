using System.Text.Json.Nodes;
using Flint.OpenSearch.Snapshots;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Snapshots;

/// <summary>
/// Adds snapshots to the test store, for tests of all that surrounds them. Its repositories have the real layout, but a shard's
/// blob holds the bulk lines that it was sent. It proves nothing about OpenSearch; the recordings do.
/// </summary>
internal sealed class SnapshotDouble : IAsyncDisposable
{
    private readonly List<string> _documents = [];
    private JsonNode _index;
    private string _location;

    public FaultProxy Proxy { get; private init; }

    public int Snapshots { get; private set; }

    /// <summary>The disk is full once this many snapshots are taken.</summary>
    public int Room { get; set; } = int.MaxValue;

    /// <summary>Takes an S3 repository's settings, and gives a local folder with its files.</summary>
    public Func<JsonNode, Task<string>> FetchFromS3 { get; set; }

    private int Shards => (int)_index["settings"]["index.number_of_shards"];

    public static async Task<SnapshotDouble> StartAsync()
    {
        var node = new SnapshotDouble { Proxy = await FaultProxy.StartAsync(await TestStore.UrlAsync()) };
        node.Proxy.Choose = _ => node.AnswerAsync;
        return node;
    }

    public ValueTask DisposeAsync() => Proxy.DisposeAsync();

    private async Task<ProxiedReply> AnswerAsync(ProxiedRequest request, Func<ProxiedRequest, Task<ProxiedReply>> forward)
    {
        var body = request.IsBulk || request.Body.Length == 0 ? null : JsonNode.Parse(request.Body);
        switch (request.Method, request.Target.Split('?')[0].Split('/')[1..])
        {
            case ("PUT", ["_snapshot", _]):
                _location = (string)body["type"] == "s3"
                    ? await FetchFromS3(body["settings"])
                    : (string)body["settings"]["location"];
                return new(200, "{}");
            case ("PUT", ["_snapshot", _, _]):
                return Snapshots == Room
                    ? new(500, Recorded.Transcript("2.19/builder-disk-full")[1].Response.ToJsonString())
                    : TakeSnapshot((string)body["indices"]);
            case ("POST", ["_snapshot", _, _, "_restore"]):
                return await RestoreAsync(body, request, forward);
            case (_, ["_snapshot", ..]):
                return new(200, """{"snapshots": [{"state": "SUCCESS"}]}""");
            case (_, ["_cat", "shards", _]):
                return new(200, $"[{string.Join(',', Enumerable.Repeat("""{"prirep": "p", "state": "STARTED"}""", Shards))}]");
            case (_, [_, "_forcemerge"]):
                return new(200, """{"_shards": {"failed": 0}}""");
            case ("PUT", [_]):
                _index = body;
                _documents.Clear();
                break;
            case (_, [_, "_bulk"]):
                lock (_documents)
                {
                    _documents.AddRange(
                        request.Body.TrimEnd('\n').Split('\n').Chunk(2).Select(lines => $"{lines[0]}\n{lines[1]}\n"));
                }

                break;
        }

        return await forward(request);
    }

    private ProxiedReply TakeSnapshot(string index)
    {
        var id = $"{Guid.NewGuid():N}";
        var byShard = _documents.ToLookup(
            lines => new ShardRouting(Shards).ShardOf((string)JsonNode.Parse(lines.Split('\n')[0])["index"]["_id"]));
        foreach (var shard in Enumerable.Range(0, Shards))
        {
            Write($"indices/{id}/{shard}/snap-{id}.dat", "");
            Write($"indices/{id}/{shard}/index-{id}", "");
            Write($"indices/{id}/{shard}/__{id}", string.Concat(byShard[shard]));
        }

        var generations = string.Join(',', Enumerable.Repeat($"\"{id}\"", Shards));
        Write($"meta-{id}.dat", "");
        Write($"indices/{id}/meta-{id}.dat", "");
        Write($"snap-{id}.dat", _index.ToJsonString());
        Write("index-0", $$"""
            {"snapshots": [{"uuid": "{{id}}"}],
             "indices": {"{{index}}": {"id": "{{id}}", "shard_generations": [{{generations}}]} } }
            """);
        Snapshots++;
        return new(200, $$"""{"snapshot": {"state": "SUCCESS", "shards": {"successful": {{Shards}} } } }""");
    }

    private async Task<ProxiedReply> RestoreAsync(
        JsonNode body, ProxiedRequest request, Func<ProxiedRequest, Task<ProxiedReply>> forward)
    {
        _index = JsonNode.Parse(File.ReadAllText(Directory.GetFiles(_location, "snap-*.dat").Single()));
        _index["settings"].AsObject().Remove("index.refresh_interval");
        _index["settings"]["index.hidden"] = (bool?)body["index_settings"]["index.hidden"] ?? false;
        var target = $"/{body["rename_replacement"]}";
        var blobs = Directory.GetFiles(Path.Combine(_location, "indices"), "__*", SearchOption.AllDirectories);
        await forward(request with { Method = "PUT", Target = target, Body = _index.ToJsonString() });
        await forward(
            request with { Target = $"{target}/_bulk?refresh=true", Body = string.Concat(blobs.Select(File.ReadAllText)) });
        return new(200, """{"accepted": true}""");
    }

    private void Write(string name, string content)
    {
        var path = Path.Combine(_location, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        File.WriteAllText(path, content);
    }
}

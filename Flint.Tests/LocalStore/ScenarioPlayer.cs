using System.IO.Compression;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Flint.Tests.LocalStore;

/// <summary>Plays one recorded scenario against a server, and lists the answers that differ.</summary>
internal sealed partial class ScenarioPlayer(Uri server, int majorVersion, Func<TimeSpan, Task> wait)
{
    private const int MaxPages = 200;
    private static readonly JsonSerializerOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
    private static readonly UriCreationOptions AsWritten = new() { DangerousDisablePathAndQueryCanonicalization = true };

    private readonly Dictionary<string, JsonNode> _variables = [];
    private readonly List<string> _gathered = [];

    /// <summary>Goes on after a difference, so that the last steps still clean up.</summary>
    public async Task<List<string>> PlayAsync(JsonNode scenario)
    {
        var differences = new List<string>();
        foreach (var (position, step) in scenario["steps"].AsArray().Index())
        {
            await wait(TimeSpan.FromSeconds((double?)step["wait"] ?? 0));
            var found = Check(step, await SendPagesAsync(step));
            var place = $"step {position + 1}, {step["method"]} {step["path"]}";
            differences.AddRange(found.Select(difference => $"{place}: {difference}"));
        }

        return differences;
    }

    private static bool IsSet(JsonNode step, string key) => (bool?)step[key] ?? false;

    private static JsonNode Pick(JsonNode reply, string path) => path.Split('.').Aggregate(reply, (node, key) => node switch
    {
        JsonArray array when int.TryParse(key, out var position) => array.ElementAtOrDefault(position < 0 ? ^1 : position),
        JsonObject members => members[key],
        _ => null,
    });

    private static string BodyOf(JsonNode step)
    {
        static string Line(JsonNode line) => (line is JsonValue ? (string)line : line.ToJsonString(Plain)) + "\n";

        return step["lines"] is JsonArray lines
            ? string.Concat(lines.Select(Line))
            : step["body"]?.ToJsonString(Plain) ?? (string)step["text"];
    }

    private static byte[] Compress(byte[] bytes)
    {
        using var compressed = new MemoryStream();
        using (var gzip = new GZipStream(compressed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return compressed.ToArray();
    }

    [GeneratedRegex(@"<<([^<>]+)\*(\d+)>>")]
    private static partial Regex Repetition();

    private async Task<StoreAnswer> SendPagesAsync(JsonNode step)
    {
        for (var page = 1; ; page++)
        {
            var answer = await SendAsync(step);
            foreach (var (name, path) in step["save"]?.AsObject() ?? [])
            {
                _variables[name] = Pick(answer.Body, (string)path) ?? _variables.GetValueOrDefault(name);
            }

            var hits = Pick(answer.Body, "hits.hits")?.AsArray() ?? [];
            _gathered.AddRange(IsSet(step, "gather") ? hits.Select(hit => (string)hit["_id"]) : []);
            if (!IsSet(step, "repeat") || hits.Count == 0 || page == MaxPages)
            {
                return answer;
            }
        }
    }

    private async Task<StoreAnswer> SendAsync(JsonNode step)
    {
        var url = new Uri(server.AbsoluteUri.TrimEnd('/') + Expand((string)step["path"]), AsWritten);
        using var request = new HttpRequestMessage(new HttpMethod((string)step["method"]), url);
        if (BodyOf(step) is { } text)
        {
            var bytes = Encoding.UTF8.GetBytes(Expand(text));
            var usualType = step["lines"] is null ? "application/json" : "application/x-ndjson";
            request.Content = new ByteArrayContent(IsSet(step, "gzip") ? Compress(bytes) : bytes);
            request.Content.Headers.ContentType = new((string)step["content_type"] ?? usualType);
            if (IsSet(step, "gzip"))
            {
                request.Content.Headers.ContentEncoding.Add("gzip");
            }
        }

        using var response = await StoreHarness.Http.SendAsync(request);
        var reply = await response.Content.ReadAsStringAsync();
        return new StoreAnswer((int)response.StatusCode, reply.Length == 0 ? null : JsonNode.Parse(reply));
    }

    private string Expand(string text)
    {
        foreach (var (name, value) in _variables)
        {
            text = text.Replace($"\"<<{name}>>\"", value?.ToJsonString(Plain)).Replace($"<<{name}>>", value?.ToString());
        }

        return Repetition().Replace(text, found =>
        {
            var (unit, count) = (found.Groups[1].Value, int.Parse(found.Groups[2].Value));
            return unit.Length == 1 ? new string(unit[0], count) : string.Concat(Enumerable.Repeat(unit, count));
        });
    }

    private List<string> Check(JsonNode step, StoreAnswer answer)
    {
        var recorded = step[$"v{majorVersion}"] ?? step;
        List<string> differences = answer.Status == (int)recorded["status"]
            ? [.. new ReplyComparison(IsSet(step, "unordered")).Differences(recorded["response"], answer.Body)]
            : [$"status {answer.Status}, expected {recorded["status"]}: {answer.Body?.ToJsonString()}"];
        if (step["gathered"] is JsonArray ids)
        {
            if (!ids.Select(id => (string)id).Order().SequenceEqual(_gathered.Order()))
            {
                differences.Add($"gathered [{string.Join(", ", _gathered)}], expected {ids.ToJsonString()}");
            }

            _gathered.Clear();
        }

        return differences;
    }
}

using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.Host.Http;
using Flint.Sql.Errors;
using Flint.Streams;

namespace Flint.Host.Shell;

/// <summary>A session with a running service, through its HTTP API.</summary>
internal sealed class RemoteSession : ISqlSession, IDisposable
{
    private readonly string _session = Guid.NewGuid().ToString("N");
    private readonly string _server;
    private readonly HttpClient _http;

    public RemoteSession(Uri server, string? token)
    {
        _server = server.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/');
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = !server.IsLoopback,
            ConnectTimeout = TimeSpan.FromSeconds(10),
        };

        // A REFRESH answers when it is done, however long that takes.
        _http = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        _http.DefaultRequestHeaders.Authorization = token is null ? null : new AuthenticationHeaderValue("Bearer", token);
    }

    public async Task<Answer> ExecuteAsync(string sql, CancellationToken ct)
    {
        var statement = new JsonObject { ["sql"] = sql, ["session"] = _session };
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{_server}/v1/sql");
        request.Content = new StringContent(statement.ToJsonString(), Encoding.UTF8, "application/json");
        return await SendAsync(request, AnswerOf, ct);
    }

    public async Task<IReadOnlyList<IndexStatus>> GetIndexesAsync(CancellationToken ct)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"{_server}/v1/indexes");
        return await SendAsync(request, body => JsonSerializer.Deserialize(body, ApiJson.Readable.IReadOnlyListIndexStatus)!, ct);
    }

    /// <param name="path">The segments of a route, not yet escaped.</param>
    public async Task<JsonNode> GetAsync(IEnumerable<string> path, CancellationToken ct)
    {
        using var request = new HttpRequestMessage(
            HttpMethod.Get, string.Join('/', path.Select(Uri.EscapeDataString).Prepend(_server)));
        return await SendAsync(request, body => JsonNode.Parse(body) ?? throw new JsonException(), ct);
    }

    public void Dispose() => _http.Dispose();

    private static Answer AnswerOf(byte[] body)
    {
        var result = JsonElement.Parse(body, new JsonDocumentOptions { MaxDepth = 1000 });
        return new Answer(
            [.. result.GetProperty("columns").EnumerateArray().Select(column => column.GetProperty("name").ToString())],
            result.GetProperty("rows").EnumerateArray().ToAsyncEnumerable(),
            [.. result.GetProperty("warnings").EnumerateArray().Select(warning => warning.ToString())]);
    }

    private async Task<T> SendAsync<T>(HttpRequestMessage request, Func<byte[], T> parse, CancellationToken ct)
    {
        try
        {
            using var response = await _http.SendAsync(request, ct);
            return Read(response, await response.Content.ReadAsByteArrayAsync(ct), parse);
        }
        catch (Exception fault) when (fault is HttpRequestException or OperationCanceledException && !ct.IsCancellationRequested)
        {
            throw new FlintException(ErrorKind.Unavailable, "SERVER_UNREACHABLE",
                $"No answer from {_server}: {fault.GetBaseException().Message.TrimEnd('.')}. "
                + "Check that 'flint run' is running there.");
        }
    }

    private T Read<T>(HttpResponseMessage response, byte[] body, Func<byte[], T> parse)
    {
        try
        {
            if (!response.IsSuccessStatusCode)
            {
                throw JsonSerializer.Deserialize(body, ApiJson.Readable.Problem) is { Code: not null, Detail: not null } problem
                    ? problem.ToException()
                    : new JsonException();
            }

            return parse(body);
        }
        catch (Exception fault) when (fault is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw new FlintException(ErrorKind.Failed, "NOT_A_FLINT_SERVER",
                $"{_server} answered with status {(int)response.StatusCode}, and not as Flint does. "
                + "Check the address and the port.");
        }
    }
}

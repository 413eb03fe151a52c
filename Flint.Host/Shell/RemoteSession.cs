using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.Host.Http;
using Flint.Sql.Errors;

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
        var request = new JsonObject { ["sql"] = sql, ["session"] = _session };
        try
        {
            using var content = new StringContent(request.ToJsonString(), Encoding.UTF8, "application/json");
            using var response = await _http.PostAsync($"{_server}/v1/sql", content, ct);
            return Read(response, await response.Content.ReadAsByteArrayAsync(ct));
        }
        catch (Exception fault) when (fault is HttpRequestException or OperationCanceledException && !ct.IsCancellationRequested)
        {
            throw new FlintException(ErrorKind.Unavailable, "SERVER_UNREACHABLE",
                $"No answer from {_server}: {fault.GetBaseException().Message.TrimEnd('.')}. "
                + "Check that 'flint run' is running there.");
        }
    }

    public void Dispose() => _http.Dispose();

    private Answer Read(HttpResponseMessage response, byte[] body)
    {
        try
        {
            if (!response.IsSuccessStatusCode)
            {
                throw JsonSerializer.Deserialize(body, ApiJson.Readable.Problem) is { Code: not null, Detail: not null } problem
                    ? problem.ToException()
                    : new JsonException();
            }

            var result = JsonElement.Parse(body, new JsonDocumentOptions { MaxDepth = 1000 });
            return new Answer(
                [.. result.GetProperty("columns").EnumerateArray().Select(column => column.GetProperty("name").ToString())],
                result.GetProperty("rows").EnumerateArray().ToAsyncEnumerable(),
                [.. result.GetProperty("warnings").EnumerateArray().Select(warning => warning.ToString())]);
        }
        catch (Exception fault) when (fault is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw new FlintException(ErrorKind.Failed, "NOT_A_FLINT_SERVER",
                $"{_server} answered with status {(int)response.StatusCode}, and not as Flint does. "
                + "Check the address and the port.");
        }
    }
}

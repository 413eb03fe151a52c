using System.IO.Compression;
using System.Net.Http.Headers;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Bulk;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Client;

/// <summary>
/// Sends requests to one cluster, and sends them again after passing faults. A lost reply hides whether a request was applied,
/// so everything sent through here must be safe to repeat.
/// </summary>
internal sealed class OpenSearchClient : IDisposable
{
    private const string Json = "application/json";

    private readonly HttpClient _http;

    public OpenSearchClient(OpenSearchOptions options)
    {
        Options = options;
        Address = options.Address ?? throw new FlintException(
            ErrorKind.Invalid, "OPENSEARCH_URL_MISSING", "OpenSearch has no address. Set the Url of the OpenSearch options.");
        Throttle = new BulkThrottle(options.RateLimit, TimeProvider.System);
        _http = Connections.Open(options);
    }

    public OpenSearchOptions Options { get; }

    public string Address { get; }

    /// <summary>Shared by every writer to this cluster.</summary>
    public BulkThrottle Throttle { get; }

    /// <summary>Makes a name or an id one segment of a path.</summary>
    public static string Segment(string name) => Uri.EscapeDataString(name);

    /// <summary>As <see cref="Segment"/>, for an expression with wildcards and commas.</summary>
    public static string Pattern(string pattern) => Segment(pattern).Replace("%2A", "*").Replace("%2C", ",");

    /// <summary>Names the server and its version, which proves that the address and the credentials work.</summary>
    public async Task<string> IdentifyAsync(CancellationToken ct)
    {
        var reply = await SendAsync(HttpMethod.Get, "/?filter_path=cluster_name,version.distribution,version.number", ct);
        var version = reply.Require("identify itself").Json()["version"] as JsonObject;
        return version?["number"] is { } number
            ? $"{version["distribution"] ?? "elasticsearch"} {number}"
            : throw reply.Unexpected();
    }

    public Task<Reply> SendAsync(HttpMethod method, string path, CancellationToken ct) =>
        SendAsync(method, path, default, Json, ct);

    public Task<Reply> SendAsync(HttpMethod method, string path, JsonNode body, CancellationToken ct) =>
        SendAsync(method, path, JsonSerializer.SerializeToUtf8Bytes(body), Json, ct);

    /// <summary>Returns the last reply, whatever its status. Throws if there was none.</summary>
    public async Task<Reply> SendAsync(
        HttpMethod method, string path, ReadOnlyMemory<byte> body, string mediaType, CancellationToken ct, Action? pushedBack =
            null)
    {
        var retry = Options.Retry;
        var payload = Options.Compression && !body.IsEmpty ? Compress(body.Span) : body;
        for (var attempt = 0; ; attempt++)
        {
            var last = attempt >= retry.MaxRetries;
            try
            {
                var reply = await SendOnceAsync(method, path, payload, mediaType, ct);
                if (last || !retry.StatusCodes.Contains(reply.Status))
                {
                    return reply;
                }
            }
            catch (Exception fault) when (fault is HttpRequestException or IOException or OperationCanceledException)
            {
                ct.ThrowIfCancellationRequested();
                if (last)
                {
                    throw Unreachable(fault);
                }
            }

            pushedBack?.Invoke();
            await Task.Delay(retry.Backoff(retry.InitialBackoff, attempt), ct);
        }
    }

    public void Dispose() => _http.Dispose();

    private async Task<Reply> SendOnceAsync(
        HttpMethod method, string path, ReadOnlyMemory<byte> body, string mediaType, CancellationToken ct)
    {
        using var request = new HttpRequestMessage(method, Address + path);
        if (!body.IsEmpty)
        {
            request.Content = new ReadOnlyMemoryContent(body);
            request.Content.Headers.ContentType = new MediaTypeHeaderValue(mediaType);
            if (Options.Compression)
            {
                request.Content.Headers.ContentEncoding.Add("gzip");
            }
        }

        using var response = await _http.SendAsync(request, ct);
        return new Reply(Address, (int)response.StatusCode, await response.Content.ReadAsByteArrayAsync(ct));
    }

    private FlintException Unreachable(Exception fault)
    {
        var (cause, remedy) = fault switch
        {
            OperationCanceledException => ("it did not answer in time", "Check its load, or raise the time-outs."),
            HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } =>
                (fault.GetBaseException().Message, "Check the scheme, and that its certificate's authority is trusted."),
            _ => (fault.GetBaseException().Message, "Check that it is running and that the address is right."),
        };
        return new FlintException(
            ErrorKind.Unavailable, "OPENSEARCH_UNREACHABLE", $"Cannot reach OpenSearch at {Address}: {cause.TrimEnd('.')}. {remedy}", fault);
    }

    private static ReadOnlyMemory<byte> Compress(ReadOnlySpan<byte> body)
    {
        using var compressed = new MemoryStream();
        using (var gzip = new GZipStream(compressed, CompressionLevel.Fastest, leaveOpen: true))
        {
            gzip.Write(body);
        }

        return compressed.GetBuffer().AsMemory(0, (int)compressed.Length);
    }
}

using System.Diagnostics;
using System.IO.Compression;
using System.Net.Http.Headers;
using System.Security.Authentication;
using System.Text.Json;
using System.Text.Json.Nodes;
using Amazon.Runtime;
using Flint.OpenSearch.Aws;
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

    private static readonly TimeSpan ServerlessCreationDelay = TimeSpan.FromSeconds(2);

    private readonly HttpClient _http;
    private readonly NodeRing _nodes;
    private readonly RequestSigner? _signer;
    private readonly Visibility? _visibility;
    private readonly IReadOnlyList<string> _secrets;

    /// <param name="credentials">For signing, in place of AWS's default chain.</param>
    public OpenSearchClient(OpenSearchOptions options, AWSCredentials? credentials = null)
    {
        Options = options;
        Address = options.Address ?? throw new FlintException(
            ErrorKind.Invalid, "OPENSEARCH_URL_MISSING", "OpenSearch has no address. Set the Url of the OpenSearch options.");
        Lanes = new BulkLanes(options.RateLimit, TimeProvider.System);
        _nodes = new NodeRing([Address, .. options.FailoverUrls.Select(OpenSearchOptions.AddressOf)]);
        _signer = options.Signing is null ? null : new RequestSigner(options, credentials);
        _visibility = options.IsServerless ? new Visibility(options.VisibilityDelay) : null;
        _secrets = Connections.Secrets(options);
        _http = Connections.Open(options);
    }

    public OpenSearchOptions Options { get; }

    public string Address { get; }

    /// <summary>Shared by every writer to this cluster.</summary>
    public BulkLanes Lanes { get; init; }

    /// <summary>Awaited before each request that may change something. It throws once this process may no longer write.</summary>
    public Func<CancellationToken, Task>? BeforeChange { get; init; }

    public BulkMeasurements Measurements { get; init; } = new();

    /// <summary>Makes a name or an id one segment of a path.</summary>
    public static string Segment(string name) => Uri.EscapeDataString(name);

    /// <summary>As <see cref="Segment"/>, for an expression with wildcards and commas.</summary>
    public static string Pattern(string pattern) => Segment(pattern).Replace("%2A", "*").Replace("%2C", ",");

    /// <summary>Names the server and its version, which proves that the address and the credentials work.</summary>
    public async Task<string> IdentifyAsync(CancellationToken ct)
    {
        if (Options.IsServerless)
        {
            (await SendAsync(HttpMethod.Get, "/_resolve/index/flint_*", ct)).Require("list its indexes").Json();
            return "opensearch serverless";
        }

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
        HttpMethod method,
        string path,
        ReadOnlyMemory<byte> body,
        string mediaType,
        CancellationToken ct,
        BulkLane? lane = null)
    {
        var retry = Options.Retry;
        var payload = Options.Compression && !body.IsEmpty ? Compress(body.Span) : body;
        var repeated = false;
        var asksFirst = false;
        var node = _nodes.Current;
        for (var attempt = 0; ; attempt++)
        {
            // A round tries each node once, without a pause. Only a further round counts as a retry.
            var (round, place) = Math.DivRem(attempt, _nodes.Count);
            var endsRound = place == _nodes.Count - 1;
            var last = endsRound && round >= retry.MaxRetries;
            try
            {
                var reply = await SendOnceAsync(method, _nodes[node], path, payload, mediaType, asksFirst, ct);
                if (_signer?.TryRenew(reply) == true)
                {
                    reply = await SendOnceAsync(method, _nodes[node], path, payload, mediaType, asksFirst, ct);
                }

                if (reply is { Status: 429, Error.IsOverload: true })
                {
                    lane?.PushedBack();
                }

                if (last || !retry.StatusCodes.Contains(reply.Status))
                {
                    return reply with { Repeated = repeated };
                }

                repeated |= reply.Status != 429;
            }
            catch (Exception fault) when (fault is HttpRequestException or IOException or OperationCanceledException)
            {
                ct.ThrowIfCancellationRequested();
                if (fault is OperationCanceledException)
                {
                    lane?.PushedBack();
                }

                if (last || (endsRound && fault.InnerException is AuthenticationException))
                {
                    throw Unreachable(_nodes[node], fault);
                }

                repeated |= fault is not HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError };

                // A server that refuses a large body may hang up while it is being sent, and its 413 is then never read.
                asksFirst |= lane is not null && fault.InnerException is IOException;
            }

            node = _nodes.After(node);
            await Task.Delay(endsRound ? retry.Backoff(retry.InitialBackoff, round) : TimeSpan.Zero, ct);
            if (lane is not null)
            {
                Measurements.NoteRetry();
                await lane.WaitForTurnAsync(body.Length, ct);
            }
        }
    }

    /// <summary>Sends a bulk request within the rate limits, and with the refresh policy.</summary>
    /// <param name="index">Null if each action names its own.</param>
    /// <param name="parameters">Each followed by an ampersand.</param>
    public async Task<Reply> BulkAsync(string? index, string parameters, ReadOnlyMemory<byte> body, CancellationToken ct)
    {
        var refresh = (Options.IsServerless ? RefreshPolicy.None : Options.Refresh) switch
        {
            RefreshPolicy.Immediate => "refresh=true&",
            RefreshPolicy.WaitFor => "refresh=wait_for&",
            _ => "",
        };
        var target = index is null ? "" : "/" + Segment(index);
        var path = $"{target}/_bulk?{parameters}{refresh}filter_path=errors,items.*.status,items.*.error";
        var lane = Lanes.Of(index);
        await lane.WaitForTurnAsync(body.Length, ct);
        var sentAt = Stopwatch.GetTimestamp();
        try
        {
            return await SendAsync(HttpMethod.Post, path, body, "application/x-ndjson", ct, lane);
        }
        finally
        {
            Measurements.NoteRequest(body.Length, Stopwatch.GetElapsedTime(sentAt));
        }
    }

    /// <summary>Creates an index, and gives Serverless the time that it needs before the index can be used.</summary>
    public async Task<Reply> CreateIndexAsync(string index, JsonObject body, CancellationToken ct)
    {
        var reply = await SendAsync(HttpMethod.Put, $"/{Segment(index)}", body, ct);
        if (reply.Succeeded || reply.Repeated)
        {
            await Task.Delay(Options.CreationDelay ?? (Options.IsServerless ? ServerlessCreationDelay : TimeSpan.Zero), ct);
        }

        return reply;
    }

    /// <summary>Tells <see cref="RefreshAsync"/> what it has to wait for on Serverless.</summary>
    public void NoteWrite(string index) => _visibility?.NoteWrite(index);

    /// <summary>Makes everything written so far visible to searches.</summary>
    /// <param name="shownAs">The index's name in errors.</param>
    public async Task RefreshAsync(string index, CancellationToken ct, string? shownAs = null)
    {
        if (_visibility is not null)
        {
            await _visibility.AwaitAsync(index, ct);
            return;
        }

        var reply = await SendAsync(HttpMethod.Post, $"/{Segment(index)}/_refresh", ct);
        if ((int?)reply.Require($"refresh '{shownAs ?? index}'").Json()["_shards"]?["failed"] > 0)
        {
            throw new FlintException(ErrorKind.Unavailable, "OPENSEARCH_UNAVAILABLE",
                $"Some shards of '{shownAs ?? index}' could not be refreshed. Check the cluster's health.");
        }
    }

    public void Dispose()
    {
        _http.Dispose();
        _signer?.Dispose();
    }

    private async Task<Reply> SendOnceAsync(
        HttpMethod method, string node, string path, ReadOnlyMemory<byte> body, string mediaType, bool asksFirst,
        CancellationToken ct)
    {
        if (BeforeChange is not null
            && method != HttpMethod.Get
            && method != HttpMethod.Head
            && !path.Contains("/_search", StringComparison.Ordinal))
        {
            await BeforeChange(ct);
        }

        using var request = new HttpRequestMessage(method, node + path);
        if (!body.IsEmpty)
        {
            request.Content = new ReadOnlyMemoryContent(body);
            request.Content.Headers.ContentType = new MediaTypeHeaderValue(mediaType);
            if (Options.Compression)
            {
                request.Content.Headers.ContentEncoding.Add("gzip");
            }
        }

        var token = _signer is null ? null : await _signer.SignAsync(request, body, ct);
        request.Headers.ExpectContinue = asksFirst ? true : null;
        using var response = await _http.SendAsync(request, ct);
        return new Reply(node, (int)response.StatusCode, await response.Content.ReadAsByteArrayAsync(ct))
        {
            Secrets = string.IsNullOrEmpty(token) ? _secrets : [token, .. _secrets],
        };
    }

    private FlintException Unreachable(string node, Exception fault)
    {
        var detail = fault.GetBaseException().Message.TrimEnd('.');
        var (cause, remedy) = fault switch
        {
            OperationCanceledException => ("it did not answer in time", "Check its load, or raise the time-outs."),
            _ when detail.Contains("RemoteCertificateNameMismatch", StringComparison.Ordinal) =>
                ("its certificate is for another host name", "Use a name that the certificate lists."),
            HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } =>
                (detail, "Check the scheme, that its certificate's authority is trusted, and any client certificate."),
            HttpRequestException { HttpRequestError: HttpRequestError.Unknown or HttpRequestError.ResponseEnded }
                when node.StartsWith("https:", StringComparison.Ordinal) =>
                (detail, "Check that it is running, and whether it wants a client certificate."),
            _ => (detail, "Check that it is running and that the address is right."),
        };
        var others = _nodes.Count > 1 ? " The other nodes failed too." : "";
        return new FlintException(ErrorKind.Unavailable, "OPENSEARCH_UNREACHABLE",
            $"Cannot reach OpenSearch at {node}: {cause}.{others} {remedy}", fault);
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

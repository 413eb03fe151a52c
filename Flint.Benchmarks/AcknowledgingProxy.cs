using System.Collections.Concurrent;
using System.Net;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Flint.Benchmarks;

/// <summary>
/// Keeps and acknowledges bulk requests, so that the writer is timed and not the store. It passes on all others.
/// </summary>
internal sealed class AcknowledgingProxy : IAsyncDisposable
{
    private readonly HttpClient _store;
    private readonly WebApplication _server;
    private readonly ConcurrentQueue<byte[]> _bulks = [];

    private AcknowledgingProxy(Uri store)
    {
        _store = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = store };
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        _server = builder.Build();
        _server.Run(HandleAsync);
    }

    public Uri Url => new(_server.Urls.First());

    public static async Task<AcknowledgingProxy> StartAsync(Uri store)
    {
        var proxy = new AcknowledgingProxy(store);
        await proxy._server.StartAsync();
        return proxy;
    }

    /// <summary>The documents received since the last call, and the sum of one of their fields.</summary>
    public Totals Take(string field)
    {
        var totals = new Totals(0, 0);
        while (_bulks.TryDequeue(out var bulk))
        {
            var isDocument = false;
            foreach (var line in bulk.AsSpan(0, bulk.Length - 1).Split((byte)'\n'))
            {
                if (isDocument)
                {
                    totals = new(
                        totals.Rows + 1, totals.Sum + JsonElement.Parse(bulk.AsSpan(line)).GetProperty(field).GetInt64());
                }

                isDocument = !isDocument;
            }
        }

        return totals;
    }

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _store.Dispose();
    }

    private async Task HandleAsync(HttpContext context)
    {
        var body = new byte[context.Request.ContentLength ?? 0];
        await context.Request.Body.ReadExactlyAsync(body);
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        if (target.Contains("/_bulk", StringComparison.Ordinal))
        {
            _bulks.Enqueue(body);
            var items = Enumerable.Repeat("""{"index":{"status":201}}""", body.AsSpan().Count((byte)'\n') / 2);
            await context.Response.WriteAsync($$"""{"errors":false,"items":[{{string.Join(',', items)}}]}""");
            return;
        }

        using var request = new HttpRequestMessage(new HttpMethod(context.Request.Method), target);
        request.Content = body.Length == 0
            ? null
            : new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } };
        using var reply = await _store.SendAsync(request);
        context.Response.StatusCode = (int)reply.StatusCode;
        await reply.Content.CopyToAsync(context.Response.Body);
    }
}

internal readonly record struct Totals(long Rows, long Sum);

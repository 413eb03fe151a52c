using System.Net;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Flint.Benchmarks.Servers;

/// <summary>
/// Keeps and acknowledges one database's bulk requests, so that the writer is timed and not the store. It passes on all others.
/// </summary>
internal sealed class AcknowledgingProxy : IAsyncDisposable
{
    private readonly HttpClient _store;
    private readonly WebApplication _server;
    private volatile Inbox? _inbox;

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

    /// <summary>From now on, keeps what is written to the indexes of this database, and of no other.</summary>
    public Inbox Intercept(string database) => _inbox = new(database);

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _store.Dispose();
    }

    private static bool IsBulkFor(string database, string target, ReadOnlySpan<byte> body) =>
        target.Contains("/_bulk", StringComparison.Ordinal)
        && (target + Encoding.UTF8.GetString(body[..body.IndexOf((byte)'\n')])).Contains(database, StringComparison.Ordinal);

    private async Task HandleAsync(HttpContext context)
    {
        var body = GC.AllocateUninitializedArray<byte>((int)(context.Request.ContentLength ?? 0));
        await context.Request.Body.ReadExactlyAsync(body);
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        if (_inbox is { } inbox && IsBulkFor(inbox.Database, target, body))
        {
            inbox.Add(body);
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

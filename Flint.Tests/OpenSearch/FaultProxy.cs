using System.Collections.Concurrent;
using System.IO.Compression;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Flint.Tests.OpenSearch;

/// <param name="Target">The path and the query, as sent.</param>
internal sealed record ProxiedRequest(string Method, string Target, string Body, IReadOnlyDictionary<string, string> Headers)
{
    /// <summary>The body as it arrived, before any decompression.</summary>
    public byte[] Bytes { get; init; } = [];

    public bool IsBulk => Target.Contains("/_bulk");
}

internal sealed record ProxiedReply(int Status, string Body);

/// <summary>Answers a request, with or without passing it on. A null reply resets the connection.</summary>
internal delegate Task<ProxiedReply?> Fault(ProxiedRequest request, Func<ProxiedRequest, Task<ProxiedReply>> forward);

/// <summary>Stands between Flint and OpenSearch, and does to requests what networks and overloaded clusters do.</summary>
internal sealed class FaultProxy : IAsyncDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly ConcurrentQueue<ProxiedRequest> _requests = new();
    private readonly string _upstream;
    private readonly WebApplication _application;

    private FaultProxy(Uri upstream, X509Certificate2? certificate, X509Certificate2? client)
    {
        _upstream = upstream.ToString().TrimEnd('/');
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(1));
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = null;
            kestrel.Listen(IPAddress.Loopback, 0, listen => _ = certificate is null ? listen : listen.UseHttps(https =>
            {
                https.ServerCertificate = certificate;
                https.ClientCertificateMode =
                    client is null ? ClientCertificateMode.NoCertificate : ClientCertificateMode.RequireCertificate;
                https.ClientCertificateValidation = (shown, _, _) => shown.Thumbprint == client?.Thumbprint;
            }));
        });
        _application = builder.Build();
        _application.Run(HandleAsync);
    }

    public Uri Url => new(_application.Urls.First());

    /// <summary>Picks the fault for a request, or null to pass it on. It is called for one request at a time.</summary>
    public Func<ProxiedRequest, Fault?> Choose { get; set; } = _ => null;

    /// <summary>Everything received so far, in order.</summary>
    public IReadOnlyCollection<ProxiedRequest> Requests => _requests;

    /// <param name="client">The certificate that callers must show.</param>
    public static async Task<FaultProxy> StartAsync(
        Uri upstream, X509Certificate2? certificate = null, X509Certificate2? client = null)
    {
        var proxy = new FaultProxy(upstream, certificate, client);
        await proxy._application.StartAsync();
        return proxy;
    }

    /// <summary>Applies a fault to the next requests that match, by default to bulk requests.</summary>
    public void FailNext(Fault fault, int times = 1, Func<ProxiedRequest, bool>? when = null) =>
        Choose = request => (when?.Invoke(request) ?? request.IsBulk) && times-- > 0 ? fault : null;

    public void Heal() => Choose = _ => null;

    public async ValueTask DisposeAsync()
    {
        await _application.StopAsync();
        await _application.DisposeAsync();
        _http.Dispose();
    }

    private async Task HandleAsync(HttpContext context)
    {
        var headers = context.Request.Headers;
        using var stream = new MemoryStream();
        await context.Request.Body.CopyToAsync(stream);
        stream.Position = 0;
        using var reader = new StreamReader(
            headers.ContentEncoding == "gzip" ? new GZipStream(stream, CompressionMode.Decompress) : stream);
        var request = new ProxiedRequest(
            context.Request.Method,
            context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget,
            await reader.ReadToEndAsync(),
            headers.ToDictionary(header => header.Key, header => header.Value.ToString(), StringComparer.OrdinalIgnoreCase))
        {
            Bytes = stream.ToArray(),
        };

        Fault? fault;
        lock (_requests)
        {
            _requests.Enqueue(request);
            fault = Choose(request);
        }

        if ((fault is null ? await ForwardAsync(request) : await fault(request, ForwardAsync)) is not { } reply)
        {
            context.Abort();
            return;
        }

        context.Response.StatusCode = reply.Status;
        context.Response.ContentType = "application/json";
        await context.Response.WriteAsync(reply.Body);
    }

    private async Task<ProxiedReply> ForwardAsync(ProxiedRequest request)
    {
        using var message = new HttpRequestMessage(new HttpMethod(request.Method), _upstream + request.Target);
        if (request.Body.Length > 0)
        {
            message.Content = new StringContent(
                request.Body, Encoding.UTF8, request.IsBulk ? "application/x-ndjson" : "application/json");
        }

        using var response = await _http.SendAsync(message);
        return new ProxiedReply((int)response.StatusCode, await response.Content.ReadAsStringAsync());
    }
}

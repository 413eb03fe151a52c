using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Flint.Tests.WebConsole;

/// <summary>A reverse proxy as operators set one up: it serves Flint under a path, and replaces the Host header.</summary>
internal sealed class PrefixProxy : IAsyncDisposable
{
    private const string Prefix = "/tools/flint/";

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly WebApplication _application;
    private readonly string _upstream;

    private PrefixProxy(string upstream)
    {
        _upstream = upstream;
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        _application = builder.Build();
        _application.Run(HandleAsync);
    }

    public string Url => _application.Urls.First() + Prefix;

    /// <summary>Answers as if the service were down.</summary>
    public bool IsCutOff { get; set; }

    public static async Task<PrefixProxy> StartAsync(string upstream)
    {
        var proxy = new PrefixProxy(upstream);
        await proxy._application.StartAsync();
        return proxy;
    }

    public async ValueTask DisposeAsync()
    {
        await _application.DisposeAsync();
        _http.Dispose();
    }

    private async Task HandleAsync(HttpContext context)
    {
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        if (IsCutOff || !target.StartsWith(Prefix, StringComparison.Ordinal))
        {
            context.Response.StatusCode = StatusCodes.Status502BadGateway;
            return;
        }

        using var request = new HttpRequestMessage(new(context.Request.Method), $"{_upstream}/{target[Prefix.Length..]}");
        request.Content = new StreamContent(context.Request.Body);
        foreach (var (name, value) in context.Request.Headers.Where(header => header.Key != "Host"))
        {
            _ = request.Headers.TryAddWithoutValidation(name, value.ToString())
                || request.Content.Headers.TryAddWithoutValidation(name, value.ToString());
        }

        using var reply = await _http.SendAsync(request, context.RequestAborted);
        context.Response.StatusCode = (int)reply.StatusCode;
        foreach (var (name, value) in reply.Headers.Concat(reply.Content.Headers))
        {
            context.Response.Headers[name] = value.ToArray();
        }

        context.Response.Headers.Remove("Transfer-Encoding");
        await reply.Content.CopyToAsync(context.Response.Body);
    }
}

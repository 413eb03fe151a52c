using System.Text.Json;
using Flint.LocalStore.Json;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Flint.LocalStore.Http;

/// <summary>Takes each request from Kestrel to its route, and turns whatever comes back into a response.</summary>
internal sealed class StoreApplication(Router routes) : IHttpApplication<HttpContext>
{
    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    public async Task ProcessRequestAsync(HttpContext context)
    {
        var reply = await AnswerAsync(context);
        var response = context.Response;
        response.StatusCode = reply.Status;
        if (reply.Body.IsEmpty || HttpMethods.IsHead(context.Request.Method))
        {
            return;
        }

        response.ContentType = reply.ContentType;
        response.ContentLength = reply.Body.Length;
        response.Headers.XContentTypeOptions = "nosniff";
        await response.Body.WriteAsync(reply.Body);
    }

    private async Task<Reply> AnswerAsync(HttpContext context)
    {
        try
        {
            BrowserGuard.Check(context.Request);
            using var body = new RequestBody();
            if (await body.ReadAsync(context.Request) is { } refusal)
            {
                return refusal;
            }

            // The raw target, because Kestrel's path does not tell %2F from %252F.
            var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
            var request = new StoreRequest(context.Request.Method, target, body.Bytes);
            var pretty = request.Flag("pretty") ?? false;
            var filter = request.Parameter("filter_path") is { Length: > 0 } paths ? FilterPath.Parse(paths) : null;
            var reply = routes.Dispatch(request);
            if (reply.Body.IsEmpty || reply.ContentType != Reply.JsonType)
            {
                return reply;
            }

            var json = filter?.Apply(reply.Body) ?? reply.Body;
            return reply with { Body = pretty ? Indent(json) : json };
        }
        catch (StoreException refusal)
        {
            return Reply.Of(refusal);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ObjectDisposedException)
        {
            return Reply.Of(new StoreException(503, "i_o_exception", fault.Message));
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            return Reply.Of(new StoreException(500, "exception", $"The embedded store failed: {fault}"));
        }
    }

    private static ReadOnlyMemory<byte> Indent(ReadOnlyMemory<byte> json)
    {
        using var document = JsonDocument.Parse(json, JsonText.Trusted);
        return JsonText.Write(document.WriteTo, indented: true);
    }
}

using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using Flint.Host.Http.OpenApi;
using Flint.Host.WebConsole;
using Flint.Sql.Errors;
using Flint.Streams;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Logging;

namespace Flint.Host.Http;

/// <summary>Guards and routes every request, and turns every failure into a problem document.</summary>
/// <param name="started">Completes with the service, from when on the state of its indexes can be read.</param>
/// <param name="configured">Completes once the configured tables and jobs exist, which statements wait for.</param>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never used holds nothing.")]
internal sealed partial class HttpApi(
    Task<FlintService> started,
    Task<Monitors> monitors,
    Task configured,
    HttpOptions options,
    ILogger log,
    CancellationToken stopping)
{
    private const int DefaultDeadLetters = 100;
    private const int MostDeadLetters = 10_000;

    private static readonly Route ConsoleRoute = Route.Get("/", (context, _, ct) => ConsoleFiles.ServeAsync(context, ct));

    private readonly AccessGuard _guard = new(options);
    private readonly SemaphoreSlim _queryPlaces = new(options.MaxQueries);
    private readonly IndexControl _control = new(started, configured);
    private readonly MonitoringRoutes _monitoring = new(monitors, configured, stopping);

    /// <summary>Each has its entry in <see cref="ApiOperation"/>.</summary>
    public IReadOnlyList<Route> Routes => field ??=
    [
        Route.Get("/healthz", (context, _, ct) => MonitoringRoutes.HealthAsync(context, ct)),
        Route.Get("/readyz", (context, _, ct) => _monitoring.ReadyAsync(context, ct)),
        Route.Get("/metrics", (context, _, ct) => _monitoring.MetricsAsync(context, ct)),
        Route.Get("/openapi.json", (context, _, ct) => ApiDescription.WriteAsync(context, ct)),
        Route.Post("/v1/sql", (context, _, ct) => SqlAsync(context, ct)),
        Route.Get("/v1/catalogs/{catalog}/databases", CatalogAsync),
        Route.Get("/v1/catalogs/{catalog}/databases/{database}", CatalogAsync),
        Route.Get("/v1/catalogs/{catalog}/databases/{database}/tables", CatalogAsync),
        Route.Get("/v1/catalogs/{catalog}/databases/{database}/tables/{table}", CatalogAsync),
        Route.Get("/v1/indexes", (context, _, ct) => IndexesAsync(context, ct)),
        Route.Get("/v1/indexes/{name}", (context, path, ct) => IndexAsync(context, path[2], ct)),
        Route.Get("/v1/indexes/{name}/dead-letters", (context, path, ct) => DeadLettersAsync(context, path[2], ct)),
        Route.Get("/v1/indexes/{name}/history", (context, path, ct) => _control.HistoryAsync(context, path[2], ct)),
        .. IndexControl.Commands.Select(command => Route.Post(
            $"/v1/indexes/{{name}}/{command}", (context, path, ct) => _control.CommandAsync(context, path[2], command, ct))),
        Route.Get("/v1/timelines", (context, _, ct) => _control.TimelinesAsync(context, ct)),
    ];

    public async Task HandleAsync(HttpContext context)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers.CacheControl = "no-store";
        if ((_guard.Refuse(context.Request) ?? await DispatchAsync(context)) is { } problem && !context.Response.HasStarted)
        {
            await problem.WriteAsync(context);
        }
    }

    private async Task<Problem?> DispatchAsync(HttpContext context)
    {
        var request = context.Request;
        var path = SegmentsOf(context);
        var found = ConsoleFiles.Has(request.Path) ? ConsoleRoute : Routes.FirstOrDefault(route => route.Matches(path));
        if (found is not var (method, _, handle))
        {
            return new Problem(StatusCodes.Status404NotFound, "NO_SUCH_ROUTE",
                $"There is nothing at {request.Path}. GET /openapi.json lists the routes.");
        }

        if (method != (HttpMethods.IsHead(request.Method) ? HttpMethods.Get : request.Method))
        {
            context.Response.Headers.Allow = method;
            return new Problem(StatusCodes.Status405MethodNotAllowed, "METHOD_NOT_ALLOWED", $"{request.Path} takes {method}.");
        }

        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping);
        try
        {
            await handle(context, path, cancellation.Token);
            return null;
        }
        catch (Exception fault)
        {
            return context.RequestAborted.IsCancellationRequested ? null : Describe(fault, request);
        }
    }

    private Problem Describe(Exception fault, HttpRequest request)
    {
        switch (fault)
        {
            case not null when stopping.IsCancellationRequested:
                return new Problem(
                    StatusCodes.Status503ServiceUnavailable, "STOPPING", "The service is stopping. Try again later.");
            case FlintException known:
                return Problem.From(known);
            case BadHttpRequestException { StatusCode: StatusCodes.Status413PayloadTooLarge }:
                return new Problem(StatusCodes.Status413PayloadTooLarge, "REQUEST_TOO_LARGE",
                    $"The request has more than {options.MaxRequestBytes} bytes. "
                    + "Shorten it, or raise flint.http.max-request-size.");
            case BadHttpRequestException malformed:
                return new Problem(malformed.StatusCode, "BAD_REQUEST", malformed.Message);
            default:
                LogUnexpected(fault!, request.Method, request.Path);
                return new Problem(StatusCodes.Status500InternalServerError, "INTERNAL_ERROR",
                    $"Flint failed unexpectedly, and its log has the details: {fault!.Message}");
        }
    }

    // From the raw target, because the decoded path cannot tell a slash in an index's name from the text %2F.
    private static string[] SegmentsOf(HttpContext context)
    {
        var target = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget;
        var path = target.StartsWith('/') ? target.Split('?')[0] : context.Request.Path.ToUriComponent();
        return [.. path.Split('/', StringSplitOptions.RemoveEmptyEntries).Select(Uri.UnescapeDataString)];
    }

    private async Task SqlAsync(HttpContext context, CancellationToken ct)
    {
        await configured.WaitAsync(ct);
        await new SqlEndpoint(await started, options, _queryPlaces).HandleAsync(context, ct);
    }

    private async Task CatalogAsync(HttpContext context, string[] path, CancellationToken ct)
    {
        await configured.WaitAsync(ct);
        var document = await CatalogRoutes.GetAsync(await started, path[2..], ct);
        context.Response.ContentType = "application/json; charset=utf-8";
        await context.Response.WriteAsync(document.ToJsonString(ApiJson.Readable.Options), ct);
    }

    private async Task IndexesAsync(HttpContext context, CancellationToken ct)
    {
        var indexes = await (await started.WaitAsync(ct)).GetIndexesAsync(ct);
        await context.Response.WriteAsJsonAsync(indexes, ApiJson.Readable.IReadOnlyListIndexStatus, cancellationToken: ct);
    }

    private async Task IndexAsync(HttpContext context, string name, CancellationToken ct)
    {
        var index = await (await started.WaitAsync(ct)).GetIndexAsync(name, ct);
        await context.Response.WriteAsJsonAsync(index, ApiJson.Readable.IndexStatus, cancellationToken: ct);
    }

    private async Task DeadLettersAsync(HttpContext context, string name, CancellationToken ct)
    {
        var limit = DefaultDeadLetters;
        if (context.Request.Query.TryGetValue("limit", out var text)
            && !(int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out limit)
                && limit is > 0 and <= MostDeadLetters))
        {
            throw new FlintException(ErrorKind.Invalid, "BAD_REQUEST", $"'limit' must be a number from 1 to {MostDeadLetters}.");
        }

        var letters = await (await started.WaitAsync(ct)).GetDeadLettersAsync(name, limit, ct);
        await context.Response.WriteAsJsonAsync(letters, ApiJson.Readable.IReadOnlyListDeadLetter, cancellationToken: ct);
    }

    [LoggerMessage(LogLevel.Error, "{Method} {Path} failed unexpectedly.")]
    private partial void LogUnexpected(Exception fault, string method, PathString path);
}

using Flint.Host.Metrics;
using Flint.Streams.Monitoring;
using Microsoft.AspNetCore.Http;

namespace Flint.Host.Http;

/// <summary>What a running service tells those who watch it.</summary>
internal sealed record Monitors(Readiness Readiness, MetricsExport Metrics);

/// <summary>The probes and the metrics. None of them waits long, whatever is wrong.</summary>
internal sealed class MonitoringRoutes(Task<Monitors> started, Task configured, CancellationToken stopping)
{
    private static readonly TimeSpan StartLimit = TimeSpan.FromSeconds(5);

    public static Task HealthAsync(HttpContext context, CancellationToken ct) => WriteStatusAsync(context, "ok", ct);

    // Callers need no token, so they learn which part is at fault and nothing about it.
    public async Task ReadyAsync(HttpContext context, CancellationToken ct)
    {
        var isConfigured = configured.IsCompleted;
        var failing = started.IsCompleted ? await (await started).Readiness.FindFailingAsync(ct) : [];
        var obstacle = failing switch
        {
            _ when stopping.IsCancellationRequested => "The service is stopping.",
            [Readiness.Journal] => "The journal cannot be used. The log says why.",
            [Readiness.OpenSearch] => "OpenSearch cannot be used. The log says why.",
            [_, _] => "Neither the journal nor OpenSearch can be used. The log says why.",
            _ => isConfigured ? null : "The service is starting, or applying its configuration.",
        };
        var problem = obstacle is null ? null : NotReady(obstacle) with { Failing = failing };
        await (problem?.WriteAsync(context) ?? WriteStatusAsync(context, "ready", ct));
    }

    public async Task MetricsAsync(HttpContext context, CancellationToken ct)
    {
        await ((Task)started.WaitAsync(StartLimit, ct)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (started.IsCompleted
            ? (await started).Metrics.ScrapeAsync(context)
            : NotReady("The service is starting.").WriteAsync(context));
    }

    private static Problem NotReady(string detail) => new(StatusCodes.Status503ServiceUnavailable, "NOT_READY", detail);

    private static Task WriteStatusAsync(HttpContext context, string status, CancellationToken ct)
    {
        context.Response.ContentType = "application/json";
        return context.Response.WriteAsync($$"""{"status":"{{status}}"}""", ct);
    }
}

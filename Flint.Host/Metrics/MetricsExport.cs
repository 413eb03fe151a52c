using Flint.Host.Hosting;
using Flint.Streams.Monitoring;
using Microsoft.AspNetCore.Http;

namespace Flint.Host.Metrics;

/// <summary>
/// Starts the exporters when they are first needed, so that they cost a start nothing. No count is lost meanwhile: counters
/// are read from the indexes, and durations are held.
/// </summary>
internal sealed class MetricsExport : IDisposable
{
    private readonly Lock _gate = new();
    private readonly Func<MetricsPipeline> _build;
    private readonly bool _pushes;
    private MetricsPipeline? _pipeline;
    private bool _isDisposed;

    public MetricsExport(FlintMetrics metrics, OtlpOptions? otlp, TerminalLog log)
    {
        _build = () => new MetricsPipeline(metrics.Meter, otlp, log.CreateLogger(typeof(MetricsExport).FullName!));
        _pushes = otlp is not null;
        _ = metrics.Bulks.HoldsMany.ContinueWith(_ => Start(), TaskScheduler.Default);
    }

    /// <summary>Returns at once.</summary>
    public void StartPushing()
    {
        if (_pushes)
        {
            _ = Task.Run(Start);
        }
    }

    public Task ScrapeAsync(HttpContext context) =>
        Start()?.ScrapeAsync(context) ?? throw new ObjectDisposedException(nameof(MetricsExport));

    /// <summary>Pushes a last time, so the service should still be running.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            (_pushes ? Start() : _pipeline)?.Dispose();
            _isDisposed = true;
        }
    }

    private MetricsPipeline? Start()
    {
        lock (_gate)
        {
            return _isDisposed ? null : _pipeline ??= _build();
        }
    }
}

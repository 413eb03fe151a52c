using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;

namespace Flint.Host.Metrics;

/// <summary>OpenTelemetry's exporter, which alone would fail without a word.</summary>
internal sealed partial class OtlpPush(OtlpExporterOptions options, ILogger log) : OtlpMetricExporter(options)
{
    // A collector that is away must not hold up the service's stop for long.
    private const int TimeoutMilliseconds = 4000;

    private readonly string _address = options.Endpoint.GetComponents(UriComponents.HttpRequestUrl, UriFormat.UriEscaped);
    private bool _isFailing;

    public static MetricReader ReaderFor(OtlpOptions otlp, ILogger log)
    {
        var options = new OtlpExporterOptions
        {
            Endpoint = otlp.Endpoint,
            Protocol = otlp.UsesGrpc ? OtlpExportProtocol.Grpc : OtlpExportProtocol.HttpProtobuf,
            TimeoutMilliseconds = TimeoutMilliseconds,
        };
        if (otlp.Headers.Count > 0)
        {
            options.Headers =
                string.Join(',', otlp.Headers.Select(header => $"{header.Key}={Uri.EscapeDataString(header.Value)}"));
        }

        var interval = (int)Math.Clamp(otlp.Interval.TotalMilliseconds, 1, int.MaxValue);
        return new PeriodicExportingMetricReader(new OtlpPush(options, log), interval);
    }

    public override ExportResult Export(in Batch<Metric> metrics)
    {
        var result = base.Export(metrics);
        var wasFailing = _isFailing;
        _isFailing = result != ExportResult.Success;
        if (_isFailing && !wasFailing)
        {
            LogFailing(_address);
        }
        else if (wasFailing && !_isFailing)
        {
            LogRecovered(_address);
        }

        return result;
    }

    [LoggerMessage(LogLevel.Warning,
        "Metrics cannot be sent to {Url}. Check the collector, and the protocol and headers under flint.metrics.otlp.",
        EventName = "ExportFailing")]
    private partial void LogFailing(string url);

    [LoggerMessage(LogLevel.Information, "Metrics reach {Url} again.", EventName = "ExportRecovered")]
    private partial void LogRecovered(string url);
}

using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace Flint.Host.Metrics;

/// <summary>OpenTelemetry's provider for one service's meter and the runtime's, with Prometheus text and perhaps OTLP.</summary>
internal sealed class MetricsPipeline : IDisposable
{
    private const string RuntimeMeter = "System.Runtime";
    private const string Route = "/metrics";
    private const string OffSwitch = "OTEL_SDK_DISABLED";

    // The provider sets room aside for this many indexes.
    private const int MostIndexes = 5000;
    private const int StagesOrStates = 5;

    private readonly MeterProvider _provider;
    private readonly RequestDelegate _scrape;

    public MetricsPipeline(Meter meter, OtlpOptions? otlp, ILogger log)
    {
        var version = typeof(MetricsPipeline).Assembly.GetName().Version!.ToString(3);
        var builder = OpenTelemetry.Sdk.CreateMeterProviderBuilder()
            .ConfigureResource(resource => resource.AddService("flint", serviceVersion: version).AddEnvironmentVariableDetector())
            .AddMeter(meter.Name, RuntimeMeter)
            .AddView(instrument => instrument.Meter.Name == RuntimeMeter ? null : ViewOf(instrument, meter))
            .AddPrometheusExporter(prometheus =>
            {
                prometheus.ScopeInfoEnabled = false;
                prometheus.ScrapeResponseCacheDurationMilliseconds = 0;
            });
        _provider = (otlp is null ? builder : builder.AddReader(OtlpPush.ReaderFor(otlp, log))).Build();
        _scrape = IsSwitchedOff
            ? SayItIsOffAsync
            : new ApplicationBuilder(new ServiceCollection().BuildServiceProvider())
                .UseOpenTelemetryPrometheusScrapingEndpoint(_provider, _ => true, Route, null, null)
                .Build();
    }

    // The provider then has no exporters.
    private static bool IsSwitchedOff => bool.TryParse(Environment.GetEnvironmentVariable(OffSwitch), out var isOff) && isOff;

    public Task ScrapeAsync(HttpContext context) => _scrape(context);

    public void Dispose() => _provider.Dispose();

    private static Task SayItIsOffAsync(HttpContext context)
    {
        context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        return context.Response.WriteAsync($"# There are no metrics, because {OffSwitch} is true.\n", context.RequestAborted);
    }

    // Meters are chosen by name, which another service in this process would share.
    private static MetricStreamConfiguration? ViewOf(Instrument instrument, Meter own) => instrument.Name switch
    {
        _ when instrument.Meter != own => MetricStreamConfiguration.Drop,
        "flint.dead_letters" or "flint.index.state" => new() { CardinalityLimit = MostIndexes * StagesOrStates },
        _ when instrument.Name.StartsWith("flint.bulk.", StringComparison.Ordinal) => null,
        _ => new() { CardinalityLimit = MostIndexes },
    };
}

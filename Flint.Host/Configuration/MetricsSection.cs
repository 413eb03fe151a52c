using Flint.Host.Metrics;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration;

/// <summary>Reads <c>flint.metrics</c>. OpenTelemetry's usual variables give the defaults.</summary>
internal static class MetricsSection
{
    private const string Grpc = "grpc";
    private const string HttpPath = "/v1/metrics";

    /// <summary>Null unless an endpoint is named.</summary>
    public static OtlpOptions? Read(Section flint, Func<string, string?> environment)
    {
        var otlp = flint["metrics.otlp"];
        var protocols = OneOf("http/protobuf", Grpc);
        var endpoint = otlp.Get("endpoint", Url) ?? Variable("OTEL_EXPORTER_OTLP_METRICS_ENDPOINT", Url);
        var protocol = otlp.Get("protocol", protocols);
        var interval = otlp.Get<TimeSpan?>("interval", setting => Period(setting), null);
        var headers = otlp["headers"].Entries()
            .ToDictionary(entry => string.Join('.', entry.Path), entry => Header(entry.Setting));
        if ((endpoint ?? Variable("OTEL_EXPORTER_OTLP_ENDPOINT", Url)) is not { } address)
        {
            return null;
        }

        var usesGrpc = (protocol ?? Variable("OTEL_EXPORTER_OTLP_PROTOCOL", protocols)) == Grpc;
        var isBase = endpoint is null || address.AbsolutePath == "/";
        return new OtlpOptions(
            isBase && !usesGrpc ? new Uri(address.AbsoluteUri.TrimEnd('/') + HttpPath) : address,
            usesGrpc,
            interval ?? Variable<TimeSpan?>("OTEL_METRIC_EXPORT_INTERVAL", setting => Period(setting)) ?? TimeSpan.FromMinutes(1),
            headers);

        // The variables may be meant for other programs too, so one that does not fit is no reason not to start.
        T? Variable<T>(string name, Func<Setting, T> read)
        {
            var at = new Place("The environment");
            var setting = new Setting([name], at, at) { Text = environment(name) };
            try
            {
                return setting.Text is { Length: > 0 } ? read(setting) : default;
            }
            catch (ConfigurationException)
            {
                otlp.Warn(setting, "has a value that Flint cannot use, and is ignored.");
                return default;
            }
        }
    }

    // The exporter takes its headers as one list with commas.
    private static string Header(Setting setting) =>
        Text(setting).Trim() is var value && !value.AsSpan().ContainsAnyExceptInRange(' ', '~') && !value.Contains(',')
            && setting.Path[^1].All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_' or '.')
            ? value
            : throw setting.Wrong("must be a header's name, with a value of printable ASCII without commas.");
}

using Flint.Host.Configuration.Compatibility;
using Flint.Host.Configuration.Hocon;
using Flint.Host.Http;
using Flint.Host.Metrics;
using Flint.Streams;
using Microsoft.Extensions.Logging;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration;

/// <summary>Everything that the configuration file and the command line say, checked and typed.</summary>
/// <param name="Service">Has no OpenSearch address if the embedded store is to be used.</param>
/// <param name="StorePort">Null if not set, because commands differ in their default.</param>
internal sealed record HostConfiguration(
    FlintOptions Service,
    HttpOptions Http,
    int? StorePort,
    LogLevel? Verbosity,
    Declarations Declarations,
    IReadOnlyList<string> Warnings)
{
    public const int DefaultStorePort = 9270;

    /// <summary>Whether the user named the data directory.</summary>
    public bool HasDataDirectory { get; init; }

    /// <summary>Whether this says which jobs there should be. Without a file, an absent job has not been removed.</summary>
    public bool DeclaresJobs { get; init; }

    public bool LogsJson { get; init; }

    /// <summary>Null if metrics are not pushed.</summary>
    public OtlpOptions? Otlp { get; init; }

    /// <param name="overrides">Arguments of the form <c>key=value</c>, which win over the file.</param>
    public static HostConfiguration Load(string? file, IEnumerable<string> overrides, Func<string, string?> environment)
    {
        var assignments = file is null ? [] : HoconParser.Parse(file, TextFiles.Read(file, new Place("--config")));
        assignments.AddRange(overrides.Select(HoconParser.ParseOverride));

        var reader = new SettingsReader();
        CompatibleKeys.Translate(HoconResolver.Resolve(assignments, environment), reader, environment);
        var configuration = Read(reader, environment);
        reader.Finish();
        return configuration with { DeclaresJobs = file is not null || configuration.Declarations.All.Count > 0 };
    }

    public static HostConfiguration Read(SettingsReader reader, Func<string, string?> environment)
    {
        var flint = reader.Root("flint");

        // A place for values that the file uses in several substitutions.
        _ = reader.Root("vars").Entries();

        var service = ClusterSection.Read(flint, ServiceSection.Read(flint));
        var http = HttpSection.Read(flint, environment);
        return new HostConfiguration(
            service with { AllowedRoots = http.AllowedRoots },
            http,
            flint.Get<int?>("store.port", setting => Whole(0, ushort.MaxValue)(setting), null),
            flint.Get<LogLevel?>("log-level", setting => ReadLogLevel(setting), null),
            Declarations.Read(flint),
            reader.Warnings)
        {
            HasDataDirectory = flint.Find("data-dir") is not null,
            LogsJson = flint.Get("log-format", OneOf("text", "json")) == "json",
            Otlp = MetricsSection.Read(flint, environment),
        };
    }

    private static LogLevel ReadLogLevel(Setting setting) => OneOf("debug", "info", "warning", "error")(setting) switch
    {
        "debug" => LogLevel.Debug,
        "info" => LogLevel.Information,
        "warning" => LogLevel.Warning,
        _ => LogLevel.Error,
    };
}
